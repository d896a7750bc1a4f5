"""What every element formulation offers, and the state that all of them keep."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from numpy.typing import NDArray

from .._materials import erosion
from .._materials.material import Coefficients, Return
from .._small import Scalar

Rows = Float[Array, "corners 4"]
# An element that shrinks to this share of its first area or volume has collapsed.
COLLAPSED_SHARE = 0.01
# A step is far too coarse to mean anything if it strains an element by this much.
RUNAWAY_STRAIN = 0.5
# The integrity that marks a collapsed element. It carries nothing, and the run stops.
COLLAPSED = -1.0


class Constants(NamedTuple):
    # The first length, the root of the first area, or the cube root of the first volume.
    size: Array
    erosion_strain: Array
    # A shell's first thickness, or a bar's first area.
    thickness: Array | None


class ElementState(NamedTuple):
    stress: Array
    plastic_strain: Array
    # None where damage is simply the plastic strain.
    damage: Array | None
    hourglass: Any
    # 1 when whole, 0 when eroded, or COLLAPSED.
    integrity: Array
    transverse_shear: Array | None = None
    thickness_strain: Array | None = None
    viscous_stress: Array | None = None
    backstress: Array | None = None


class Work(NamedTuple):
    """Sums over a group of elements, from the start of the run."""

    internal: Array
    plastic: Array
    hourglass: Array
    eroded: Array
    collapsed: Array


@dataclass(frozen=True)
class Formulation(ABC):
    cell_type: ClassVar[str]
    dimension: ClassVar[int]
    # The corners of each face, counter-clockwise from outside.
    faces: ClassVar[tuple[tuple[int, ...], ...]]
    has_rotations: ClassVar[bool] = False

    @abstractmethod
    def blank_state(self) -> ElementState:
        """One unstressed element, without damage."""

    @abstractmethod
    def corner_measures(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """For (elements, corners, 3) points: each corner's area or volume, negative if inverted."""

    def measure(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each element's area or volume."""
        return np.asarray(self.corner_measures(points).mean(1))

    @abstractmethod
    def mises(self, state: ElementState) -> NDArray[np.float64]:
        """The von Mises stress, (elements, points), of unpacked states."""

    @abstractmethod
    def __call__(
        self,
        material: Coefficients,
        dt: Scalar,
        constants: Constants,
        state: ElementState,
        reference: Rows,
        displacement: Rows,
        velocity: Rows,
    ) -> tuple[ElementState, Rows, Array]:
        """Take the element through the step just made.

        Returns its state, its forces on the nodes with their stiffness, and the increments of
        `Work` as one array.
        """


def advance_damage(
    material: Coefficients,
    constants: Constants,
    state: ElementState,
    returned: Return,
    mean_stress: Array,
    sound: Array,
) -> ElementState:
    """Add the plastic strain and damage of a step, and set the integrity from them."""
    plastic_strain = state.plastic_strain + returned.plastic_increment
    damage = None
    if state.damage is not None:
        weight = erosion.damage_weight(material.erosion, mean_stress / returned.flow_stress)
        damage = state.damage + weight * returned.plastic_increment
    worst = (plastic_strain if damage is None else damage).max()
    integrity = erosion.integrity(material.erosion, worst, constants.erosion_strain)
    integrity = jnp.where(sound, integrity, COLLAPSED)
    return state._replace(
        stress=returned.stress,
        plastic_strain=plastic_strain,
        damage=damage,
        backstress=returned.backstress,
        integrity=jnp.where(state.integrity > 0, integrity, state.integrity),
    )


def turned_backstress(state: ElementState, turn: Callable[[Array], Array]) -> Array | None:
    return None if state.backstress is None else jnp.stack([turn(one) for one in state.backstress])


def strength(state: ElementState) -> Scalar:
    return jnp.where(state.integrity > 0, state.integrity, 0.0)


def losses(old: ElementState, new: ElementState) -> list[Scalar]:
    """Whether the element has eroded in this step, and whether it has collapsed."""
    fates = (new.integrity == 0, new.integrity < 0)
    return [((old.integrity > 0) & fate).astype(old.integrity.dtype) for fate in fates]
