"""Sheets made of rows of nodes, whose spacing may change from row to row."""

from collections.abc import Sequence

import numpy as np

from .grid import Floats, Indices


def stitch(lower: Indices, upper: Indices, across: Floats) -> list[list[int]]:
    """Quadrilaterals between two rows of nodes, with triangles where one row has more.

    `across` is every node's coordinate along the rows.
    """
    cells, i, j = [], 0, 0
    while (i, j) != (len(lower) - 1, len(upper) - 1):
        moves = [
            (a, b) for a, b in ((1, 1), (1, 0), (0, 1)) if i + a < len(lower) and j + b < len(upper)
        ]
        a, b = min(moves, key=lambda m: abs(across[lower[i + m[0]]] - across[upper[j + m[1]]]))
        cells.append([*lower[i : i + a + 1], *upper[j : j + b + 1][::-1]])
        i, j = i + a, j + b
    return cells


def sheet_of_rows(rows: Sequence[Floats], stations: Floats) -> tuple[Floats, Indices, Indices]:
    """Points (across, along), quadrilaterals and triangles, from each station's row of coordinates."""
    points = np.concatenate(
        [np.c_[row, np.full(len(row), y)] for row, y in zip(rows, stations, strict=True)]
    )
    numbers = np.split(np.arange(len(points)), np.cumsum([len(row) for row in rows])[:-1])
    cells = [
        cell
        for k in range(len(rows) - 1)
        for cell in stitch(numbers[k], numbers[k + 1], points[:, 0])
    ]
    quads, triangles = (
        np.array([c for c in cells if len(c) == n], int).reshape(-1, n) for n in (4, 3)
    )
    return points, quads, triangles
