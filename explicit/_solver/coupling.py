"""The interface of kinematic constraints between nodes. They act through forces, like supports."""

from abc import abstractmethod

import equinox as eqx
from jaxtyping import Array

from .supports import Supports
from .term import Clock, NodalArray, Nodes


class Coupling(eqx.Module):
    """Runs after all forces are known: once before the supports' reactions, and once after."""

    def move_mass(self, mass: Array) -> Array:
        return mass

    def move_stiffness(self, stiffness: Array) -> Array:
        return stiffness

    @abstractmethod
    def before_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray: ...

    def after_supports(self, nodes: Nodes, clock: Clock, force: NodalArray) -> NodalArray:
        return force
