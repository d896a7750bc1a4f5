"""The cases on which speed is measured, described without reference to any solver.

All are steel in N, mm and tonnes, with 1 mm elements of which nearly all yield. A case keeps its
strain rate at any size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import explicit as ex
from contact import Contact, Friction

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

YOUNG, POISSON, DENSITY = 210e3, 0.3, 7.85e-9
# Plastic strain and flow stress.
FLOW = np.array([(0.0, 250.0), (0.02, 300.0), (0.1, 400.0), (0.3, 500.0), (1.0, 650.0)])
THICKNESS_POINTS = 5
_CRUSH_RATE, _STRETCH_RATE = 200e3 / 48, 1000.0
_SLIDING_SPEED, _MESH_OFFSET = 10e3, 0.3


class Drive(NamedTuple):
    """Nodes that keep one speed along an axis (0, 1 or 2). A support has the speed 0."""

    nodes: Integers
    axis: int
    speed: float = 0.0


@dataclass(frozen=True, eq=False)
class Case:
    """Hexahedra, or four-node shells if there is a `thickness`. Nodes count from 0.

    `body` numbers each node's body, upwards along z. With a `friction`, all outer faces can touch.
    """

    points: Floats
    cells: Integers
    body: Integers
    velocity: Floats
    drives: tuple[Drive, ...]
    duration: float
    thickness: float | None = None
    friction: float | None = None


def block(size: int = 24, duration: float = 4e-5) -> Case:
    """`size` × `size` × 2 `size` hexahedra, driven into a fixed end."""
    points, cells = _box(size, 2 * size)
    return _crushed(points, cells, np.zeros(len(points), np.int64), duration)


def contact(size: int = 24, duration: float = 4e-5) -> Case:
    """The block cut in two. The upper half's mesh does not match the lower's, and it slides."""
    points, cells = _box(size, size)
    return _crushed(
        np.r_[points, points + np.array([_MESH_OFFSET, _MESH_OFFSET, size])],
        np.r_[cells, cells + len(points)],
        np.repeat([0, 1], len(points)),
        duration,
        friction=0.2,
    )


def plate(size: int = 160, duration: float = 6e-5) -> Case:
    """`size` × `size` shells, stretched along x and held to their width."""
    points, cells = _square(size)
    x, y, _ = points.T
    drives = (
        Drive(np.flatnonzero(x == 0), 0),
        Drive(np.flatnonzero(x == size), 0, _STRETCH_RATE * size),
        Drive(np.flatnonzero((y == 0) | (y == size)), 1),
    )
    velocity, body = np.outer(x, [_STRETCH_RATE, 0, 0]), np.zeros(len(points), np.int64)
    return Case(points, cells, body, velocity, drives, duration, thickness=0.5)


CASES: dict[str, Callable[..., Case]] = {"block": block, "plate": plate, "contact": contact}


def as_model(case: Case) -> ex.Model:
    steel = ex.Material(ex.Tabulated(*FLOW.T), YOUNG, POISSON, DENSITY, erosion=None)
    part = (
        ex.Solids(case.cells, steel)
        if case.thickness is None
        else ex.Shells(case.cells, steel, case.thickness, THICKNESS_POINTS)
    )
    moves = [ex.Velocity(nodes, "xyz"[axis], speed) for nodes, axis, speed in case.drives if speed]
    return ex.Model(
        case.points,
        [part],
        [ex.Step(case.duration, moves, samples=4)],
        [ex.Fix(nodes, "xyz"[axis]) for nodes, axis, speed in case.drives if not speed],
        interactions=[] if case.friction is None else [Contact(friction=Friction(case.friction))],
        initial_velocities=[
            ex.InitialVelocity(speeds != 0, axis, speeds[speeds != 0])
            for axis, speeds in zip("xyz", case.velocity.T, strict=True)
            if speeds.any()
        ],
    )


def _square(size: int) -> tuple[Floats, Integers]:
    y, x = np.divmod(np.arange((size + 1) ** 2), size + 1)
    first = np.flatnonzero((x < size) & (y < size))
    return np.c_[x, y, np.zeros(len(x))], np.add.outer(first, [0, 1, size + 2, size + 1])


def _box(size: int, height: int) -> tuple[Floats, Integers]:
    layer, faces = _square(size)
    points = layer + np.outer(np.arange(height + 1), [0, 0, 1])[:, None]
    cells = np.add.outer(len(layer) * np.arange(height), np.c_[faces, faces + len(layer)])
    return points.reshape(-1, 3), cells.reshape(-1, 8)


def _crushed(
    points: Floats, cells: Integers, body: Integers, duration: float, friction: float | None = None
) -> Case:
    z = points[:, 2]
    velocity = np.outer(z, [0, 0, -_CRUSH_RATE]) + np.outer(body, [_SLIDING_SPEED, 0, 0])
    foot = tuple(Drive(np.flatnonzero(z == 0), axis) for axis in range(3))
    return Case(points, cells, body, velocity, foot, duration, friction=friction)
