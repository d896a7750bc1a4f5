"""The four-node solid, with the average nodal pressure of Bonet and Burton (1998).

A mesh has five times as many tetrahedra as nodes, so keeping each one's volume would lock plastic
flow. Here each node averages the swelling round it, and each element takes its corners' mean.
"""

from dataclasses import dataclass
from typing import ClassVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._materials.radial_return import IDENTITY, Tensor, as_tensor
from .._small import Scalar, cross, dot, like, matmul, with_stiffness
from .continuum import Continuum, carried_stress, eigenvalue_bounds, mid_step_strain, stress_work
from .formulation import COLLAPSED_SHARE, Constants, ElementState, Rows, losses, strength

_TO_EDGES = np.c_[-np.ones(3), np.eye(3)]


def _motion(
    dt: Scalar,
    constants: Constants,
    state: ElementState,
    reference: Rows,
    displacement: Rows,
    velocity: Rows,
) -> tuple[Float[Array, "4 3"], Scalar, Tensor, Array]:
    """The shape functions' gradients, the volume, this step's gradient, and whether it is sound."""
    # A dead element rests in its first shape, however far its nodes fly.
    alive = (state.integrity > 0).astype(dt.dtype)
    first, moved, speed = (matmul(_TO_EDGES, r[:, :3]) for r in (reference, displacement, velocity))
    a, b, c = first + alive * moved
    slopes = jnp.stack([cross(b, c), cross(c, a), cross(a, b)]) / 6
    volume = dot(a, slopes[0])
    sound = volume > COLLAPSED_SHARE * constants.size**3
    volume = jnp.where(sound, volume, constants.size**3)
    gradient = matmul(speed.T, slopes / volume) * (alive * dt)
    return matmul(_TO_EDGES.T, slopes / volume), volume, gradient, sound


def swelling(
    dt: Scalar, constants: Constants, state: ElementState, *nodes: Rows
) -> tuple[Float[Array, "4 4"]]:
    """What an element adds to each corner: its change in volume, and its volume."""
    _, volume, gradient, _ = _motion(dt, constants, state, *nodes)
    weight = strength(state) * volume
    row = jnp.stack([weight * mid_step_strain(gradient)[:3].sum(), weight])
    return (jnp.broadcast_to(jnp.pad(row, (0, 2)), (4, 4)),)


@dataclass(frozen=True)
class Tetrahedron(Continuum):
    cell_type: ClassVar[str] = "tetra"
    faces: ClassVar[tuple[tuple[int, ...], ...]] = ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3))
    corner_edges: ClassVar[NDArray[np.int64]] = np.array([[1, 2, 3]])
    volume_per_corner_product: ClassVar[float] = 1 / 6
    first_pass = staticmethod(swelling)

    def __call__(
        self,
        material: Coefficients,
        dt: Scalar,
        constants: Constants,
        old: ElementState,
        *nodes: Rows,
    ) -> tuple[ElementState, Rows, Array]:
        gradients, volume, gradient, sound = _motion(dt, constants, old, *nodes[:3])
        strain, (change, weight) = mid_step_strain(gradient), nodes[3][:, :2].T
        shared = jnp.where(old.integrity > 0, (change / (weight + 1e-12 * volume)).sum() / 4, 0.0)
        smoothed = strain + like(IDENTITY, strain) * ((shared - strain[:3].sum()) / 3)
        new, returned, bound = self.advance_stress(
            material, dt, constants, old, gradient, smoothed, sound, eigenvalue_bounds(gradients)
        )
        work = [*stress_work(old, new, returned, strain, volume), 0 * volume, *losses(old, new)]
        volume *= strength(new)
        forces = matmul(gradients, as_tensor(-volume * carried_stress(new)))
        return new, with_stiffness(forces, bound * volume), jnp.stack(work)
