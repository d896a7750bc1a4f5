"""The three-node shell: constant strain and curvature, and the MITC3 transverse shear.

The shear stiffness is relaxed for thin elements as in Lyly, Stenberg and Vihinen (1993), which
removes locking and fades away under refinement.
"""

from dataclasses import dataclass
from typing import ClassVar

import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._small import Scalar, dot, matmul
from .shell import DRILLING_GRADIENT_WEIGHT, DRILLING_WEIGHT, Frame, Modes, Shell, tilt
from .shell_section import SHEAR_FACTOR, Deformation

_RELAXATION = 0.15


def _mean_edge_square(frame: Frame) -> Scalar:
    a, b = frame.tangents
    return (dot(a, a) + dot(b, b) + dot(b - a, b - a)) / 3


@dataclass(frozen=True)
class TriangleShell(Shell):
    cell_type: ClassVar[str] = "triangle"
    faces: ClassVar[tuple[tuple[int, ...], ...]] = ((0, 1, 2),)
    to_modes: ClassVar[NDArray[np.float64]] = np.array([[1 / 3] * 3, [-1, 1, 0], [-1, 0, 1]])
    area_per_jacobian: ClassVar[float] = 0.5
    stretch_weights: ClassVar[NDArray[np.float64]] = np.array(
        [DRILLING_WEIGHT, *[DRILLING_GRADIENT_WEIGHT / 4] * 3]
    )
    shear_mode_count: ClassVar[int] = 1

    def deformation(
        self, frame: Frame, thickness: Scalar, drill_scale: Scalar, move: Modes, turn: Modes
    ) -> Deformation:
        tilts, (a, b) = tilt(turn), frame.tangents
        # The assumed shear field is a constant plus a swirl about the centroid.
        swirl = (dot(b, tilts[1]) - dot(a, tilts[2])) / 2
        edge_tilts = tilts[0] + tilts[1:] / 6 - tilts[:0:-1] / 3
        shear = move[1:, 2] + dot(frame.tangents, edge_tilts) + jnp.stack([-swirl, swirl]) / 3
        mean, along_a, along_b = turn[:, 2]
        drilling = jnp.stack([mean - frame.spin(move), along_a, along_b, along_b - along_a])
        return Deformation(
            membrane=frame.strain(move),
            curvature=frame.strain(tilts),
            shear=matmul(shear[None], frame.duals)[0],
            stretch_modes=drilling * drill_scale,
            shear_modes=(swirl * jnp.sqrt(_mean_edge_square(frame) / 4) / frame.jacobian)[None],
        )

    def shear_modulus(self, material: Coefficients, frame: Frame, thickness: Scalar) -> Scalar:
        relaxed = thickness**2 / (thickness**2 + _RELAXATION * _mean_edge_square(frame))
        return SHEAR_FACTOR * material.shear_modulus * relaxed

    def stiffness_bounds(
        self,
        material: Coefficients,
        frame: Frame,
        thickness: Scalar,
        drill_scale: Scalar,
        caution: Scalar | None,
    ) -> tuple[Scalar, Scalar]:
        # The sum of the shape functions' gradients' outer products has determinant 3 / jacobian².
        half_trace = 1.5 * _mean_edge_square(frame) / frame.jacobian**2
        spread = jnp.maximum(half_trace**2 - 3 / frame.jacobian**2, 0.0) + 1e-4 * half_trace**2
        greatest = half_trace + jnp.sqrt(spread)
        nu = material.poisson
        membrane = material.plane_modulus * (2 * nu * half_trace + (1 - nu) * greatest)
        drilling = 2 * DRILLING_WEIGHT * material.young * drill_scale**2
        # A slender triangle's shear grows with its length over its height.
        slenderness = half_trace * _mean_edge_square(frame)
        shear = 2 * self.shear_modulus(material, frame, thickness) * (1 / 4 + slenderness / 12)
        rotation = jnp.maximum(membrane * thickness**2 / 12 + shear, drilling / 3)
        return membrane + drilling * half_trace / 2, rotation
