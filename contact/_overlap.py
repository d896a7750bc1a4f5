"""Measures how deep the surfaces of a contact start in each other."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import Site
from explicit.modelling import Indices

from ._candidates import Candidates
from ._grid import NO_PAIR
from ._pair import Touch
from ._penalty import forgiven_overlap
from ._surface import Surface

_FELT = 1e-3


def with_setbacks(
    site: Site, name: str, nodes: Indices, surface: Surface, places: Any, lists: list[Candidates]
) -> Surface:
    """Initial overlap gives no force; the surface is taken to lie where it starts."""
    gaps, ridges = np.zeros(len(nodes)), surface.ridges
    if len(lists[0].first_keys):
        rows, touches = _touches(lists[0], surface, places)
        counted = (touches.weight > _FELT) & ~_flush(surface, places, lists[0], rows, touches)
        facets = lists[0].first_keys % len(surface.facets.corners)
        halves = surface.facets.half_thickness[facets] + surface.nodes.half_thickness[rows[:, 0]]
        # Beyond the mid-surfaces, it is a shell's far side that lies behind the facet.
        counted &= (surface.facets.backing[facets] > 0) | (-touches.gap < (1 + _FELT) * halves)
        np.minimum.at(gaps, rows[counted, 0], touches.gap[counted])
    surface = surface._replace(nodes=surface.nodes._replace(setback=-gaps))
    across = np.zeros(len(ridges.length))
    for one in (one for one in lists[1:] if len(one.first_keys)):
        touches = _touches(one, surface, places)[1]
        felt = touches.weight > _FELT
        np.minimum.at(across, one.first_keys[felt] // len(across), touches.gap[felt])
        # The nodes' own setbacks were in those gaps already.
        across[across < 0] += gaps.min()
    forgiven_overlap(site, name, np.r_[nodes, nodes[ridges.corners[:, 0]]], np.r_[gaps, across])
    return surface._replace(ridges=ridges._replace(setback=-across))


def _touches(one: Candidates, surface: Surface, places: Any) -> tuple[Any, Touch]:
    keys, count = one.first_keys, len(one.first_keys)
    padded = np.pad(keys, (0, one.capacity.pairs - count), constant_values=NO_PAIR)
    found = jax.device_get(_measured(one.kind, surface, padded, places))
    return jax.tree.map(lambda column: column[:count], found)  # type: ignore[no-any-return]


@partial(jax.jit, static_argnums=0)
def _measured(kind: Any, surface: Surface, keys: Array, places: Array) -> tuple[Array, Touch]:
    rows, pairs = kind.pairs(surface, keys, places)
    # Deep nodes at an edge count too. `_flush` tells which of them are only beside the facet.
    pairs = pairs._replace(plausible_depth=pairs.size)
    return rows, jax.vmap(kind.touch)(pairs, places[rows], jnp.zeros_like(places[rows]))


def _flush(surface: Surface, places: Any, one: Candidates, rows: Any, touches: Touch) -> Any:
    """The nodes that lie below a facet's plane only because they stand beside its body."""
    facets, corners = surface.facets, places[rows[:, 1:]]
    foot = -(touches.signs[:, 1:, None] * corners).sum(1)
    along = np.roll(corners, -1, axis=1) - corners
    inward = np.cross(touches.normal[:, None], along)
    inward /= np.maximum(np.linalg.norm(inward, axis=2, keepdims=True), 1e-300)
    is_open = facets.open_edges[one.first_keys % len(facets.corners)] > 0
    inside = np.where(is_open, ((foot[:, None] - corners) * inward).sum(2), np.inf).min(1)
    # It is so if it is outside the facet, or nearer to its edge than it is deep and less deep in
    # another facet of that body.
    bodies = np.unique(
        np.c_[rows[:, 0], surface.nodes.body[rows[:, 1]]], axis=0, return_inverse=True
    )[1]
    shallowest = np.full(bodies.max() + 1, -np.inf)
    np.maximum.at(shallowest, bodies, np.where(touches.weight > _FELT, touches.gap, -np.inf))
    is_explained = (inside < -touches.gap) & (shallowest[bodies] > touches.gap / 2)
    return is_explained | (inside < -_FELT * surface.nodes.size[rows[:, 0]])
