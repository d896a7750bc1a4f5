"""How a skin's outer faces meet: smoothly, so that they make one curved surface, or in a crease."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explicit.modelling import Faces, components

from ._skin import SMOOTH_ANGLE, following_corners


class Creases(NamedTuple):
    """By face and edge."""

    # How far the smooth surface rises above the edge's middle.
    bulges: Any
    # 1 if no face continues this one smoothly.
    is_open: Any
    # The same edge of the next face, as a flat index; -1 if there is none.
    twins: Any


def creases_of(points: NDArray[np.float64], faces: Faces) -> Creases:
    """Each edge becomes the parabola that is square to the normals at its ends (Nagata, 2005).

    So a faceted hole is round to its bolt. A corner's normal is the mean over the facets that reach
    it across smooth edges.
    """
    normals = faces.area_vectors(points)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    start, end = faces.corners.ravel(), np.roll(faces.corners, -1, axis=1).ravel()
    facet, following = np.arange(start.size) // 4, following_corners(len(normals))

    outer = np.flatnonzero((faces.neighbour[facet] < 0) & (start != end))
    key = np.minimum(start, end) * len(points) + np.maximum(start, end)
    order = outer[np.argsort(key[outer], kind="stable")]
    twins = np.flatnonzero(key[order[1:]] == key[order[:-1]])
    one, other = order[twins], order[twins + 1]
    partners = np.full(start.size, -1)
    partners[one], partners[other] = other, one
    # Rigid faces may be numbered either way round. Such an edge is smooth, but is left straight.
    agree = start[one] == end[other]
    smooth = (normals[facet[one]] * normals[facet[other]]).sum(1) * np.where(agree, 1, -1) > np.cos(
        SMOOTH_ANGLE
    )
    is_open = start != end
    is_open[one[smooth]] = is_open[other[smooth]] = False

    one, other, void = one[smooth & agree], other[smooth & agree], np.flatnonzero(start == end)
    fan = components(
        start.size,
        np.r_[one, following[one], void],
        np.r_[following[other], other, following[void]],
    )
    # Weighted by the inverse of the edges' lengths, which is exact on a sphere (Max, 1999).
    ahead = points[end] - points[start]
    behind = -np.roll(ahead.reshape(-1, 4, 3), 1, axis=1).reshape(-1, 3)
    behind[following[void]] = behind[void]
    weight = np.linalg.norm(np.cross(ahead, behind), axis=1)
    weight /= np.maximum((ahead**2).sum(1) * (behind**2).sum(1), 1e-300)
    mean = np.zeros((fan.max() + 1, 3))
    np.add.at(mean, fan, normals[facet] * weight[:, None])
    corner_normals = (mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-300))[fan]
    bulges = ((corner_normals[following] - corner_normals) * ahead).sum(1) / 8
    return Creases(*(column.reshape(-1, 4) for column in (bulges, is_open * 1.0, partners)))
