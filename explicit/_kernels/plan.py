"""What a kernel reads and writes, as both back ends see it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Array

ROW_WIDTH = 4


class Role(Enum):
    SHARED = auto()
    PER_ITEM = auto()
    PER_ROW = auto()
    GATHERED = auto()
    SCATTERED = auto()
    SUMMED = auto()
    LARGEST = auto()

    @property
    def accumulates(self) -> bool:
        return self in (Role.SCATTERED, Role.SUMMED, Role.LARGEST)


class Operand(NamedTuple):
    role: Role
    tree: Any


def shared(tree: Any) -> Operand:
    """Input: float64 arrays that every item sees whole, in the working precision."""
    return Operand(Role.SHARED, tree)


def per_item(tree: Any) -> Operand:
    """Input or output: arrays laid out by `Backend.pack`. An input given as output is replaced."""
    return Operand(Role.PER_ITEM, tree)


def per_row(tree: Any) -> Operand:
    """Input or output: nodal arrays of shape (rows, 4), where the items are the rows themselves."""
    return Operand(Role.PER_ROW, tree)


def gathered(tree: Any) -> Operand:
    """Input: nodal arrays, of which an item sees its own rows, shaped (corners, 4)."""
    return Operand(Role.GATHERED, tree)


def scattered(tree: Any) -> Operand:
    """Output: nodal arrays to which an item adds (corners, 4) values.

    The same array may be gathered too, if no two items share a row.
    """
    return Operand(Role.SCATTERED, tree)


def summed(tree: Any) -> Operand:
    """Output: float64 totals to which every item adds."""
    return Operand(Role.SUMMED, tree)


def largest(tree: Any) -> Operand:
    """Output: float64 running maxima. No derivative passes through them."""
    return Operand(Role.LARGEST, tree)


class Slot(NamedTuple):
    """One array argument or result, with the shape that a single item sees."""

    role: Role
    shape: tuple[int, ...]

    @staticmethod
    def of(role: Role, array: Array, corners: int) -> "Slot":
        if role is Role.PER_ITEM:
            return Slot(role, array.shape[1:-1])
        if role is Role.PER_ROW:
            return Slot(role, (ROW_WIDTH,))
        if role in (Role.GATHERED, Role.SCATTERED):
            return Slot(role, (corners, ROW_WIDTH))
        return Slot(role, array.shape)


@dataclass(frozen=True, eq=False)
class Plan:
    """A flat item function and its slots.

    A back end is called as `(plan, count, rows, inputs, starts)`. `starts` has, for each output,
    the value to accumulate on, or None where there is none or `in_place` names an input for it.
    """

    name: str
    function: Callable[..., Sequence[Array]]
    inputs: tuple[Slot, ...]
    outputs: tuple[Slot, ...]
    in_place: tuple[int | None, ...]
    real: np.dtype[Any]
    lanes: int
    corners: int
    # Whether per-item outputs are zero for the padding, not just unused.
    clears_padding: bool = False
    # Names the function and its arguments across processes, where that is possible. Not inherited.
    identity: str | None = field(default=None, init=False)

    def result_type(self, slot: Slot, blocks: int) -> jax.ShapeDtypeStruct:
        """The array type of an output that does not accumulate."""
        if slot.role is Role.PER_ROW:
            return jax.ShapeDtypeStruct((blocks * self.lanes, ROW_WIDTH), self.real)
        return jax.ShapeDtypeStruct((blocks, *slot.shape, self.lanes), self.real)
