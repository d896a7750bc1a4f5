"""The angle joint's bodies. The brace runs along x, from its first bolt at x = 0 to its middle.

The gusset's face is z = 0. The brace's heel is the x axis, its connected leg lies along y, and its
outstanding leg along z. The retrofit angle is its mirror image in y.
"""

from typing import NamedTuple

import numpy as np

from .._meshing.bolt import Bolt
from .._meshing.grid import Floats, Mesh
from .._meshing.pierced import Spacing, pierced, stations
from .._meshing.solid import extrude
from .angle_sections import WASHER_THICKNESS, Section

GUSSET_THICKNESS = 9.0
_CLEAR_LEGS = 4
# Against the elements where the brace cracks: those round its other holes, and in other plates.
_NEAR_HOLES, _OTHER_PLATES = 1.4, 1.8


class Fastener(NamedTuple):
    mesh: Mesh
    centre: tuple[float, float, float]
    axis: str
    grip: float


class Joint(NamedTuple):
    section: Section
    bolts: int
    end_distance: float
    pitch: float
    # The first joint bolt's x, then the second's; none for the bare joint.
    joint_holes: list[float]
    mesh_size: float

    @property
    def existing_holes(self) -> list[float]:
        return [-k * self.pitch for k in range(self.bolts)]

    @property
    def new_holes(self) -> list[float]:
        return [-self.pitch, -2 * self.pitch] if self.joint_holes else []

    @property
    def end(self) -> float:
        return self.existing_holes[-1] - self.end_distance

    @property
    def middle(self) -> float:
        return max([0.0, *self.joint_holes]) + _CLEAR_LEGS * self.section.leg

    @property
    def clamp(self) -> float:
        return min(self.existing_holes + self.new_holes) - self.end_distance - self.section.leg

    @property
    def _reach(self) -> float:
        return min(0.8 * self.section.hole, self.pitch / 2, self.end_distance)

    def brace(self) -> Mesh:
        h, reach = self.mesh_size, self._reach
        cracks = [0.0, max(self.joint_holes, default=0.0)]
        last = max([0.0, *self.joint_holes]) + reach

        def spacing(x: Floats) -> Floats:
            apart = np.maximum(np.maximum(min(cracks) - x, x - max(cracks)) - reach, 0)
            limit = _NEAR_HOLES * h + 0.15 * np.maximum(x - last, 0)
            return np.minimum(h + 0.15 * apart, np.minimum(limit, 6 * h))

        layers = max(2, round(1.4 * self.section.thickness / h))
        return self._angle([self.end, self.middle], self.existing_holes, spacing, h, layers)

    def new_angle(self) -> Mesh:
        h = self._coarse_size
        ends = [self.new_holes[-1] - self.end_distance, max(self.joint_holes) + self.end_distance]
        mesh = self._angle(ends, self.new_holes, lambda x: np.full_like(x, h), h, 2)
        return Mesh(mesh.points * [1, -1, 1], np.roll(mesh.cells, 4, axis=1))

    @property
    def _coarse_size(self) -> float:
        return min(_OTHER_PLATES * self.mesh_size, self.section.hole / 2.5)

    def _angle(
        self, ends: list[float], holes: list[float], spacing: Spacing, size: float, layers: int
    ) -> Mesh:
        """Meshed flat, with the outstanding leg at negative y, then folded round the root."""
        leg, t, fillet = self.section[:3]
        centres = [(x, leg / 2) for x in holes] + [(x, -leg / 2) for x in self.joint_holes]
        xs = stations(ends, self._box_edges([x for x, _ in centres]), spacing)
        half = stations(
            [0, leg],
            [*self._box_edges([leg / 2]), t + fillet],
            lambda y: np.full_like(y, 1.1 * size),
        )
        plan = pierced(xs, np.r_[-half[:0:-1], half], centres, self.section.hole / 2, self._reach)
        flat = extrude(plan, np.linspace(0, 1, layers + 1))
        x, y, depth = flat.points.T
        turn = np.pi / 4 * np.maximum(1 - abs(y) / (t + fillet), 0)
        inner = np.maximum(abs(y), t + fillet) - fillet * np.sin(turn)
        along = abs(y) + depth * (inner - abs(y))
        up = depth * (t + fillet * (1 - np.cos(turn)))
        return Mesh(np.c_[x, np.where(y < 0, up, along), np.where(y < 0, along, up)], flat.cells)

    def _box_edges(self, centres: list[float]) -> list[float]:
        return [centre + side * self._reach for centre in centres for side in (-1, 1)]

    def gusset(self) -> Mesh:
        leg, h = self.section.leg, self._coarse_size
        centres = [(x, leg / 2) for x in self.existing_holes] + [
            (x, -leg / 2) for x in self.new_holes
        ]
        lines = []
        for ends, places in zip(
            ([self.clamp, self.end_distance], [-1.5 * leg, 1.5 * leg]),
            np.array(centres).T,
            strict=True,
        ):

            def spacing(s: Floats, places: Floats = places) -> Floats:
                apart = np.maximum(abs(s[:, None] - places).min(1) - self._reach, 0)
                return np.minimum(h + 0.3 * apart, 2.5 * h)

            lines.append(stations(ends, self._box_edges(list(places)), spacing))
        plan = pierced(lines[0], lines[1], centres, self.section.hole / 2, self._reach)
        return extrude(plan, np.linspace(-GUSSET_THICKNESS, 0, max(2, round(11 / h)) + 1))

    def fasteners(self) -> list[Fastener]:
        """The existing bolts, the new angle's, then the joint bolts."""
        leg, t = self.section[:2]
        height, flat = (t - GUSSET_THICKNESS) / 2, ("z", t + GUSSET_THICKNESS)
        places = [((x, leg / 2, height), *flat) for x in self.existing_holes]
        places += [((x, -leg / 2, height), *flat) for x in self.new_holes]
        places += [((x, 0.0, leg / 2), "y", 2 * t) for x in self.joint_holes]
        return [Fastener(self._bolt(*place[1:]).moved(place[0]), *place) for place in places]

    def _bolt(self, axis: str, grip: float) -> Mesh:
        diameter = self.section.bolt
        heights = (share * diameter + WASHER_THICKNESS for share in (0.63, 1.0))
        shape = Bolt([(0, diameter), (grip, diameter)], 2 * diameter, *heights)
        mesh = shape.mesh(min(self.mesh_size, diameter / 5), whole=True)
        return mesh if axis == "z" else Mesh(np.roll(mesh.points, -1, axis=1), mesh.cells)
