"""Penalty contact with Coulomb friction. Hand these to `explicit.Model` as its `interactions`."""

from ._friction import Friction
from ._rigid import RigidPlane

__all__ = ["Friction", "RigidPlane"]
