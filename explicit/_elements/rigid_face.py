"""A face of a rigid tool: something to touch, with no stress and no mass."""

from dataclasses import dataclass
from typing import ClassVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._materials.material import Coefficients
from .._small import Scalar
from .formulation import Constants, ElementState, Rows, SinglePass, Work, corner_areas


@dataclass(frozen=True)
class RigidQuad(SinglePass):
    cell_type: ClassVar[str] = "quad"
    dimension: ClassVar[int] = 2
    faces: ClassVar[tuple[tuple[int, ...], ...]] = ((0, 1, 2, 3),)

    def blank_state(self) -> ElementState:
        return ElementState(jnp.zeros(()), jnp.zeros(()), None, None, jnp.ones(()))

    def corner_measures(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return corner_areas(points)

    def mises(self, state: ElementState) -> NDArray[np.float64]:
        return np.zeros((len(state.stress), 1))

    def __call__(
        self,
        material: Coefficients,
        dt: Scalar,
        constants: Constants,
        state: ElementState,
        *nodes: Rows,
    ) -> tuple[ElementState, Rows, Array]:
        return state, jnp.zeros_like(nodes[0]), jnp.zeros(len(Work._fields))


@dataclass(frozen=True)
class RigidTriangle(RigidQuad):
    cell_type: ClassVar[str] = "triangle"
    faces: ClassVar[tuple[tuple[int, ...], ...]] = ((0, 1, 2),)
