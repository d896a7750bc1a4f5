"""Finds the pairs of sharp edges that could cross before anything moves by more than a skin."""

import jax
import jax.numpy as jnp
from jaxtyping import Array

from explicit.extend import Scalar, dot

from ._crossing import LEAST_SINE, closest_places, facet_directions, outward
from ._grid import NO_PAIR, Capacity, Found, compact, meetings, places_in
from ._pair import FADE
from ._penalty import DEEPEST_OVERLAP
from ._search import FACING, WALL_REACH, on_opposite_sides
from ._surface import Surface

# How near two edges must be, as a share of their summed lengths.
NEARNESS = FADE + DEEPEST_OVERLAP / 2


def search_ridges(
    surface: Surface,
    capacity: Capacity,
    reference: Array,
    positions: Array,
    alive: Array,
    skin: Scalar,
    old_keys: Array,
) -> Found:
    """Each edge looks for the middles of those that are shorter than itself."""
    nodes, ridges = jax.tree.map(jnp.asarray, (surface.nodes, surface.ridges))
    corners, bare, length = positions[ridges.corners], alive[ridges.element], ridges.length
    ends, pad = corners[:, :2], ((0.5 + 2 * NEARNESS) * length + skin)[:, None]
    boxes = ends.min(1) - pad, ends.max(1) + pad
    second, first, met, counts = meetings(boxes, bare, ends.mean(1), bare, capacity)
    met &= (first < second) & on_opposite_sides(ridges.side[first], ridges.side[second])
    met &= (ridges.shuns[first] & ridges.shuns[second, ::-1] == 0).all(1)

    lengths, starts = length[first] + length[second], ridges.corners[:, 0]
    middles, half = reference[ridges.corners[:, :2]].mean(1), nodes.half_thickness[starts]
    apart = jnp.linalg.norm(middles[first] - middles[second], axis=1)
    is_neighbour = apart < lengths / 2 + WALL_REACH * (half[first] + half[second])
    met &= ~is_neighbour | (nodes.body[starts[first]] != nodes.body[starts[second]])
    wings = jax.vmap(facet_directions)(corners, ridges.corners[:, 3] >= 0)[0]
    both = jnp.stack([wings[first], wings[second]], axis=1)
    met &= jax.vmap(_may_cross)(ends[first], ends[second], both, NEARNESS * lengths + skin)

    kept, is_pair = compact(met, capacity.pairs)
    keys = first[kept].astype(jnp.int64) * len(bare) + second[kept]
    keys = jnp.sort(jnp.where(is_pair, keys, NO_PAIR))
    needed = jnp.stack([jnp.zeros((), int), *counts, met.sum()])
    return Found(keys, needed, bare, places_in(old_keys, keys))


def _may_cross(first: Array, second: Array, wings: Array, reach: Scalar) -> Array:
    """They are near, not parallel, and each stands out towards the other."""
    (place, _), sine_squared = closest_places(jnp.concatenate([first, second]))
    near = _nearest_on(second, first[0] + place.clip(0, 1) * (first[1] - first[0]))
    offset, normal = _nearest_on(first, near) - near, outward(first, second, wings)[0]
    stand_out = jnp.maximum(-dot(wings[0], normal), dot(wings[1], normal)).max() < FACING
    return (dot(offset, offset) < reach**2) & (sine_squared > LEAST_SINE**2) & stand_out


def _nearest_on(ends: Array, point: Array) -> Array:
    along = ends[1] - ends[0]
    return ends[0] + (dot(point - ends[0], along) / (dot(along, along) + 1e-30)).clip(0, 1) * along
