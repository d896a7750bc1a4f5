"""The two kinds of candidate pair: a node on a facet, and an edge across an edge."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from explicit.extend import Backend, dot

from ._crossing import Crossing, crossing, facet_directions, outward
from ._fused_search import fused_ridge_search, fused_search
from ._grid import NO_PAIR, Found
from ._pair import Pair, Touch, plausible_depth, shell_backing, touch
from ._ridge_search import search_ridges
from ._search import search
from ._surface import Surface


class Kind(NamedTuple):
    plain_search: Callable[..., Found]
    fused_search: Callable[..., Found]
    # From the surface, the keys and the positions, to each pair's surface nodes and constants.
    pairs: Callable[[Surface, Array, Array], tuple[Array, Any]]
    touch: Callable[..., Touch]

    def search(self, backend: Backend, *arguments: Any) -> Found:
        if backend.toolchain:
            return self.fused_search(backend, *arguments)
        return self.plain_search(*arguments)


def split_keys(keys: Array, count: int) -> tuple[Array, Array]:
    return jnp.divmod(jnp.where(keys == NO_PAIR, 0, keys), count)


def _facet_pairs(surface: Surface, keys: Array, positions: Array) -> tuple[Array, Pair]:
    nodes, facets = jax.tree.map(jnp.asarray, surface[:2])
    node, facet = split_keys(keys, len(facets.corners))
    corners, backing = facets.corners[facet], facets.backing[facet]
    size = jnp.minimum(nodes.size[node], nodes.size[corners].mean(1))
    of_shell = shell_backing(facets.half_thickness[facet] + nodes.half_thickness[node])
    thinness = jnp.minimum(nodes.thinness[node], nodes.thinness[corners].min(1))
    return jnp.c_[node, corners], Pair(
        # Each side's nodes are tried against the other's facets, so each takes half.
        stiffness=jnp.minimum(nodes.stiffness[node], nodes.stiffness[corners].mean(1)) / 2,
        size=size,
        backing=jnp.minimum(size, jnp.where(backing > 0, backing, of_shell)),
        setback=nodes.setback[node],
        plausible_depth=plausible_depth(size, thinness),
        is_quad=facets.is_quad[facet],
        bulges=facets.bulges[facet],
        open_edges=facets.open_edges[facet],
    )


def _ridge_pairs(surface: Surface, keys: Array, positions: Array) -> tuple[Array, Crossing]:
    nodes, ridges = jax.tree.map(jnp.asarray, (surface.nodes, surface.ridges))
    both = jnp.stack(split_keys(keys, len(ridges.corners)), axis=1)
    corners = ridges.corners[both]
    ends, places = corners[:, :, :2], positions[corners]
    wings, normals = jax.vmap(jax.vmap(facet_directions))(places, corners[:, :, 3] >= 0)
    normal, sense = jax.vmap(outward)(places[:, 0], places[:, 1], wings)
    towards = dot(normals, jnp.stack([-normal, normal], axis=1)[:, :, None])
    size, thinness = nodes.size[ends].mean(2).min(1), nodes.thinness[ends].min((1, 2))
    of_shells = shell_backing(nodes.half_thickness[ends].mean(2).sum(1))
    return ends.reshape(-1, 4), Crossing(
        stiffness=nodes.stiffness[ends].mean(2).min(1),
        size=size,
        backing=jnp.minimum(size, jnp.maximum(thinness, of_shells)),
        setback=jnp.maximum(ridges.setback[both].max(1), nodes.setback[ends].max((1, 2))),
        plausible_depth=plausible_depth(size, thinness),
        sense=sense,
        bulges=dot(ridges.bulges[both], towards),
        goes_on=ridges.goes_on[both],
    )


ON_FACETS = Kind(search, fused_search, _facet_pairs, touch)
ACROSS_RIDGES = Kind(search_ridges, fused_ridge_search, _ridge_pairs, crossing)
