"""Discs, rings, and squares with a round hole, in quadrilaterals.

`around` is the number of elements round a circle. As a multiple of 8 it puts nodes on both axes.
"""

from collections.abc import Sequence

import numpy as np

from .grid import TOLERANCE, Floats, Mesh, join, quads, rectangle, smoothed


def circle(around: int) -> Floats:
    """A closed line of unit vectors, from the diagonal at -45 degrees."""
    turn = np.linspace(-np.pi / 4, 7 * np.pi / 4, around + 1)
    return np.c_[np.cos(turn), np.sin(turn)]


def rings(radii: Sequence[float] | Floats, around: int) -> Mesh:
    return quads(np.asarray(radii)[:, None, None] * circle(around))


def on_circle(on_square: Floats) -> Floats:
    """Evenly spaced points of the unit square's outline become evenly spaced on the unit circle."""
    x, y = on_square.T * np.pi / 4
    sideways = abs(x) > abs(y)
    return np.c_[
        np.where(sideways, np.sign(x) * np.cos(y), np.sin(x)),
        np.where(sideways, np.sin(y), np.sign(y) * np.cos(x)),
    ]


def round_core(radius: float, around: int) -> Mesh:
    """A square grid bent into a circle. Its four corner elements are flat until it is smoothed."""
    core = rectangle(*[np.linspace(-1, 1, around // 4 + 1)] * 2)
    level = np.maximum(abs(core.points).max(1, keepdims=True), TOLERANCE)
    return Mesh(radius * level * on_circle(core.points / level), core.cells)


def disc(radii: Sequence[float], around: int, core_rings: int) -> Mesh:
    """A square grid and `core_rings` rings within the first radius, and a ring to each further one."""
    inner = radii[0] / (1 + 0.8 * core_rings * 2 * np.pi / around)
    circles = np.r_[np.linspace(inner, radii[0], core_rings + 1), radii[1:]]
    mesh = join([round_core(inner, around), rings(circles, around)])
    return smoothed(mesh, np.hypot(*mesh.points.T) < radii[0] - TOLERANCE, rounds=2)
