"""Contact between deformable surfaces, as users describe it."""

import dataclasses
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import Interaction, Site
from explicit.modelling import as_nodes, optional_nodes, require, require_nodes, require_range

from ._friction import Friction, require_friction
from ._pair import touch
from ._pair_list import PairList, roomy, search_on
from ._penalty import forgiven_overlap
from ._search import NO_PAIR, Capacity
from ._surface import surface_of

# As a share of the size of the smaller elements.
_SKIN = 0.2
_MOST_EXCLUSIONS = 31
# Pairs for each outer facet. Spare room costs the fused path nothing in a step, and growing compiles.
_FIRST_ROOM = {"fused": 4, "xla": 1}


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
    with their thickness, on both sides. `excluded` lists pairs of node sets whose faces pass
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

    def term(self, site: Site) -> PairList:
        first = np.arange(len(site.points)) if self.first is None else self.first
        second = first if self.second is None else self.second
        require_nodes(np.r_[first, second], len(site.points), f"The contact {self.name!r}")
        surface, numbers = surface_of(site, self.name, first, second, self.excluded)
        nodes = surface.nodes._replace(stiffness=self.stiffness * surface.nodes.stiffness)
        surface, reference = surface._replace(nodes=nodes), site.points[numbers]
        skin = _SKIN * np.quantile(nodes.size, 0.25)

        outer = int((surface.facets.neighbour < 0).sum())
        alive = np.ones(sum(len(part.cells) for part in site.parts), bool)
        capacity = Capacity(outer, 24 * outer, 96 * outer, 12 * outer)
        none = np.array([NO_PAIR])
        while True:
            found = _search(
                site.backend, surface, capacity, reference, reference, alive, skin, none
            )
            if (wider := roomy(np.asarray(found.needed), capacity)) == capacity:
                break
            capacity = wider
        keys = np.asarray(found.keys)
        keys = keys[keys != NO_PAIR]
        capacity = roomy(np.asarray(found.needed), Capacity(0, 0, 0, 0))._replace(
            facets=min(len(surface.facets.corners), 2 * outer)
        )
        pairs = (
            max(int(self.capacity), len(keys))
            if self.capacity
            else max(capacity.pairs, _FIRST_ROOM[site.backend.name] * outer)
        )
        arrays: Any = {
            "reference": reference.astype(site.backend.real),
            "first_keys": keys,
            "least_skin": skin,
        }
        term = PairList(
            name=self.name,
            friction=self.friction.name if self.friction else None,
            backend=site.backend,
            surface=surface,
            first_bare_nodes=found.bare_nodes,
            capacity=capacity._replace(pairs=pairs),
            **arrays,
        )
        setback = forgiven_overlap(
            site, self.name, numbers, np.asarray(_least_gaps(term, reference))
        )
        return dataclasses.replace(
            term, surface=surface._replace(nodes=nodes._replace(setback=setback))
        )


_search = jax.jit(search_on, static_argnums=(0, 2))


@jax.jit
def _least_gaps(term: PairList, reference: Array) -> Array:
    listing, facets = term.initial_state({}).listing, term.surface.facets
    real = listing.keys != NO_PAIR
    node, facet = jnp.divmod(jnp.where(real, listing.keys, 0), len(facets.corners))
    places = reference[jnp.c_[node, facets.corners[facet]]]
    pairs = jax.tree.map(lambda a: term.backend.unpack(a)[: len(node)].astype(float), listing.pairs)
    touches = jax.vmap(touch)(pairs, places, jnp.zeros_like(places))
    gaps = jnp.where(real & (touches.weight > 1e-3), touches.gap, 0.0)
    return jnp.zeros(len(reference)).at[node].min(gaps)
