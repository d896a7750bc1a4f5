"""A quarter of one tee with its washer. The web's middle is x = 0, and the flange's face z = 0."""

from typing import NamedTuple

import numpy as np

from .._meshing.grid import TOLERANCE, Floats, Indices, Mesh, graded_line, join, quads
from .._meshing.plate import Hole, plate_with_holes
from .._meshing.solid import extrude
from .t_stub_materials import WASHER_THICKNESS

WASHER_RADII = (11.5, 22.0)


class Tee(NamedTuple):
    flange_thickness: float
    flange_length: float
    web_thickness: float
    weld_leg: float
    bolt_distance: float
    edge_distance: float
    hole_diameter: float

    @property
    def toe(self) -> float:
        return self.web_thickness / 2 + self.weld_leg

    @property
    def bolt_x(self) -> float:
        return self.web_thickness / 2 + self.bolt_distance

    @property
    def clear_room(self) -> float:
        """From the bolt's axis to the nearest of the weld and the edges."""
        return min(self.bolt_x - self.toe, self.edge_distance, self.flange_length / 2)

    def mesh(self, size: float) -> Mesh:
        t, face, hole = self.flange_thickness, self.web_thickness / 2, self.hole_diameter / 2
        inner, outer = WASHER_RADII
        radii = list(np.linspace(hole, outer, max(2, round((outer - hole) / size / 1.6)) + 1))
        box = self.clear_room if self.clear_room < 30 + 2 * size else 30.0
        around = 8 * max(2, round(4.5 * 2 / size))

        def along(x: Floats) -> Floats:
            """Finest at the weld's toe, where the flange hinges."""
            return size * np.minimum(1.25 + 0.12 * abs(x - self.toe) / size, 3.3)

        plan = plate_with_holes(
            [0, face, self.toe, self.bolt_x + self.edge_distance],
            self.flange_length / 2,
            [Hole(self.bolt_x, radii, self.bolt_x - box, self.bolt_x + box)],
            box,
            around,
            layers=max(1, round((box - outer) / size / 1.8)),
            x_spacing=along,
            y_spacing=lambda y: np.full_like(y, 3.3 * size),
        )
        layers = max(4, round(16 / size), round(t / size / 3))
        flange = extrude(plan, np.linspace(0, t, layers + 1))

        x = plan.centres()[:, 0]
        footprint = plan.without((x < face) | (x > self.toe))
        rise = t + self.toe - np.unique(footprint.points[:, 0].round(9))[::-1]
        weld = extrude(footprint, rise)
        weld = weld.without(self._over_weld(weld.centres()) > TOLERANCE)
        top = t + self.weld_leg + 1.5 * self.web_thickness
        above = graded_line([rise[-1], top], lambda z: 2 * size + 0.3 * (z - rise[-1]))
        web = extrude(plan.without(x > face), np.r_[rise, above[1:]])

        ring = _ring(plan, self.bolt_x, [inner, *radii] if hole > inner + TOLERANCE else radii)
        washer = extrude(ring, np.linspace(t, t + WASHER_THICKNESS, max(2, round(4 / size)) + 1))
        return join([flange, weld, web, washer])

    def _over_weld(self, points: Floats) -> Floats:
        return points[:, 0] + abs(points[:, 2]) - self.toe - self.flange_thickness

    def sort_cells(self, mesh: Mesh) -> tuple[Indices, Indices, Indices]:
        """Of a mesh of such tees: the flange's hexahedra, the weld's wedges, and the elastic rest.

        The elements on the weld's slope are cut along it.
        """
        x, _, z = abs(mesh.centres()).T
        in_flange, in_weld = (
            z < self.flange_thickness,
            (x > self.web_thickness / 2) & (x < self.toe),
        )
        sloping = in_weld & ~in_flange & (self._over_weld(mesh.centres()) > -TOLERANCE)
        halves = np.where(mesh.centres()[sloping, 2:] > 0, [3, 2, 7, 0, 1, 4], [4, 5, 0, 7, 6, 3])
        wedges = np.take_along_axis(mesh.cells[sloping], halves, axis=1)
        yields = in_flange | in_weld
        return mesh.cells[yields & ~sloping], wedges, mesh.cells[~yields]


def _ring(plan: Mesh, centre: float, radii: list[float]) -> Mesh:
    offsets = plan.points - (centre, 0)
    rim = offsets[abs(np.hypot(*offsets.T) - radii[-1]) < TOLERANCE] / radii[-1]
    rim = rim[np.argsort(-rim[:, 0])]
    return quads(np.array(radii)[:, None, None] * rim).moved((centre, 0))
