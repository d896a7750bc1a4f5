"""From plane meshes to hexahedra, and from several bodies to one model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .grid import Floats, Mesh


def extrude(plane: Mesh, heights: Sequence[float] | Floats) -> Mesh:
    """Layers of hexahedra between rising heights."""
    count = len(plane.points)
    points = np.c_[np.tile(plane.points, (len(heights), 1)), np.repeat(heights, count)]
    bottoms = (plane.cells + count * np.arange(len(heights) - 1)[:, None, None]).reshape(-1, 4)
    return Mesh(points, np.c_[bottoms, bottoms + count])


def upside_down(mesh: Mesh) -> Mesh:
    return Mesh(mesh.points * [1, 1, -1], np.roll(mesh.cells, 4, axis=1))


def side_by_side(bodies: Sequence[Mesh]) -> tuple[Mesh, list[NDArray[np.bool_]]]:
    """One mesh in which the bodies stay apart, and a mask of each body's nodes."""
    counts = [len(body.points) for body in bodies]
    starts = np.cumsum([0, *counts])
    cells = np.concatenate(
        [body.cells + start for body, start in zip(bodies, starts, strict=False)]
    )
    owner = np.repeat(np.arange(len(bodies)), counts)
    mesh = Mesh(np.concatenate([body.points for body in bodies]), cells)
    return mesh, [owner == k for k in range(len(bodies))]
