"""A quarter of the bearing plate, meshed for the crushing in front of its bolts.

Steel there is squeezed along the load and spreads sideways round the bolt. So, the longer the
end distance, the more the elements start long along the load and narrow near the centre line.
A short end fails before much crushing, and gets small, even elements instead.
"""

from typing import NamedTuple

import numpy as np

from .._meshing.grid import Floats, Mesh
from .._meshing.plate import Hole, plate_with_holes
from .._meshing.solid import extrude

# From the last hole to where the plate is held.
HELD_AT = 100.0


class Plate(NamedTuple):
    thickness: float
    width: float
    hole_diameter: float
    end_distance: float
    bolts: int
    pitch: float
    mesh_size: float

    @property
    def hole_places(self) -> Floats:
        return self.pitch * np.arange(self.bolts, dtype=float)

    def _by_ligament(self, short: float, long: float) -> float:
        ligament = self.end_distance / self.hole_diameter - 0.5
        return float(np.interp(ligament, [0.75, 1.9], [short, long]))

    @property
    def element_size(self) -> float:
        """Round the holes."""
        return self.mesh_size * self._by_ligament(0.5, 1.0)

    def mesh(self) -> Mesh:
        h, radius, places = self.element_size, self.hole_diameter / 2, self.hole_places
        around, usual = 8 * max(2, round(2 * np.pi * radius / h / 8)), 1.9 * radius
        length, box_size = h * self._by_ligament(1.1, 2.0), 8 * usual / around

        def reach(room: float) -> float:
            """A box takes in an edge that would leave only a sliver outside it."""
            return room if room < usual + length else usual

        ends = [self.end_distance, *[self.pitch / 2] * (2 * self.bolts - 2), HELD_AT]
        holes = [
            Hole(x, [radius], x - reach(ends[2 * k]), x + reach(ends[2 * k + 1]))
            for k, x in enumerate(places)
        ]
        half_box = reach(self.width / 2)
        plan = plate_with_holes(
            [-self.end_distance, places[-1] + HELD_AT],
            self.width / 2,
            holes,
            half_box,
            around,
            layers=max(2, round((min(half_box, reach(self.end_distance)) - radius) / length)),
            x_spacing=lambda x: length + 0.4 * np.maximum(x - holes[-1].right, 0),
            y_spacing=lambda y: box_size + 0.3 * (y - half_box),
            crowding=self._by_ligament(0.0, 0.8),
        )
        layers = max(2, round(self.thickness / 2 / (1.7 * self.mesh_size)))
        return extrude(plan, np.linspace(0, self.thickness / 2, layers + 1))
