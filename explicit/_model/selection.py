"""Sets of nodes and directions, as users give them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, require, require_finite

_NAMES = ("x", "y", "z", "rx", "ry", "rz")


class Direction(NamedTuple):
    """A unit vector: a translation along it, or a rotation about it."""

    vector: tuple[float, float, float]
    rotation: bool


def as_direction(value: Any) -> Direction:
    """From "x", "-y", "rz" and the like, or from a vector along which to translate."""
    if isinstance(value, Direction):
        return value
    if not isinstance(value, str):
        return Direction(unit_vector("A direction", value), rotation=False)
    name = value.strip().lower().removeprefix("-")
    require(name in _NAMES, f"{value!r} is no direction; use {', '.join(_NAMES)} or a vector.")
    index = _NAMES.index(name)
    vector = np.eye(3)[index % 3] * (-1 if value.strip().startswith("-") else 1)
    return Direction(as_point(name, vector + 0.0), rotation=index >= 3)


def as_directions(value: Any) -> tuple[Direction, ...]:
    """From "x y rz", from one vector, or from a list of directions."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    elif isinstance(value, Direction) or all(isinstance(v, int | float | np.number) for v in value):
        value = [value]
    require(len(value), 'No direction is given; name some, such as "x y z".')
    return tuple(map(as_direction, value))


def as_point(name: str, value: Any) -> tuple[float, float, float]:
    require_finite(name, value)
    require(np.shape(value) == (3,), f"{name} is {value!r}; give three components.")
    x, y, z = map(float, value)
    return x, y, z


def unit_vector(name: str, value: Any) -> tuple[float, float, float]:
    length = np.linalg.norm(as_point(name, value))
    require(length > 0, f"{name} is the zero vector; give one with a length.")
    return as_point(name, np.divide(value, length))


def as_nodes(value: Any) -> NDArray[np.int64]:
    """From node numbers (rows of the points, from 0), or from a mask over all points."""
    nodes = np.atleast_1d(np.asarray(value))
    if nodes.dtype == bool:
        nodes = np.flatnonzero(nodes)
    require(nodes.size, "A set of nodes is empty; check the condition that selects it.")
    if nodes.dtype.kind not in "iu" or nodes.ndim != 1:
        raise InputError("Give nodes as a flat list of whole numbers, or as a boolean mask.")
    require(len(np.unique(nodes)) == len(nodes), "A set names a node twice; use numpy.unique.")
    return nodes.astype(np.int64)


def optional_nodes(value: Any) -> NDArray[np.int64] | None:
    return None if value is None else as_nodes(value)


def require_pairs(owner: str, pairs: NDArray[Any], noun: str) -> None:
    require(
        pairs.ndim == 2 and pairs.shape[1] == 2 and pairs.size and pairs.dtype.kind in "iu",
        f"Give a {owner}'s pairs as whole node numbers, shaped ({noun}, 2).",
    )


def one_per_node(name: str, values: Any, nodes: NDArray[np.int64]) -> NDArray[np.float64]:
    require_finite(name, values)
    require(
        np.shape(values) in ((), nodes.shape),
        f"{name} has {np.size(values)} values for {len(nodes)} nodes; give one, or one each.",
    )
    return np.broadcast_to(np.asarray(values, float), nodes.shape)
