"""The eight-node solid: one point, and assumed-strain stabilisation.

The twelve hourglass modes become six bending strains, three twists and three bilinear stretches
along the element's own directions (Pian and Tong, 1986; Belytschko and Bindeman, 1993). Bending
brings no shear with it, and so does not lock.
"""

from dataclasses import dataclass
from typing import ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._small import Scalar, cross, dot
from .continuum import metric_bounds
from .solid import Modes, Shape, Solid

_CORNERS = np.array([[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))])
_PRODUCT = _CORNERS.prod(1)
_CYCLES = ((0, 1, 2), (1, 2, 0), (2, 0, 1))
# The stiffness that taper adds, with no caution and with all. Random elements need up to 0.51.
_TAPER = 0.6, 1.5


@dataclass(frozen=True)
class Hexahedron(Solid):
    cell_type: ClassVar[str] = "hexahedron"
    has_caution: ClassVar[bool] = True
    faces: ClassVar[tuple[tuple[int, ...], ...]] = (
        (0, 3, 2, 1),
        (4, 5, 6, 7),
        (0, 1, 5, 4),
        (1, 2, 6, 5),
        (2, 3, 7, 6),
        (3, 0, 4, 7),
    )
    # ξ, η, ζ, then ηζ, ζξ, ξη and ξηζ.
    to_modes: ClassVar[NDArray[np.float64]] = (
        np.vstack([_CORNERS.T, _PRODUCT * _CORNERS.T, _PRODUCT]) / 8
    )
    mode_weights: ClassVar[NDArray[np.float64]] = np.repeat([1 / 3, 1 / 9], [9, 3])
    corner_edges: ClassVar[NDArray[np.int64]] = np.array(
        [[1, 3, 4], [2, 0, 5], [3, 1, 6], [0, 2, 7], [7, 5, 0], [4, 6, 1], [5, 7, 2], [6, 4, 3]]
    )
    natural_volume: ClassVar[float] = 8.0
    volume_per_corner_product: ClassVar[float] = 1.0

    def volume_gradient(self, position: Modes) -> Modes:
        a, h = position[:3], position[3:]
        third = h / 3
        by_a = [cross(a[j], a[k]) + cross(third[k], h[j]) for _, j, k in _CYCLES]
        by_h = [cross(a[k], third[j]) + cross(third[k], a[j]) for _, j, k in _CYCLES]
        return jnp.stack([*by_a, *by_h])

    def mode_strains(self, shape: Shape, hourglass_moves: Modes) -> Array:
        axes = shape.position[:3]
        inverse = jax.lax.rsqrt(dot(axes, axes) + shape.tiny)
        along = dot(axes[:, None], hourglass_moves)
        stretch = along * (inverse**2)[:, None]
        return jnp.stack(
            [
                # The two stretches that vary along direction i.
                *(stretch[j, k] for _, j, k in _CYCLES),
                *(stretch[k, j] for _, j, k in _CYCLES),
                *((along[j, j] + along[k, k]) * (inverse[j] * inverse[k]) for _, j, k in _CYCLES),
                *stretch[:, 3],
            ]
        )

    def mode_stresses(self, material: Coefficients, share: Scalar, strains: Array) -> Array:
        first, second, twist, bilinear = strains.reshape(4, 3)
        return jnp.concatenate(
            [
                share * material.plane_modulus * (first + material.poisson * second),
                share * material.plane_modulus * (second + material.poisson * first),
                share * material.shear_modulus * twist,
                share * material.young * bilinear,
            ]
        )

    def bending_energy(self, young: Array, poisson: Array, modes: Array) -> Array:
        first, second, twist, bilinear = jnp.split(modes, 4, axis=1)
        bending = first**2 + second**2 - 2 * poisson * first * second
        return (bending + 2 * (1 + poisson) * twist**2 + bilinear**2 / 3).sum(1) / (6 * young)

    def stretch_bounds(self, shape: Shape, caution: Scalar | None) -> tuple[Scalar, Scalar, Scalar]:
        assert caution is not None
        main, rest = shape.gradients[:3], shape.gradients[3:]
        metric = dot(main[:, None], main)
        trace, near = metric_bounds(metric)
        by_rows = jnp.abs(metric).sum(1).max()  # Gershgorin
        greatest = by_rows - (1 - caution) * jnp.maximum(by_rows - near, 0.0)
        swelling, extra = greatest + caution * (trace - greatest), (rest**2).sum()
        # In a box the hourglass modes are softer than the constant ones, and apart from them.
        coupling = (_TAPER[0] + caution * (_TAPER[1] - _TAPER[0])) * (shape.taper**2).sum()
        return (swelling + extra) / 8, (greatest + extra) / 8, coupling * (greatest + extra) / 8
