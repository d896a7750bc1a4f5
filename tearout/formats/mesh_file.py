"""A mesh as its file has it: nodes, cells and named groups, with no physics yet."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.labels import Labels

Indices = NDArray[np.int64]


class MeshFile(NamedTuple):
    """All numbers count from 0. One name may stand in several kinds of group."""

    # Shaped (nodes, 3).
    points: NDArray[np.float64]
    # meshio's cell type, and a row of nodes for each cell.
    blocks: list[tuple[str, Indices]]
    node_groups: dict[str, Indices]
    # These numbers count through the blocks in order.
    element_groups: dict[str, Indices]
    # Four corners a face, counter-clockwise from outside. A triangle (a, b, c) is (a, b, b, c).
    face_groups: dict[str, Indices]
    labels: Labels
    # What the reader changed or left out.
    warnings: tuple[str, ...] = ()


def places_in(ordered: Indices, numbers: Indices) -> Indices:
    """Where each of the numbers stands among sorted ones, or -1."""
    if not len(ordered):
        return np.full(numbers.shape, -1)
    places = np.searchsorted(ordered, numbers).clip(max=len(ordered) - 1)
    return np.where(ordered[places] == numbers, places, -1)
