"""Finds the points in each of many boxes, by hashing the points into a grid of cells.

Every list has a fixed capacity, so this compiles for any device, and its cost is linear.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

_PRIMES = np.array([73856093, 19349663, 83492791], np.uint32)
NO_PAIR = np.iinfo(np.int64).max


class Capacity(NamedTuple):
    """Lengths of the lists: boxes, their cells, the points met there, and the pairs kept."""

    facets: int
    cells: int
    meetings: int
    pairs: int


class Found(NamedTuple):
    # Sorted; point * box count + box, then NO_PAIR.
    keys: Array
    # How long each list had to be. A list after one that overflowed may need more still.
    needed: Array
    # Which points took part.
    bare_nodes: Array
    # Where each key is, or would be, in the old list.
    old_places: Array


def places_in(old_keys: Array, keys: Array) -> Array:
    return jnp.minimum(jnp.searchsorted(old_keys, keys), len(old_keys) - 1)


def meetings(
    boxes: tuple[Array, Array], is_box: Array, positions: Array, bare: Array, capacity: Capacity
) -> tuple[Array, Array, Array, list[Array]]:
    """Each box and a bare point in it, which entries are real, and the lengths of two lists."""
    extent = jnp.where(is_box, (boxes[1] - boxes[0]).mean(1), 0)
    cell_size = extent.sum() / jnp.maximum(is_box.sum(), 1) + 1e-30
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

    low = cell_of(boxes[0])
    span = cell_of(boxes[1]) - low + 1
    which, k, is_cell, cell_count = _expand(jnp.where(is_box, span.prod(1), 0), capacity.cells)
    nx, ny = span[which, 0], span[which, 1]
    cells = low[which] + jnp.stack([k % nx, k // nx % ny, k // (nx * ny)], axis=1)
    bucket = bucket_of(cells)
    entry, k, met, meeting_count = _expand(
        jnp.where(is_cell, filling[bucket], 0), capacity.meetings
    )
    node = by_bucket[jnp.where(met, first[bucket[entry]] + k, 0)].astype(jnp.int32)
    # Two cells may share a bucket.
    met &= (node_cells[node] == cells[entry]).all(1)
    box = which[entry]
    met &= ((positions[node] >= boxes[0][box]) & (positions[node] <= boxes[1][box])).all(1)
    return box, node, met, [cell_count, meeting_count]


def _expand(counts: Array, capacity: int) -> tuple[Array, Array, Array, Array]:
    """A list with `counts[i]` entries for each i: their i, their number within it, and which are real."""
    ends = jnp.cumsum(counts.astype(jnp.int64))
    owner = jnp.cumsum(jnp.zeros(capacity, jnp.int32).at[ends[:-1]].add(1, mode="drop"))
    entries = jnp.arange(capacity)
    within = (entries - (ends - counts)[owner]).astype(jnp.int32)
    return owner, within, entries < ends[-1], ends[-1]


def compact(flags: Array, capacity: int) -> tuple[Array, Array]:
    """The places of the set flags, and which entries are real."""
    ranks = jnp.cumsum(flags, dtype=jnp.int32)
    places = jnp.where(flags, ranks - 1, capacity)
    found = (
        jnp.zeros(capacity, jnp.int32)
        .at[places]
        .set(jnp.arange(len(flags), dtype=jnp.int32), mode="drop")
    )
    return found, jnp.arange(capacity) < ranks[-1]
