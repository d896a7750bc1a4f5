"""Contact between deformable surfaces, as users describe it."""

import dataclasses
from typing import Any

import equinox as eqx
import jax
import numpy as np
from jaxtyping import Array

from explicit.extend import Backend, Interaction, Site
from explicit.modelling import as_nodes, optional_nodes, require, require_nodes, require_range

from ._arms import Tips
from ._candidates import Candidates, roomy
from ._friction import Friction, require_friction
from ._grid import NO_PAIR, Capacity
from ._kinds import ACROSS_RIDGES, ON_FACETS, Kind
from ._overlap import with_setbacks
from ._pair_list import PairList
from ._surface import Surface, surface_of

# As a share of the size of the smaller elements.
_SKIN = 0.2
_MOST_EXCLUSIONS = 31
# Pairs for each outer facet. Spare room costs the fused path nothing in a step, and growing compiles.
_FIRST_ROOM = {"fused": 4, "cuda": 4, "xla": 1}


def _as_pairs_of_sets(value: Any) -> Any:
    require(
        len(value) <= _MOST_EXCLUSIONS and all(len(pair) == 2 for pair in value),
        f"A contact's excluded is a list of at most {_MOST_EXCLUSIONS} pairs of node sets.",
    )
    return tuple((as_nodes(one), as_nodes(other)) for one, other in value)


class Contact(Interaction):
    """Contact between the faces that the nodes `first` make up and those of `second`.

    Without `second` the first faces touch each other, and without either, all faces of the model
    do. Give the nodes of a whole part to include the faces that erosion lays bare. Shells touch
    with their two faces and their rims. `excluded` lists pairs of node sets whose faces pass
    through each other.

    `stiffness` multiplies the default penalty. `capacity` is the first length of the list of
    candidate pairs; it grows when it must. The history gets the sum of the normal forces as
    `<name>_normal_force`.
    """

    first: Any = eqx.field(default=None, converter=optional_nodes)
    second: Any = eqx.field(default=None, converter=optional_nodes)
    friction: Friction | None = eqx.field(default=None, kw_only=True)
    stiffness: float = eqx.field(default=1.0, kw_only=True)
    capacity: int | None = eqx.field(default=None, kw_only=True, static=True)
    excluded: Any = eqx.field(default=(), kw_only=True, converter=_as_pairs_of_sets)
    name: str = eqx.field(default="contact", kw_only=True, static=True)

    def __check_init__(self) -> None:
        require_friction(self.friction)
        require_range("A contact's stiffness factor", self.stiffness)
        require(self.first is not None or self.second is None, "Give a Contact's first nodes too.")
        if self.capacity is not None:
            require_range("A contact's capacity", self.capacity, 1, 2**30, closed=True)

    def laws(self) -> list[Any]:
        return [self.friction] if self.friction else []

    def sides(self) -> tuple[Any, Any]:
        return self.first, self.first if self.second is None else self.second

    def term(self, site: Site) -> PairList:
        first = np.arange(len(site.points)) if self.first is None else self.first
        second = first if self.second is None else self.second
        require_nodes(np.r_[first, second], len(site.points), f"The contact {self.name!r}")
        surface, numbers = surface_of(site, self.name, first, second, self.excluded)
        nodes = surface.nodes._replace(stiffness=self.stiffness * surface.nodes.stiffness)
        surface = surface._replace(nodes=nodes)
        reference = (site.reference[numbers] + nodes.arms).astype(site.backend.real)
        skin = _SKIN * np.quantile(nodes.size, 0.25)

        outer = int((surface.facets.neighbour < 0).sum())
        alive = np.ones(sum(len(part.cells) for part in site.parts), bool)
        moment = reference, reference, alive, skin, np.array([NO_PAIR])
        on_facets, bare = _first_list(site.backend, ON_FACETS, surface, outer, moment)
        pairs = max(on_facets.capacity.pairs, _FIRST_ROOM[site.backend.name] * outer)
        capacity = on_facets.capacity._replace(
            facets=min(len(surface.facets.corners), 2 * outer),
            pairs=max(int(self.capacity), len(on_facets.first_keys)) if self.capacity else pairs,
        )
        lists = [dataclasses.replace(on_facets, capacity=capacity)]
        if ridges := len(surface.ridges.length):
            lists.append(_first_list(site.backend, ACROSS_RIDGES, surface, ridges, moment)[0])
        places = reference.astype(float)
        surface, firsts = with_setbacks(site, self.name, numbers, surface, places, lists)
        return PairList(
            name=self.name,
            friction=self.friction.name if self.friction else None,
            backend=site.backend,
            surface=surface,
            reference=reference,
            lists=firsts,
            tips=Tips.of(site, numbers, nodes.arms) if nodes.arms.any() else None,
            first_bare_nodes=bare,
            least_skin=skin,
        )


_search = jax.jit(Kind.search, static_argnums=(0, 1, 3))


def _first_list(
    backend: Backend, kind: Kind, surface: Surface, boxes: int, moment: tuple[Any, ...]
) -> tuple[Candidates, Array]:
    """Also returns which points are bare."""
    capacity = Capacity(boxes, 24 * boxes, 96 * boxes, 12 * boxes)
    while True:
        found = _search(kind, backend, surface, capacity, *moment)
        if (wider := roomy(np.asarray(found.needed), capacity)) == capacity:
            break
        capacity = wider
    keys: Any = np.asarray(found.keys)
    capacity = roomy(np.asarray(found.needed), Capacity(-1, 0, 0, 0))._replace(facets=boxes)
    return Candidates(keys[keys != NO_PAIR], kind, capacity, backend), found.bare_nodes
