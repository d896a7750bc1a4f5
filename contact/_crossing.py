"""One sharp edge across another, where no node of either lies over the other's face.

As with a node on facets, the pair's weight fades over the ends of each edge, so that a crossing
passes from edge to edge without a jump. At a corner it fades out, and the corner's node takes over.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from explicit.extend import Scalar, Vector, cross, dot, smooth_step

from ._pair import FADE, Touch, relative_places, shallowness

# Edges that cross at a smaller sine than this have nodes over each other's faces.
LEAST_SINE = 0.15


class Crossing(NamedTuple):
    stiffness: Array
    size: Array
    backing: Array
    setback: Array
    plausible_depth: Array
    # 1 if the first edge's direction crossed with the second's points out of the second, else -1.
    sense: Array
    # By edge: its bulge towards the other. By edge and end: whether another goes on from there.
    bulges: Array
    goes_on: Array


def unit(vector: Vector) -> Vector:
    return vector * jax.lax.rsqrt(dot(vector, vector) + 1e-30)


def closest_places(ends: Array) -> tuple[Array, Scalar]:
    """Where the two lines pass each other, from 0 to 1 along each edge, and their squared sine."""
    a, b, between = ends[1] - ends[0], ends[3] - ends[2], ends[2] - ends[0]
    aa, ab, bb = dot(a, a), dot(a, b), dot(b, b)
    determinant = jnp.maximum(aa * bb - ab * ab, 1e-4 * aa * bb) + 1e-30
    along_a, along_b = dot(between, a), dot(between, b)
    places = jnp.stack([bb * along_a - ab * along_b, ab * along_a - aa * along_b]) / determinant
    return jnp.minimum(jnp.maximum(places, -1.0), 2.0), determinant / (aa * bb + 1e-30)


def facet_directions(corners: Array, has_two: Any) -> tuple[Array, Array]:
    """Of a ridge's two facets: the directions in which they leave it, and their normals."""
    along = unit(corners[1] - corners[0])
    first, second = (unit(w - dot(w, along) * along) for w in corners[2:] - corners[0])
    second = jnp.where(has_two, second, cross(first, along))
    return jnp.stack([first, second]), jnp.stack([cross(along, first), cross(second, along)])


def outward(first: Array, second: Array, wings: Array) -> tuple[Vector, Scalar]:
    """The normal out of the second ridge into the first, and its sense. `wings` has both ridges'."""
    normal = unit(cross(first[1] - first[0], second[1] - second[0]))
    sense = jnp.where(dot(normal, wings[0].sum(0) - wings[1].sum(0)) > 0, 1.0, -1.0)
    return sense * normal, sense


def crossing(pair: Crossing, reference: Array, displacement: Array) -> Touch:
    """The rows are the ends of the first edge, then those of the second."""
    ends = relative_places(reference, displacement)
    places, sine_squared = closest_places(ends)
    normal = pair.sense * unit(cross(ends[1] - ends[0], ends[3] - ends[2]))
    rise = dot(4 * places * (1 - places), pair.bulges)
    gap = dot(ends[0] - ends[2], normal) - rise + pair.setback

    inside = jnp.stack([places, 1 - places], axis=1)
    windows = smooth_step(jnp.where(pair.goes_on > 0, 0.5 + inside / (2 * FADE), inside / FADE))
    clear = smooth_step(jnp.sqrt(sine_squared) / LEAST_SINE - 1) * shallowness(gap, pair.backing)
    beyond = ((windows == 0) & (pair.goes_on == 0)).any() | (clear == 0)
    weight = windows[0, 0] * windows[0, 1] * windows[1, 0] * windows[1, 1] * clear
    signs = jnp.stack([1 - places[0], places[0], places[1] - 1, -places[1]])
    return Touch(gap, normal, weight, signs, beyond & (-gap > pair.plausible_depth))
