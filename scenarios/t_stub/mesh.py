"""A quarter of one tee with its washer. The web's middle is x = 0, and the flange's face z = 0."""

import numpy as np

from ..meshing.bolt import Bolt
from ..meshing.grid import TOLERANCE, Floats, Indices, Mesh, graded_line, join, quads
from ..meshing.plate import Hole, plate_with_holes
from ..meshing.solid import extrude
from ..steel.high_strength import WASHER_THICKNESS
from .parameters import WASHER_RADII, Parameters

_RUN_OUT, _FILLET, _NOMINAL_DIAMETER = 5.0, 3.0, 22.0


def estimated_elements(tee: Parameters) -> float:
    plan = tee.flange_length * (tee.bolt_x + tee.edge_distance)
    volume = 4 * plan + 400 * (tee.flange_thickness + 20)
    return volume / tee.mesh_size / tee.mesh_size / tee.mesh_size


def quarter(tee: Parameters) -> Mesh:
    size = tee.mesh_size
    t, face, hole = tee.flange_thickness, tee.web_thickness / 2, tee.hole_diameter / 2
    inner, outer = WASHER_RADII
    radii = list(np.linspace(hole, outer, max(2, round((outer - hole) / size / 1.6)) + 1))
    box = tee.clear_room if tee.clear_room < 30 + 2 * size else 30.0
    around = 8 * max(2, round(4.5 * 2 / size))

    def along(x: Floats) -> Floats:
        """Finest at the weld's toe, where the flange hinges."""
        return size * np.minimum(1.25 + 0.12 * abs(x - tee.toe) / size, 3.3)

    plan = plate_with_holes(
        [0, face, tee.toe, tee.bolt_x + tee.edge_distance],
        tee.flange_length / 2,
        [Hole(tee.bolt_x, radii, tee.bolt_x - box, tee.bolt_x + box)],
        box,
        around,
        layers=max(1, round((box - outer) / size / 1.8)),
        x_spacing=along,
        y_spacing=lambda y: np.full_like(y, 3.3 * size),
    )
    layers = max(4, round(16 / size), round(t / size / 3))
    flange = extrude(plan, np.linspace(0, t, layers + 1))

    x = plan.centres()[:, 0]
    footprint = plan.without((x < face) | (x > tee.toe))
    rise = t + tee.toe - np.unique(footprint.points[:, 0].round(9))[::-1]
    weld = extrude(footprint, rise)
    weld = weld.without(_over_weld(tee, weld.centres()) > TOLERANCE)
    top = t + tee.weld_leg + 1.5 * tee.web_thickness
    above = graded_line([rise[-1], top], lambda z: 2 * size + 0.3 * (z - rise[-1]))
    web = extrude(plan.without(x > face), np.r_[rise, above[1:]])

    ring = _ring(plan, tee.bolt_x, [inner, *radii] if hole > inner + TOLERANCE else radii)
    washer = extrude(ring, np.linspace(t, t + WASHER_THICKNESS, max(2, round(4 / size)) + 1))
    return join([flange, weld, web, washer])


def _over_weld(tee: Parameters, points: Floats) -> Floats:
    return points[:, 0] + abs(points[:, 2]) - tee.toe - tee.flange_thickness


def sort_cells(tee: Parameters, mesh: Mesh) -> tuple[Indices, Indices, Indices]:
    """Of a mesh of such tees: the flange's hexahedra, the weld's wedges, and the elastic rest.

    The elements on the weld's slope are cut along it.
    """
    x, _, z = abs(mesh.centres()).T
    in_flange, in_weld = (
        z < tee.flange_thickness,
        (x > tee.web_thickness / 2) & (x < tee.toe),
    )
    sloping = in_weld & ~in_flange & (_over_weld(tee, mesh.centres()) > -TOLERANCE)
    halves = np.where(mesh.centres()[sloping, 2:] > 0, [3, 2, 7, 0, 1, 4], [4, 5, 0, 7, 6, 3])
    wedges = np.take_along_axis(mesh.cells[sloping], halves, axis=1)
    yields = in_flange | in_weld
    return mesh.cells[yields & ~sloping], wedges, mesh.cells[~yields]


def _ring(plan: Mesh, centre: float, radii: list[float]) -> Mesh:
    offsets = plan.points - (centre, 0)
    rim = offsets[abs(np.hypot(*offsets.T) - radii[-1]) < TOLERANCE] / radii[-1]
    rim = rim[np.argsort(-rim[:, 0])]
    return quads(np.array(radii)[:, None, None] * rim).moved((centre, 0))


def bolt(tee: Parameters) -> Bolt:
    grade, flange_thickness = tee.grade, tee.flange_thickness
    grip = 2 * (flange_thickness + WASHER_THICKNESS)
    length = 5 * round((2 * flange_thickness + grade.spare_length) / 5)
    thread = min(length - grade.thread_length, grip)
    profile = {0.0: _NOMINAL_DIAMETER}
    if grade.shank_diameter != _NOMINAL_DIAMETER:
        profile[_FILLET] = grade.shank_diameter
    profile[thread - _RUN_OUT] = grade.shank_diameter
    # Free thread too short for an element of its own is left to the run-out.
    profile |= dict.fromkeys(
        [thread, grip] if grip - thread >= 1.5 else [grip], grade.thread_diameter
    )
    return Bolt(list(profile.items()), 36.0, 14.0, grade.nut_height)
