"""The faces of a model's elements, and which element lies behind each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .parts import Part

Indices = NDArray[np.int64]


def with_four_corners(corners: Indices) -> Indices:
    """A triangle (a, b, c) becomes (a, b, b, c)."""
    return corners if corners.shape[1] == 4 else corners[:, [0, 1, 1, 2]]


def face_keys(corners: Indices) -> Indices:
    """The same for a face whichever corner it starts from, and whichever way it runs."""
    return np.sort(np.where(np.roll(corners, 1, axis=1) == corners, -1, corners), axis=1)


class Faces(NamedTuple):
    # Counter-clockwise from outside. A triangle (a, b, c) is stored as (a, b, b, c).
    corners: Indices
    element: Indices
    # The solid on the other side, or -1 for an outer face.
    neighbour: Indices
    # Half the thickness of a shell, which is one face with two sides; 0 for a solid.
    half_thickness: NDArray[np.float64]

    @staticmethod
    def of(parts: Sequence[Part]) -> "Faces":
        blocks: list[Any] = [(np.zeros((0, 4), int), np.zeros(0, int), np.zeros(0))]
        first = 0
        for part in parts:
            formulation = part._formulation()
            half = part._thickness() / 2 * formulation.has_rotations
            for face in formulation.faces:
                corners = with_four_corners(part.cells[:, face])
                blocks.append((corners, first + np.arange(len(corners)), half))
            first += len(part.cells)
        corners, element, half = map(np.concatenate, zip(*blocks, strict=True))

        key = face_keys(corners)
        solid = np.flatnonzero(half == 0)
        order = solid[np.lexsort(key[solid].T)]
        twins = np.flatnonzero((key[order[1:]] == key[order[:-1]]).all(1))
        neighbour = np.full(len(corners), -1)
        neighbour[order[twins]] = element[order[twins + 1]]
        neighbour[order[twins + 1]] = element[order[twins]]
        return Faces(corners, element, neighbour, half)

    def take(self, chosen: NDArray[np.bool_] | Indices) -> "Faces":
        return Faces._make(column[chosen] for column in self)

    def within(self, nodes: Indices) -> NDArray[np.bool_]:
        return np.asarray(np.isin(self.corners, nodes).all(1))

    @property
    def is_quad(self) -> NDArray[np.bool_]:
        return np.asarray(self.corners[:, 1] != self.corners[:, 2])

    def area_vectors(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        a, b, c, d = np.moveaxis(points[self.corners], 1, 0)
        return np.asarray(np.cross(c - a, d - b) / 2)
