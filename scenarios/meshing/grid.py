"""Graded lines, grids of quadrilaterals, and joining them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
TOLERANCE = 1e-6


class Mesh(NamedTuple):
    points: Floats
    cells: Indices

    def centres(self) -> Floats:
        return np.asarray(self.points[self.cells].mean(1))

    def without(self, dropped: NDArray[np.bool_] | np.bool_) -> "Mesh":
        used, cells = np.unique(self.cells[~dropped], return_inverse=True)
        return Mesh(self.points[used], cells.reshape(-1, self.cells.shape[1]))

    def moved(self, offset: Sequence[float]) -> "Mesh":
        return Mesh(self.points + offset, self.cells)


def graded_line(breaks: Sequence[float], size: Callable[[Floats], Floats]) -> Floats:
    """Stations through all `breaks`, about `size(x)` apart."""
    stations = [np.array(breaks[:1], float)]
    for start, end in pairwise(breaks):
        if abs(end - start) > TOLERANCE:
            x = np.linspace(start, end, 401)
            cells = np.r_[0, np.cumsum(abs(np.diff(x)) / size((x[1:] + x[:-1]) / 2))]
            count = max(1, round(cells[-1]))
            stations.append(np.interp(np.linspace(0, cells[-1], count + 1)[1:], cells, x))
    return np.concatenate(stations)


def quads(nodes: Floats) -> Mesh:
    """From a (rows, columns, dimensions) array of points; counter-clockwise if rows run along x."""
    index = np.arange(nodes.shape[0] * nodes.shape[1]).reshape(nodes.shape[:2])
    corners = [index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]]
    return Mesh(nodes.reshape(index.size, -1), np.stack(corners, axis=-1).reshape(-1, 4))


def rectangle(xs: Floats, ys: Floats) -> Mesh:
    return quads(np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1))


def join(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh, in which coincident points are one."""
    points = np.concatenate([mesh.points for mesh in meshes])
    offsets = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    cells = np.concatenate([m.cells + offset for m, offset in zip(meshes, offsets, strict=False)])
    first, second = KDTree(points).query_pairs(TOLERANCE, output_type="ndarray").T
    links = coo_array((np.ones(len(first)), (first, second)), shape=(len(points), len(points)))
    labels = connected_components(links, directed=False)[1].astype(np.int64)
    return Mesh(points[np.unique(labels, return_index=True)[1]], labels[cells])


def smoothed(mesh: Mesh, free: NDArray[np.bool_], rounds: int) -> Mesh:
    """Moves each free point towards the mean of its cells' centres."""
    points = mesh.points.copy()
    count = np.bincount(mesh.cells.ravel(), minlength=len(points))[:, None]
    for _ in range(rounds):
        total = np.zeros_like(points)
        np.add.at(total, mesh.cells, points[mesh.cells].mean(1, keepdims=True))
        points[free] = (total / count)[free]
    return Mesh(points, mesh.cells)
