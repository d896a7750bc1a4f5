"""The four-node shell: one point, physical stabilisation, rigid links for warping.

It is of the class of Belytschko and Leviathan (1994). The transverse shear is the assumed field
of Dvorkin and Bathe (1984). The linear membrane and bending stresses act along the natural
directions, as in Pian and Sumihara (1984), so a parallelogram bends exactly.
"""

from dataclasses import dataclass
from typing import ClassVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._small import Scalar, dot, matmul
from .shell import DRILLING_GRADIENT_WEIGHT, DRILLING_WEIGHT, Frame, Modes, Shell, tilt
from .shell_section import SHEAR_FACTOR, Deformation


@dataclass(frozen=True)
class QuadShell(Shell):
    cell_type: ClassVar[str] = "quad"
    has_caution: ClassVar[bool] = True
    faces: ClassVar[tuple[tuple[int, ...], ...]] = ((0, 1, 2, 3),)
    to_modes: ClassVar[NDArray[np.float64]] = (
        np.array([[1, 1, 1, 1], [-1, 1, 1, -1], [-1, -1, 1, 1], [1, -1, 1, -1]]) / 4
    )
    area_per_jacobian: ClassVar[float] = 4.0
    stretch_weights: ClassVar[NDArray[np.float64]] = np.array(
        [1 / 3, 1 / 3, 1 / 9, 1 / 9, DRILLING_WEIGHT, *[DRILLING_GRADIENT_WEIGHT] * 3]
    )
    shear_mode_count: ClassVar[int] = 2

    def deformation(
        self, frame: Frame, thickness: Scalar, drill_scale: Scalar, move: Modes, turn: Modes
    ) -> Deformation:
        taper, warp = frame.higher_modes[0, :2], frame.higher_modes[0, 2]
        tilts, lift = tilt(turn), move[:, 2]
        # The corners stand alternately above and below the plane, which reverses the modes.
        slide = move[:, :2] - warp * tilts[::-1]
        squares = dot(frame.tangents, frame.tangents)

        def linear_strain(modes: Array) -> Array:
            hourglass = modes[3] - dot(modes[1:3].T, dot(frame.duals, taper))
            return dot(frame.tangents, hourglass) / squares

        other_way = tilts[2:0:-1]
        mean_shear = lift[1:3] + dot(frame.tangents, tilts[0]) + dot(other_way, taper)
        linear_shear = lift[3] + dot(frame.tangents, other_way) + dot(taper, tilts[0])
        drilling = jnp.append(turn[0, 2] - frame.spin(slide), turn[1:, 2])
        return Deformation(
            membrane=frame.strain(slide),
            curvature=frame.strain(tilts),
            shear=matmul(mean_shear[None], frame.duals)[0],
            stretch_modes=jnp.concatenate(
                [
                    linear_strain(slide),
                    linear_strain(tilts) * (thickness / 2),
                    drilling * drill_scale,
                ]
            ),
            shear_modes=linear_shear / jnp.sqrt(squares),
        )

    def bending_energy(self, young: Array, poisson: Array, modes: Array) -> Array:
        stretch = (modes[:, :4] ** 2 * self.stretch_weights[:4, None]).sum(1)
        shear = (modes[:, -2:] ** 2).sum(1) * 2 * (1 + poisson) / (3 * SHEAR_FACTOR)
        return (stretch + shear) / (2 * young)

    def shear_modulus(self, material: Coefficients, frame: Frame, thickness: Scalar) -> Scalar:
        return SHEAR_FACTOR * material.shear_modulus

    def stiffness_bounds(
        self,
        material: Coefficients,
        frame: Frame,
        thickness: Scalar,
        drill_scale: Scalar,
        caution: Scalar | None,
    ) -> tuple[Scalar, Scalar]:
        assert caution is not None
        metric = dot(frame.duals[:, None], frame.duals)
        trace = metric[0, 0] + metric[1, 1]
        greatest = jnp.maximum(metric[0, 0], metric[1, 1]) + jnp.abs(metric[0, 1])  # Gershgorin
        taper = dot(frame.duals, frame.higher_modes[0, :2])
        taper = dot(taper, taper)
        nu = material.poisson
        membrane = material.plane_modulus * (nu * trace + (1 - nu + taper / 2) * greatest) / 4
        # A mode that couples translation and rotation counts twice on each: (a + b)² ≤ 2a² + 2b².
        drilling = 2 * DRILLING_WEIGHT * material.young * drill_scale**2 / 4
        # Nothing watches the bending, so only the translations are given the smaller bound.
        spared = material.plane_modulus * nu * (1 - caution) * (trace - greatest) / 4
        translation = membrane - spared + drilling * trace / 4
        lean = dot(frame.higher_modes[0, :2], frame.higher_modes[0, :2]) * greatest
        shear = 2 * SHEAR_FACTOR * material.shear_modulus * (1 + 3 * lean) / 4
        rotation = jnp.maximum(membrane * thickness**2 / 12 + shear, drilling)
        warp, arm = jnp.abs(frame.higher_modes[0, 2]), frame.tangents[1, 1]
        return translation * (1 + warp / arm), rotation + translation * warp * (warp + arm)
