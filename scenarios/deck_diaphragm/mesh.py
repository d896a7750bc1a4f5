"""A trapezoidal deck sheet with a weld at each end of every trough.

It is meshed flat and then folded. x runs across the ribs from the first weld, y along them from
the fixed row of welds, and z up from the troughs.
"""

from typing import Any

import numpy as np

from ..meshing.grid import TOLERANCE, Floats, Indices, Mesh, graded_line, join
from ..meshing.strips import sheet_of_rows
from ..meshing.weld_patch import weld_patch
from .parameters import END_ZONE, Parameters


def estimated_elements(deck: Parameters) -> float:
    developed = deck.width + deck.trough + 1.7 * deck.ribs * deck.depth
    return developed * (deck.length / 70 + 50) / deck.mesh_size / deck.mesh_size


def profile_of(deck: Parameters) -> Floats:
    """The (x, z) of the folds and the two edges."""
    half, top = deck.trough / 2, deck.pitch / 2 + np.array([-1, 1]) * deck.crest / 2
    rib = np.array([(half, 0), (top[0], deck.depth), (top[1], deck.depth), (deck.pitch - half, 0)])
    folds = [
        [(-half, 0)],
        *(rib + np.array([k * deck.pitch, 0]) for k in range(deck.ribs)),
        [(deck.width + half, 0)],
    ]
    lips = [[(-half, deck.lip)], *folds, [(deck.width + half, deck.lip)]]
    return np.concatenate(lips if deck.lip else folds)


def sheet(deck: Parameters) -> tuple[Floats, Indices, Indices]:
    """Points, quadrilaterals and triangles."""
    h, profile, radius = deck.mesh_size, profile_of(deck), deck.weld_diameter / 2
    folds = np.r_[0, np.cumsum(np.linalg.norm(np.diff(profile, axis=0), axis=1))]
    welds = folds[int(deck.lip > 0) :: 4][: deck.ribs + 1] + deck.trough / 2
    room, fine = min(deck.trough / 2, deck.end_distance), max(20, radius + 10)
    half_side = room if room < fine + h else fine
    patch, stations = weld_patch(radius, half_side, h)

    def size(y: Any) -> Any:
        """At a distance from the nearer row of welds, in the middle of a trough."""
        zone = END_ZONE - deck.end_distance
        coarse = np.minimum(2.5 * h + 0.3 * np.maximum(y - zone, 0), 10 * h)
        return np.minimum(
            stations[1] - stations[0] + 0.4 * np.maximum(abs(y) - half_side, 0), coarse
        )

    def row(y: float) -> Floats:
        def spacing(s: Floats) -> Floats:
            beside = np.maximum(abs(s[:, None] - welds).min(1) - half_side, 0)
            # A narrow flat needs several elements to bend and buckle.
            flat = np.diff(folds)[np.searchsorted(folds, s).clip(1) - 1]
            widest = np.maximum(np.minimum(max(size(y), 2.5 * h), flat * h / 8), 2.5 * h)
            return np.minimum(size(y) + 0.4 * beside, widest)

        if abs(y) > half_side + TOLERANCE:
            return graded_line(sorted([*folds, *welds]), spacing)
        line = graded_line(sorted([*folds, *(welds - half_side), *(welds + half_side)]), spacing)
        line = line[abs(line[:, None] - welds).min(1) > half_side + TOLERANCE]
        return np.sort(np.r_[line, (welds[:, None] + stations).ravel()])

    before = graded_line([-deck.end_distance, -half_side], size)[:-1]
    ys = np.r_[before, stations, graded_line([half_side, deck.span / 2], size)[1:]]
    points, quads, triangles = sheet_of_rows([row(y) for y in ys], ys)
    centres = points[quads].mean(1)
    in_patch = (abs(centres[:, :1] - welds).min(1) < half_side) & (abs(centres[:, 1]) < half_side)
    # Triangles ride along as quadrilaterals with a corner twice.
    cells = np.r_[quads[~in_patch], triangles[:, [0, 1, 2, 2]]]
    rest = Mesh(points, cells).without(np.zeros(len(cells), bool))
    near = join([rest, *(patch.moved((s, 0)) for s in welds)])
    whole = join([near, Mesh(near.points * [1, -1] + [0, deck.span], near.cells[:, [1, 0, 3, 2]])])

    s, y = whole.points.T
    folded = np.c_[np.interp(s, folds, profile[:, 0]), y, np.interp(s, folds, profile[:, 1])]
    is_triangle = whole.cells[:, 2] == whole.cells[:, 3]
    return folded, whole.cells[~is_triangle], whole.cells[is_triangle, :3]
