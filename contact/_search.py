"""Finds the node-facet pairs that could touch before anything moves by more than a skin.

Nodes are hashed into a grid of cells, and each facet looks through the cells of its box. Every
list has a fixed capacity, so this compiles for any device, and its cost is linear in the surface.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import Scalar, cross, dot, facet

from ._surface import FIRST, SECOND, Reach, Surface

# A node can touch only facets that face it by at least this cosine.
FACING = 0.25
_PRIMES = np.array([73856093, 19349663, 83492791], np.uint32)
NO_PAIR = np.iinfo(np.int64).max


class Capacity(NamedTuple):
    """Lengths of the lists: bare facets, their cells, the nodes met there, and the pairs kept."""

    facets: int
    cells: int
    meetings: int
    pairs: int


class Found(NamedTuple):
    # Sorted; node * facet count + facet, then NO_PAIR.
    keys: Array
    # How long each list had to be. A list after one that overflowed may need more still.
    needed: Array
    bare_nodes: Array
    # Where each key is, or would be, in the old list.
    old_places: Array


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
    nodes, facets = jax.tree.map(jnp.asarray, surface)
    bare = alive[facets.element] & ((facets.neighbour < 0) | ~alive[facets.neighbour])
    chosen, is_facet = _compact(bare, capacity.facets)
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

    extent = jnp.where(is_facet, (slabs.high - slabs.low).mean(1), 0)
    cell_size = extent.sum() / jnp.maximum(is_facet.sum(), 1) + 1e-30
    which, node, met, counts = _meetings(
        slabs, is_facet, positions, bare_nodes, cell_size, capacity
    )

    local = dot(slabs.axes[which], (positions[node] - slabs.centre[which])[:, None])
    met &= (abs(local) <= slabs.limits[which]).all(1) & (corners[which] != node[:, None]).all(1)
    met &= ((positions[node] >= slabs.low[which]) & (positions[node] <= slabs.high[which])).all(1)
    facing, shell_node = dot(normals[node], slabs.axes[which, 2]), nodes.half_thickness[node] > 0
    either_way = (half[which] > 0) | nodes.any_direction[node] | (shell_node & (facing > FACING))
    met &= either_way | (facing < -FACING)
    side, own = facets.side[chosen][which], nodes.side[node]
    met &= ((own & FIRST > 0) & (side & SECOND > 0)) | ((own & SECOND > 0) & (side & FIRST > 0))
    met &= nodes.shuns[node] & facets.shuns[chosen][which] == 0

    kept, is_pair = _compact(met, capacity.pairs)
    which, node = which[kept], node[kept]
    same_body = nodes.body[node] == nodes.body[corners[which, 0]]
    offsets = reference[corners[which]] - reference[node, None]
    is_pair &= ~same_body | ~jax.vmap(_joined)(offsets, half[which] + nodes.half_thickness[node])
    keys = jnp.where(is_pair, node.astype(jnp.int64) * len(bare) + chosen[which], NO_PAIR)
    keys = jnp.sort(keys)
    needed = jnp.stack([bare.sum(), *counts, met.sum()])
    return Found(keys, needed, bare_nodes, places_in(old_keys, keys))


def places_in(old_keys: Array, keys: Array) -> Array:
    return jnp.minimum(jnp.searchsorted(old_keys, keys), len(old_keys) - 1)


def _joined(corners: Array, standoff: Scalar) -> Array:
    """Whether steel lies between a node and a facet of its own body, given from the node at the start.

    It does if the node is just behind the facet, as in a thin plate of solids, or within the
    thickness of a shell whose elements are shorter than that.
    """
    first, second = corners[2] - corners[0], corners[3] - corners[1]
    apart, span = dot(corners, corners).min(), jnp.maximum(dot(first, first), dot(second, second))
    normal = cross(first, second)
    behind = dot(corners.mean(0), normal) > 1e-3 * jnp.sqrt(span * dot(normal, normal))
    return jnp.where(standoff > 0, apart < (1.5 * standoff) ** 2, behind & (apart < span))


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


def _meetings(
    slabs: _Slab,
    is_facet: Array,
    positions: Array,
    bare: Array,
    cell_size: Scalar,
    capacity: Capacity,
) -> tuple[Array, Array, Array, list[Array]]:
    """Every (facet, node) with the node in a cell of the facet's box, and the two lists' lengths."""
    buckets = 1 << (4 * min(len(positions), 2 * capacity.facets)).bit_length()

    def cell_of(points: Array) -> Array:
        return jnp.floor(points / cell_size).astype(jnp.int32)

    def bucket_of(cells: Array) -> Array:
        mixed = (cells.astype(jnp.uint32) * _PRIMES).sum(1, dtype=jnp.uint32)
        return ((mixed ^ (mixed >> 15)) % buckets).astype(jnp.int32)

    node_cells = cell_of(positions)
    node_buckets = jnp.where(bare, bucket_of(node_cells), buckets)
    by_bucket = jnp.sort(node_buckets.astype(jnp.int64) * len(bare) + jnp.arange(len(bare))) % len(
        bare
    )
    filling = jnp.zeros(buckets + 1, jnp.int32).at[node_buckets].add(1)
    first = jnp.cumsum(filling) - filling

    low = cell_of(slabs.low)
    span = cell_of(slabs.high) - low + 1
    which, k, is_cell, cell_count = _expand(jnp.where(is_facet, span.prod(1), 0), capacity.cells)
    nx, ny = span[which, 0], span[which, 1]
    cells = low[which] + jnp.stack([k % nx, k // nx % ny, k // (nx * ny)], axis=1)
    bucket = bucket_of(cells)
    entry, k, met, meeting_count = _expand(
        jnp.where(is_cell, filling[bucket], 0), capacity.meetings
    )
    node = by_bucket[jnp.where(met, first[bucket[entry]] + k, 0)].astype(jnp.int32)
    # Two cells may share a bucket.
    met &= (node_cells[node] == cells[entry]).all(1)
    return which[entry], node, met, [cell_count, meeting_count]


def _expand(counts: Array, capacity: int) -> tuple[Array, Array, Array, Array]:
    """A list with `counts[i]` entries for each i: their i, their number within it, and which are real."""
    ends = jnp.cumsum(counts.astype(jnp.int64))
    owner = jnp.cumsum(jnp.zeros(capacity, jnp.int32).at[ends[:-1]].add(1, mode="drop"))
    entries = jnp.arange(capacity)
    within = (entries - (ends - counts)[owner]).astype(jnp.int32)
    return owner, within, entries < ends[-1], ends[-1]


def _compact(flags: Array, capacity: int) -> tuple[Array, Array]:
    """The places of the set flags, and which entries are real."""
    ranks = jnp.cumsum(flags, dtype=jnp.int32)
    places = jnp.where(flags, ranks - 1, capacity)
    found = (
        jnp.zeros(capacity, jnp.int32)
        .at[places]
        .set(jnp.arange(len(flags), dtype=jnp.int32), mode="drop")
    )
    return found, jnp.arange(capacity) < ranks[-1]
