"""Quantities to record through a run."""

from typing import Any

import equinox as eqx

from .selection import as_direction, as_nodes, one_per_node


class Probe(eqx.Module):
    nodes: Any = eqx.field(converter=as_nodes)
    direction: Any = eqx.field(converter=as_direction, static=True)


class Displacement(Probe):
    """The nodes' mean displacement or rotation; with `weights`, their weighted sum.

    Weights of 1 and -1 make a gauge between two nodes.
    """

    weights: Any = None

    def __check_init__(self) -> None:
        if self.weights is not None:
            one_per_node("A Displacement's weights", self.weights, self.nodes)


class Reaction(Probe):
    """The total force, or moment, that supports and prescribed motions put on the nodes."""
