"""A square of nearly even quadrilaterals, with a ring of nodes on the edge of a round weld."""

import numpy as np

from .grid import TOLERANCE, Floats, Mesh, join, rectangle, smoothed
from .round import on_circle, rings, round_core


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

    stations = np.arange(-(around // 2 + layers), around // 2 + layers + 1.0)
    grid = rectangle(stations, stations)
    grid = grid.without(abs(grid.centres()).max(1) < around / 2)
    level = abs(grid.points).max(1, keepdims=True)
    on_square, outward = grid.points / level, (level - around / 2) / layers
    bent = (1 - outward) * outer * on_circle(on_square) + outward * half_side * on_square

    edge = rings([inner, radius, outer], 4 * around)
    mesh = join([edge, Mesh(bent, grid.cells), round_core(inner, 4 * around)])
    distance = np.hypot(*mesh.points.T)
    free = (distance < inner - TOLERANCE) | (distance > outer + TOLERANCE)
    free &= abs(mesh.points).max(1) < half_side - TOLERANCE
    return smoothed(mesh, free, rounds=4), stations * half_side / stations[-1]
