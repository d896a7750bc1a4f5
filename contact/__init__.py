"""Penalty contact with Coulomb friction. Hand these to `explicit.Model` as its `interactions`."""

from ._deformable import Contact
from ._friction import Friction
from ._gap import Gap
from ._rigid import RigidCylinder, RigidPlane

__all__ = ["Contact", "Friction", "Gap", "RigidCylinder", "RigidPlane"]
