"""Nodes that move together."""

from typing import Any

import equinox as eqx

from .._errors import require, require_range
from .selection import as_nodes, one_per_node


def _as_node(node: Any) -> int:
    return int(as_nodes([node])[0])


class RigidBody(eqx.Module):
    """Makes `nodes` move as one body, with the mass that their elements give them.

    Hold, move or load the body through `reference`, a node that can rotate. It may be a point
    that no element uses. `mass` and the isotropic `rotary_inertia` are added there.
    """

    nodes: Any = eqx.field(converter=as_nodes)
    reference: int = eqx.field(converter=_as_node)
    mass: float = 0.0
    rotary_inertia: float = 0.0

    def __check_init__(self) -> None:
        require_range("A RigidBody's mass", self.mass, closed=True)
        require_range("A RigidBody's rotary_inertia", self.rotary_inertia, closed=True)


class Distributing(eqx.Module):
    """Makes `reference` follow the weighted mean movement and rotation of `nodes`.

    Loads on the reference are spread over the nodes, which stay free to deform. The reference is a
    point that no element uses; it may be held or moved.
    """

    nodes: Any = eqx.field(converter=as_nodes)
    reference: int = eqx.field(converter=_as_node)
    weights: Any = 1.0

    def __check_init__(self) -> None:
        name = "A Distributing's weights"
        require_range(name, one_per_node(name, self.weights, self.nodes))
        require(self.reference not in self.nodes, "A Distributing's nodes include its reference.")


class Tie(eqx.Module):
    """Glues `nodes` to the outer faces that the nodes of `surface` make up.

    Each node must lie on a face, to within `tolerance` times the face's size and the shells'
    thickness. Tie the finer mesh to the coarser. Like a weld, a tie carries the moment of a shell
    and that of a force across an offset. The surface may itself be tied to another.
    """

    nodes: Any = eqx.field(converter=as_nodes)
    surface: Any = eqx.field(converter=as_nodes)
    tolerance: float = 0.1

    def __check_init__(self) -> None:
        require_range("A Tie's tolerance", self.tolerance, high=1)
        require(
            not set(self.nodes) & set(self.surface),
            "A Tie's nodes and its surface share nodes; leave those out of the first.",
        )
