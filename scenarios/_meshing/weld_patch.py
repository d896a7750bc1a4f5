"""A square of nearly even quadrilaterals, with a ring of nodes on the edge of a round weld."""

import numpy as np

from .grid import TOLERANCE, Floats, Mesh, join, quads, rectangle, smoothed


def weld_patch(radius: float, half_side: float, size: float) -> tuple[Mesh, Floats]:
    """The mesh, centred on the weld, and the stations along a side of the square.

    One ring of elements lies on each side of the weld's edge. Outside them a square grid is bent
    round the weld, so that the elements keep their size further out.
    """
    around = 2 * max(1, round(np.pi * radius / 4 / size))
    outer = radius + min(size, (half_side - radius) / 2)
    inner = max(radius - size, radius / 2)
    # Between the count that gives the right size along the square, and the one that does across.
    layers = max(1, round((half_side / size - around / 2 + (half_side - outer) / size) / 2))

    turn = np.linspace(-np.pi / 4, 7 * np.pi / 4, 4 * around + 1)
    circle = np.c_[np.cos(turn), np.sin(turn)]
    rings = quads(np.array([inner, radius, outer])[:, None, None] * circle)

    stations = np.arange(-(around // 2 + layers), around // 2 + layers + 1.0)
    grid = rectangle(stations, stations)
    grid = grid.without(abs(grid.centres()).max(1) < around / 2)
    level = abs(grid.points).max(1, keepdims=True)
    on_square, outward = grid.points / level, (level - around / 2) / layers
    bent = (1 - outward) * outer * _on_circle(on_square) + outward * half_side * on_square

    core = rectangle(*[np.linspace(-1, 1, around + 1)] * 2)
    level = np.maximum(abs(core.points).max(1, keepdims=True), TOLERANCE)
    disc = inner * level * _on_circle(core.points / level)

    mesh = join([rings, Mesh(bent, grid.cells), Mesh(disc, core.cells)])
    distance = np.hypot(*mesh.points.T)
    free = (distance < inner - TOLERANCE) | (distance > outer + TOLERANCE)
    free &= abs(mesh.points).max(1) < half_side - TOLERANCE
    return smoothed(mesh, free, rounds=4), stations * half_side / stations[-1]


def _on_circle(on_square: Floats) -> Floats:
    """Evenly spaced points of the unit square's outline become evenly spaced on the unit circle."""
    x, y = on_square.T * np.pi / 4
    sideways = abs(x) > abs(y)
    return np.c_[
        np.where(sideways, np.sign(x) * np.cos(y), np.sin(x)),
        np.where(sideways, np.sin(y), np.sign(y) * np.cos(x)),
    ]
