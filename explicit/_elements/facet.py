"""A point over a face of three or four corners, in coordinates (r, s) that run from 0 to 1."""

import jax.numpy as jnp
from jaxtyping import Array, Float

from .._small import Scalar, Vector, dot

Corners = Float[Array, "4 3"]
Place = Float[Array, "2"]
_ITERATIONS = 2


def shape_functions(place: Place, is_quad: Scalar) -> Float[Array, "4"]:
    r, s = place
    both = is_quad * r * s
    return jnp.stack([1 - r - s + both, r - both, both, s - both])


def edge_distances(place: Place, is_quad: Scalar) -> Float[Array, "4"]:
    """To the edge from each corner to the next; negative outside. A triangle's edge 1 is void."""
    r, s = place
    return jnp.stack([s, 1 - is_quad * r, 1 - s - (1 - is_quad) * r, r])


def tangents(corners: Corners, place: Place, is_quad: Scalar) -> Float[Array, "2 3"]:
    twist = is_quad * (corners[0] - corners[1] + corners[2] - corners[3])
    return jnp.stack([corners[1], corners[3]]) - corners[0] + place[::-1, None] * twist


def duals(vectors: Float[Array, "2 3"]) -> Float[Array, "2 3"]:
    a, b = vectors
    aa, ab, bb = dot(a, a), dot(a, b), dot(b, b)
    # The floor matters only for a face that has collapsed to a line.
    inverse = 1 / (aa * bb - ab * ab + 1e-7 * aa * bb + 1e-18)
    return jnp.stack([bb * a - ab * b, aa * b - ab * a]) * inverse


def offset(corners: Corners, point: Vector, place: Place, is_quad: Scalar) -> Vector:
    return point - dot(corners.T, shape_functions(place, is_quad))


def project(
    corners: Corners, point: Vector, is_quad: Scalar, iterations: int = _ITERATIONS
) -> Place:
    """The foot of the point on the face or just outside it, by the Gauss-Newton method."""
    place = jnp.full(2, 0.5, point.dtype)
    for _ in range(iterations):
        change = dot(
            duals(tangents(corners, place, is_quad)), offset(corners, point, place, is_quad)
        )
        place = jnp.minimum(jnp.maximum(place + change, -1.0), 2.0)
    return place
