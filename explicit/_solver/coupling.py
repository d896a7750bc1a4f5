"""The interface of kinematic constraints between nodes. They act through forces, like supports."""

from abc import abstractmethod
from typing import Any

import equinox as eqx
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .supports import Supports
from .term import Clock, NodalArray, Nodes

# A reference node needs some mass to be steered by forces: this share of a member's.
REFERENCE_MASS = 0.01


def reference_mass_shares(points: NDArray[np.float64], nodes: Any, reference: int) -> Any:
    """What a reference's translation and rotation take of the mean mass of its `nodes`."""
    reach = ((points[nodes] - points[reference]) ** 2).sum(1).mean()
    return REFERENCE_MASS * np.array([1, reach])


class Coupling(eqx.Module):
    """Runs after all forces are known: once before the supports' reactions, and in reverse order after."""

    @property
    def correction(self) -> str | None:
        """Why it cannot go on from a saved result of format 1, if so."""
        return None

    def move_mass(self, mass: Array) -> Array:
        return mass

    def move_stiffness(self, stiffness: Array) -> Array:
        return stiffness

    def share_velocity(self, reference: NodalArray, mass: Array, velocity: Array) -> Array:
        """The initial velocity, with the momentum that goes along with the moved mass."""
        return velocity

    @abstractmethod
    def before_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray: ...

    def after_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray:
        return force
