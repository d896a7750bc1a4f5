"""A quarter of the bearing plate, meshed for the crushing in front of its bolts.

Steel there is squeezed along the load and spreads sideways round the bolt. So, the longer the
end distance, the more the elements start long along the load and narrow near the centre line.
A short end fails before much crushing, and gets small, even elements instead.
"""

import numpy as np

from ..meshing.grid import Mesh
from ..meshing.plate import Hole, plate_with_holes
from ..meshing.solid import extrude
from .parameters import Parameters

# From the last hole to where the plate is held.
HELD_AT = 100.0


def estimated_elements(plate: Parameters) -> float:
    length, h = plate.end_distance + plate.hole_places[-1] + 50, _element_size(plate)
    return length * plate.hole_diameter * plate.thickness / 8 / h / h / plate.mesh_size


def _by_ligament(plate: Parameters, short: float, long: float) -> float:
    ligament = plate.end_distance / plate.hole_diameter - 0.5
    return float(np.interp(ligament, [0.75, 1.9], [short, long]))


def _element_size(plate: Parameters) -> float:
    """Round the holes."""
    return plate.mesh_size * _by_ligament(plate, 0.5, 1.0)


def quarter(plate: Parameters) -> Mesh:
    h, radius, places = _element_size(plate), plate.hole_diameter / 2, plate.hole_places
    around, usual = 8 * max(2, round(2 * np.pi * radius / h / 8)), 1.9 * radius
    length, box_size = h * _by_ligament(plate, 1.1, 2.0), 8 * usual / around

    def reach(room: float) -> float:
        """A box takes in an edge that would leave only a sliver outside it."""
        return room if room < usual + length else usual

    ends = [plate.end_distance, *[plate.pitch / 2] * (2 * plate.bolts - 2), HELD_AT]
    holes = [
        Hole(x, [radius], x - reach(ends[2 * k]), x + reach(ends[2 * k + 1]))
        for k, x in enumerate(places)
    ]
    half_box = reach(plate.width / 2)
    plan = plate_with_holes(
        [-plate.end_distance, places[-1] + HELD_AT],
        plate.width / 2,
        holes,
        half_box,
        around,
        layers=max(2, round((min(half_box, reach(plate.end_distance)) - radius) / length)),
        x_spacing=lambda x: length + 0.4 * np.maximum(x - holes[-1].right, 0),
        y_spacing=lambda y: box_size + 0.3 * (y - half_box),
        crowding=_by_ligament(plate, 0.0, 0.8),
    )
    layers = max(2, round(plate.thickness / 2 / (1.7 * plate.mesh_size)))
    return extrude(plan, np.linspace(0, plate.thickness / 2, layers + 1))
