"""Quantities to record through a run."""

from typing import Any

import equinox as eqx
import numpy as np

from .._errors import require, require_range
from .selection import as_direction, as_nodes, as_point, one_per_node, require_pairs


class Probe(eqx.Module):
    pass


class _Directed(Probe):
    nodes: Any = eqx.field(converter=as_nodes)
    direction: Any = eqx.field(converter=as_direction, static=True)


class Displacement(_Directed):
    """The nodes' mean displacement or rotation; with `weights`, their weighted sum.

    Weights of 1 and -1 make a gauge between two nodes.
    """

    weights: Any = None

    def __check_init__(self) -> None:
        if self.weights is not None:
            one_per_node("A Displacement's weights", self.weights, self.nodes)


class Reaction(_Directed):
    """The total force, or moment, that supports and prescribed motions put on the nodes."""


class Section(_Directed):
    """The tension along `direction` across the plane through `point`, in the elements of `nodes`.

    With a `length`, it is the mean over a slab that long, centred on the plane. A `Preload`
    shortens the slab, so give a bolt's section some length. The plane turns with its elements.
    """

    point: Any = eqx.field(converter=lambda value: as_point("A Section's point", value))
    length: float = 0.0

    def __check_init__(self) -> None:
        require(not self.direction.rotation, "A Section's direction is its normal, not a rotation.")
        require_range("A Section's length", self.length, closed=True)


class Strain(Probe):
    """The greatest size of logarithmic strain between `pairs` of nodes, shaped (gauges, 2)."""

    pairs: Any = eqx.field(converter=np.asarray)

    def __check_init__(self) -> None:
        require_pairs("Strain", self.pairs, "gauges")
