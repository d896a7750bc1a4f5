"""Half the base plate, and where its anchors stand."""

import numpy as np

from ..meshing.grid import Floats, Mesh, graded_line, rectangle
from ..meshing.solid import extrude
from .parameters import HALF_COLUMN, HALF_WIDTH, ROWS, Parameters


def estimated_elements(base: Parameters) -> float:
    h = base.mesh_size
    return 2 * HALF_WIDTH**2 * base.plate_thickness / h / h / h


def plate(base: Parameters) -> Mesh:
    h, t = base.mesh_size, base.plate_thickness
    ys = graded_line([0, HALF_COLUMN, base.row_distance, HALF_WIDTH], lambda y: np.full_like(y, h))
    return extrude(
        rectangle(np.r_[-ys[:0:-1], ys], ys), np.linspace(0, t, max(3, round(t / h)) + 1)
    )


def anchor_places(base: Parameters) -> Floats:
    d = base.row_distance
    rows = zip((-d, 0, d), ROWS[base.layout], strict=True)
    return np.array([(x, y) for x, count in rows for y in {0: (), 2: (d,), 3: (0, d)}[count]])
