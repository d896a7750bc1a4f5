"""Elements that a section passes through: they report its force, and can be shortened across it."""

from dataclasses import dataclass

import jax.numpy as jnp
from jaxtyping import Array, Float

from .._materials.material import Coefficients
from .._small import Scalar
from .formulation import Constants, ElementState, Formulation, Rows


@dataclass(frozen=True)
class Cut:
    """`opening` is how each row would move if the section opened by one unit.

    By virtual work its product with the forces is the section force. Adding it to the velocity
    makes the element believe that it is being stretched, so it pulls its nodes together.
    """

    formulation: Formulation

    def __call__(
        self,
        tightening_speed: Scalar,
        opening: Float[Array, "corners 4"],
        material: Coefficients,
        dt: Scalar,
        constants: Constants,
        state: ElementState,
        reference: Rows,
        displacement: Rows,
        velocity: Rows,
    ) -> tuple[ElementState, Rows, Array, Scalar]:
        velocity = velocity + tightening_speed * opening
        state, rows, work = self.formulation(
            material, dt, constants, state, reference, displacement, velocity
        )
        return state, rows, work, -jnp.sum(opening[:, :3] * rows[:, :3])
