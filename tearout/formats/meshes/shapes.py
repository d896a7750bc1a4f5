"""The first-order cell shapes, and how cells lie on each other."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from explicit.modelling import SOLID_FACES, require

from ..mesh_file import Indices


class Shape(NamedTuple):
    dimension: int
    corners: int
    # Of a solid: its faces, and the order of corners that turns it inside out.
    faces: Sequence[Sequence[int]] = ()
    mirrored: Sequence[int] = ()


_PYRAMID = ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4))
SHAPES = {
    "vertex": Shape(0, 1),
    "line": Shape(1, 2),
    "triangle": Shape(2, 3),
    "quad": Shape(2, 4),
    "tetra": Shape(3, 4, SOLID_FACES[4], (0, 2, 1, 3)),
    "pyramid": Shape(3, 5, _PYRAMID, (0, 3, 2, 1, 4)),
    "wedge": Shape(3, 6, SOLID_FACES[6], (0, 2, 1, 3, 5, 4)),
    "hexahedron": Shape(3, 8, SOLID_FACES[8], (0, 3, 2, 1, 4, 7, 6, 5)),
}


def shape_of(cell_type: str) -> str:
    """Of meshio's name, such as "tetra10"."""
    name = cell_type.rstrip("0123456789")
    require(
        name in SHAPES,
        f"it has {cell_type} cells. Mesh it with tetrahedra, wedges, hexahedra, triangles, "
        "quadrilaterals or lines.",
    )
    return name


def incidence(blocks: Sequence[Indices], nodes: int) -> Any:
    """A sparse matrix of cells by nodes."""
    widths = np.concatenate([[0], *(np.full(len(cells), cells.shape[1]) for cells in blocks)])
    columns = np.concatenate([np.zeros(0, int), *(cells.ravel() for cells in blocks)])
    entries = np.ones(len(columns), np.int16), columns, np.cumsum(widths)
    return csr_array(entries, shape=(len(widths) - 1, nodes))


def hosts_of(cells: Indices, hosts: Any) -> Indices:
    """For each cell, a row of the incidence `hosts` that has all its nodes, or -1."""
    shared = (incidence([cells], hosts.shape[1]) @ hosts.T).tocoo()
    whole = shared.data >= cells.shape[1]
    found = np.full(len(cells), -1)
    found[shared.row[whole]] = shared.col[whole]
    return found
