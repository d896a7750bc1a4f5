"""A trapezoidal deck sheet with a weld at each end of every trough.

It is meshed flat and then folded. x runs across the ribs from the first weld, y along them from
the fixed row of welds, and z up from the troughs.
"""

from typing import Any, NamedTuple

import numpy as np

from .._meshing.grid import TOLERANCE, Floats, Indices, Mesh, graded_line, join
from .._meshing.strips import sheet_of_rows
from .._meshing.weld_patch import weld_patch

# Within this distance of each end the sheet lies on a beam, and its mesh is fine.
END_ZONE = 100.0


class Deck(NamedTuple):
    width: float
    length: float
    depth: float
    ribs: int
    crest: float
    trough: float
    lip: float
    weld_diameter: float
    end_distance: float
    mesh_size: float

    @property
    def span(self) -> float:
        return self.length - 2 * self.end_distance

    @property
    def pitch(self) -> float:
        return self.width / self.ribs

    def profile(self) -> Floats:
        """The (x, z) of the folds and the two edges."""
        half, top = self.trough / 2, self.pitch / 2 + np.array([-1, 1]) * self.crest / 2
        rib = np.array(
            [(half, 0), (top[0], self.depth), (top[1], self.depth), (self.pitch - half, 0)]
        )
        folds = [
            [(-half, 0)],
            *(rib + np.array([k * self.pitch, 0]) for k in range(self.ribs)),
            [(self.width + half, 0)],
        ]
        lips = [[(-half, self.lip)], *folds, [(self.width + half, self.lip)]]
        return np.concatenate(lips if self.lip else folds)

    def mesh(self) -> tuple[Floats, Indices, Indices]:
        """Points, quadrilaterals and triangles."""
        h, profile, radius = self.mesh_size, self.profile(), self.weld_diameter / 2
        folds = np.r_[0, np.cumsum(np.linalg.norm(np.diff(profile, axis=0), axis=1))]
        welds = folds[int(self.lip > 0) :: 4][: self.ribs + 1] + self.trough / 2
        room, fine = min(self.trough / 2, self.end_distance), max(20, radius + 10)
        half_side = room if room < fine + h else fine
        patch, stations = weld_patch(radius, half_side, h)

        def size(y: Any) -> Any:
            """At a distance from the nearer row of welds, in the middle of a trough."""
            zone = END_ZONE - self.end_distance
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
            line = graded_line(
                sorted([*folds, *(welds - half_side), *(welds + half_side)]), spacing
            )
            line = line[abs(line[:, None] - welds).min(1) > half_side + TOLERANCE]
            return np.sort(np.r_[line, (welds[:, None] + stations).ravel()])

        before = graded_line([-self.end_distance, -half_side], size)[:-1]
        ys = np.r_[before, stations, graded_line([half_side, self.span / 2], size)[1:]]
        points, quads, triangles = sheet_of_rows([row(y) for y in ys], ys)
        centres = points[quads].mean(1)
        in_patch = (abs(centres[:, :1] - welds).min(1) < half_side) & (
            abs(centres[:, 1]) < half_side
        )
        # Triangles ride along as quadrilaterals with a corner twice.
        cells = np.r_[quads[~in_patch], triangles[:, [0, 1, 2, 2]]]
        rest = Mesh(points, cells).without(np.zeros(len(cells), bool))
        near = join([rest, *(patch.moved((s, 0)) for s in welds)])
        whole = join(
            [near, Mesh(near.points * [1, -1] + [0, self.span], near.cells[:, [1, 0, 3, 2]])]
        )

        s, y = whole.points.T
        folded = np.c_[np.interp(s, folds, profile[:, 0]), y, np.interp(s, folds, profile[:, 1])]
        is_triangle = whole.cells[:, 2] == whole.cells[:, 3]
        return folded, whole.cells[~is_triangle], whole.cells[is_triangle, :3]
