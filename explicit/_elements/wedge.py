"""The six-node solid: one point, with the hourglass modes stabilised along its edges."""

from dataclasses import dataclass
from typing import ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._small import Scalar, cross, dot, matmul
from .continuum import eigenvalue_bounds
from .solid import Modes, Shape, Solid

_SIDES = np.array([[-1.0, 1, 0], [-1, 0, 1]])
# From the two natural derivatives of the triangle to its edges, and to its corners less their mean.
_EDGES = np.array([[1.0, 0], [0, 1], [-1, 1]])
_CORNERS = np.array([[-1.0, -1], [2, -1], [-1, 2]]) / 3


@dataclass(frozen=True)
class Wedge(Solid):
    cell_type: ClassVar[str] = "wedge"
    faces: ClassVar[tuple[tuple[int, ...], ...]] = (
        (0, 2, 1),
        (3, 4, 5),
        (0, 1, 4, 3),
        (1, 2, 5, 4),
        (2, 0, 3, 5),
    )
    # r, s, ζ, then rζ and sζ, with r and s from the centroid.
    to_modes: ClassVar[NDArray[np.float64]] = np.vstack(
        [np.c_[_SIDES, _SIDES] / 2, np.repeat([-1, 1], 3) / 6, np.c_[-_SIDES, _SIDES] / 2]
    )
    mode_weights: ClassVar[NDArray[np.float64]] = np.repeat([1 / 4, 1 / 12, 1 / 3], [3, 3, 1])
    corner_edges: ClassVar[NDArray[np.int64]] = np.array(
        [[1, 2, 3], [2, 0, 4], [0, 1, 5], [5, 4, 0], [3, 5, 1], [4, 3, 2]]
    )
    volume_per_corner_product: ClassVar[float] = 0.5

    def volume_gradient(self, position: Modes) -> Modes:
        a, b, axis, p, q = position
        by_axis = cross(a, b) + cross(p, q) / 3
        return jnp.stack(
            [cross(b, axis), cross(axis, a), by_axis, cross(q, axis) / 3, cross(axis, p) / 3]
        )

    def mode_strains(self, shape: Shape, hourglass_moves: Modes) -> Array:
        edges, axis = matmul(_EDGES, shape.position[:2]), shape.position[2]
        squares, height = dot(edges, edges) + shape.tiny, dot(axis, axis) + shape.tiny
        bending = dot(edges, matmul(_EDGES, hourglass_moves)) / squares
        tilting = dot(matmul(_CORNERS, hourglass_moves), axis) / height
        swirl = (dot(edges[1], hourglass_moves[0]) - dot(edges[0], hourglass_moves[1])) / 2
        # Exact for an equilateral base, and softer for a sliver, which would otherwise set the step.
        arm = jax.lax.rsqrt(height * squares.sum())
        return jnp.concatenate([bending, tilting, (swirl * arm)[None]])

    def mode_stresses(self, material: Coefficients, share: Scalar, strains: Array) -> Array:
        return jnp.append(
            share * material.young * strains[:6], share * material.shear_modulus * strains[6:]
        )

    def stretch_bounds(self, shape: Shape, caution: Scalar | None) -> tuple[Scalar, Scalar, Scalar]:
        trace, greatest = eigenvalue_bounds(matmul(self.to_modes.T, shape.gradients))
        taper = (shape.taper**2).sum()
        return trace, greatest, 1.5 * taper * greatest
