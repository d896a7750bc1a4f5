"""Finds the node-facet pairs that could touch before anything moves by more than a skin."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from explicit.extend import Scalar, cross, dot, facet

from ._grid import NO_PAIR, Capacity, Found, compact, meetings, places_in
from ._surface import FIRST, SECOND, Reach, Surface

# A node can touch only facets that face it by at least this cosine.
FACING = 0.25
# Within this many times their two half thicknesses, the shells of one wall do not push each other.
WALL_REACH = 2.0


class _Slab(NamedTuple):
    """Where a facet can be touched: within `limits` of its centre, along `axes`."""

    centre: Array
    axes: Array
    limits: Array
    low: Array
    high: Array


def search(
    surface: Surface,
    capacity: Capacity,
    reference: Array,
    positions: Array,
    alive: Array,
    skin: Scalar,
    old_keys: Array,
) -> Found:
    """`reference` and `positions` are those of the surface's nodes."""
    nodes, facets = jax.tree.map(jnp.asarray, surface[:2])
    bare = alive[facets.element] & ((facets.neighbour < 0) | ~alive[facets.neighbour])
    chosen, is_facet = compact(bare, capacity.facets)
    corners, half = facets.corners[chosen], facets.half_thickness[chosen]
    reach = Reach(*(column[chosen] for column in facets.reach))
    slabs = jax.vmap(_slab, (0, 0, 0, None))(
        positions[corners], facets.is_quad[chosen], reach, skin
    )

    # Not weighted by area: on an edge, a narrow face must count as much as a wide one.
    votes = jnp.where(is_facet[:, None], jnp.c_[slabs.axes[:, 2], jnp.ones(len(chosen))], 0)
    sums = jnp.zeros((len(positions), 4), votes.dtype).at[corners].add(votes[:, None])
    bare_nodes = sums[:, 3] > 0
    normals = sums[:, :3] / jnp.sqrt(dot(sums[:, :3], sums[:, :3]) + 1e-30)[:, None]

    which, node, met, counts = meetings(slabs[3:], is_facet, positions, bare_nodes, capacity)

    local = dot(slabs.axes[which], (positions[node] - slabs.centre[which])[:, None])
    met &= (abs(local) <= slabs.limits[which]).all(1) & (corners[which] != node[:, None]).all(1)
    met &= dot(normals[node], slabs.axes[which, 2]) < -FACING
    met &= on_opposite_sides(facets.side[chosen][which], nodes.side[node])
    met &= nodes.shuns[node] & facets.shuns[chosen][which] == 0

    kept, is_pair = compact(met, capacity.pairs)
    which, node = which[kept], node[kept]
    same_body = nodes.body[node] == nodes.body[corners[which, 0]]
    offsets = reference[corners[which]] - (reference - nodes.arms)[node, None]
    is_pair &= ~same_body | ~jax.vmap(_joined)(offsets, nodes.half_thickness[node], half[which])
    keys = jnp.where(is_pair, node.astype(jnp.int64) * len(bare) + chosen[which], NO_PAIR)
    keys = jnp.sort(keys)
    needed = jnp.stack([bare.sum(), *counts, met.sum()])
    return Found(keys, needed, bare_nodes, places_in(old_keys, keys))


def on_opposite_sides(one: Array, other: Array) -> Array:
    return ((one & FIRST > 0) & (other & SECOND > 0)) | ((one & SECOND > 0) & (other & FIRST > 0))


def _joined(corners: Array, node_half: Scalar, facet_half: Scalar) -> Array:
    """Whether steel lies between a node and a facet of its own body, given from the node at the start.

    It does if the node is just behind the facet: in a thin plate, or beside it in a shell's wall.
    """
    first, second = corners[2] - corners[0], corners[3] - corners[1]
    apart, span = dot(corners, corners).min(), jnp.maximum(dot(first, first), dot(second, second))
    normal = cross(first, second)
    depth = dot(corners.mean(0), normal) / jnp.sqrt(dot(normal, normal) + 1e-300)
    reach = (WALL_REACH * (node_half + facet_half)) ** 2
    return (depth + node_half / 2 > 1e-3 * jnp.sqrt(span)) & (apart < jnp.maximum(span, reach))


def _slab(corners: Array, is_quad: Array, reach: Reach, skin: Array) -> _Slab:
    middle = jnp.full(2, 0.5)
    centre = dot(corners.T, facet.shape_functions(middle, is_quad))
    tangents = facet.tangents(corners, middle, is_quad)
    area = cross(*tangents)
    axes = jnp.vstack([facet.duals(tangents), area / jnp.sqrt(dot(area, area) + 1e-30)])
    margin, height = reach.margin, reach.height + skin
    beyond = jnp.append(margin + skin * jnp.sqrt(dot(axes[:2], axes[:2])), height)
    limits = abs(dot(axes[:, None], corners - centre)).max(1) + beyond
    pad = margin * abs(tangents).sum(0) + reach.height * abs(axes[2]) + skin
    return _Slab(centre, axes, limits, corners.min(0) - pad, corners.max(0) + pad)
