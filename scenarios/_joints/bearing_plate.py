"""A plate pulled against one rigid bolt, or two in line, until it is past its peak load.

After Tamai, Yamashita and Kiriyama, "On new fastener using half-moon shaped bolt for high-strength
members, part 5". A quarter is modelled. The hole nearest the end is at the origin, and the plate
is pulled along x.
"""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import field_validator

import explicit as ex
from contact import Friction, RigidCylinder
from explicit._errors import require

from .._curves import first_crossing, has_fallen, offset_yield
from .._job import Columns, Cylinder, Job, Outcome, Reference, View
from .._meshing.grid import TOLERANCE, Floats, Mesh
from .._meshing.plate import Hole, plate_with_holes
from .._meshing.solid import extrude
from .._scenario import Scenario, Validation, parameter, size
from . import bearing_tests
from .bearing_steel import STEELS, YOUNG, Coupon
from .pulling import quickening, share_of_time

_HELD_AT = 100.0
_FIRST_TRAVEL = 0.3
import os
E=lambda k,d:float(os.environ.get(k,d))
_FALL = 0.9


class BearingPlate(Scenario):
    name: ClassVar[str] = "bearing-plate"
    description: ClassVar[str] = "A plate pulled against one or two rigid bolts, past its peak load"
    validation: ClassVar[Validation] = bearing_tests.VALIDATION

    steel: Literal["SS400", "SM490", "SA440", "H-SA700"] = parameter("SS400", "", "of the plate")
    thickness: float = size(9.1, "of the plate")
    width: float = size(140, "of the plate")
    hole_diameter: float = size(18, "of the holes")
    bolt_diameter: float = size(16, "of the rigid bolts")
    end_distance: float = size(48, "from the first hole's centre to the end")
    bolts: int = parameter(1, "", "in line with the load", ge=1, le=2)
    pitch: float = size(40, "between two bolts")
    friction: float = parameter(0.25, "", "between bolt and hole", ge=0, le=2)
    mesh_size: float = size(0.9, "of the elements round the holes")
    erosion_strain: float | None = parameter(
        None, "", "fracture strain outside compression; none derives it from the steel", gt=0, le=100
    )
    yield_stress: float | None = parameter(None, "MPa", "in place of the steel's", ge=50, le=2500)
    tensile_strength: float | None = parameter(None, "MPa", "nominal, in place of the steel's", ge=50, le=3000)
    uniform_elongation: float | None = parameter(None, "", "in place of the steel's", ge=0.01, le=1)
    plateau: float | None = parameter(
        None, "", "plastic strain where hardening starts, in place of the steel's", ge=0, le=0.1
    )

    @property
    def coupon(self) -> Coupon:
        own = {key: getattr(self, key) for key in Coupon._fields[:4]}
        return STEELS[self.steel]._replace(**{k: v for k, v in own.items() if v is not None})

    @property
    def _hole_places(self) -> Floats:
        return self.pitch * np.arange(self.bolts, dtype=float)

    @property
    def _fracture_strain(self) -> float:
        return self.erosion_strain or self.coupon.strain_after_work(E("W",520))

    def estimated_elements(self) -> float:
        length = self.end_distance + self._hole_places[-1] + _HELD_AT
        return length * self.width * self.thickness / 40 / self.mesh_size / self.mesh_size / self.mesh_size

    def job(self) -> Job:
        self._check()
        mesh = self._mesh()
        x, y, z = mesh.points.T
        grip = x > x.max() - TOLERANCE
        # The bolts start against the end side of their holes.
        places = self._hole_places - (self.hole_diameter - self.bolt_diameter) / 2
        travel = 0.8 * (self.end_distance + self._hole_places[-1] / 2)
        travel = float(np.clip(travel, self.bolt_diameter, 4 * self.bolt_diameter))
        friction, radius = Friction(self.friction), self.bolt_diameter / 2
        bolts = [
            RigidCylinder(
                (y < 2 * radius) & (x < place + radius) & (x > place - travel - 2 * radius),
                (place, 0, 0),
                (0, 0, 1),
                radius,
                friction=friction,
                stiffness=3,
                name=f"bolt_{k + 1}",
            )
            for k, place in enumerate(places)
        ]
        duration = E("DUR",9e-3) * np.cbrt(travel) * self.slowdown
        pull = ex.Velocity(grip, "x", travel / duration, quickening(_FIRST_TRAVEL / travel))
        erosion = ex.Erosion(self._fracture_strain, E("BAND",.2) * self._fracture_strain, compression_cutoff=-1 / 3)
        model = ex.Model(
            mesh.points,
            [ex.Solids(mesh.cells, ex.Material(self.coupon.hardening(), YOUNG, erosion=erosion), distortion_control=True)],
            [ex.Step(duration, [pull], samples=600)],
            [ex.Symmetry(y < TOLERANCE, "y"), ex.Symmetry(z < TOLERANCE, "z")],
            interactions=bolts,
            probes={"displacement": ex.Displacement(grip, "x"), "quarter_force": ex.Reaction(grip, "x")},
            mass_scaling=ex.MassScaling(time_step=E("DT",1.5e-7) * self.mesh_size),
        )
        reach = max(self.end_distance + self._hole_places[-1], 3 * self.hole_diameter)
        return Job(
            title="Plate in bearing",
            model=model,
            curve=lambda h: {"displacement": h["displacement"], "force": -4 * sum(h[f"{b.name}_force_x"] for b in bolts)},
            is_done=self._is_past_peak,
            expected_share=share_of_time(0.6, _FIRST_TRAVEL / travel),
            results=self._results,
            design=self._design(),
            references=self._references(),
            assumptions=self._assumptions(),
            view=View(
                (-0.35, -0.6, 1.0),
                (self._hole_places[-1] / 2 - self.end_distance / 5, 0, 0),
                0.8 * reach,
                mirrors=[(0, 1, 0), (0, 0, 1)],
                pins=[Cylinder((p, 0, 0), (0, 0, 1), radius, 2 * self.thickness) for p in places],
            ),
            remedy_before_peak="The hole has stretched as far as this mesh can follow; take the load as a lower bound.",
        )

    def _is_past_peak(self, curve: Columns) -> bool:
        return curve["displacement"][-1] > self.bolt_diameter / 20 and has_fallen(curve["force"], _FALL, 10)

    def _check(self) -> None:
        coupon, radius = self.coupon, self.hole_diameter / 2
        require(
            coupon.tensile_strength > coupon.yield_stress,
            f"tensile_strength ({coupon.tensile_strength:g}) must be above yield_stress "
            f"({coupon.yield_stress:g}); set both for a steel of your own.",
        )
        require(
            np.log1p(coupon.uniform_elongation) > coupon.plateau + 0.005,
            "The steel would neck before it hardens. Raise uniform_elongation, or lower plateau.",
        )
        require(
            self.bolt_diameter <= self.hole_diameter,
            f"A bolt of {self.bolt_diameter:g} mm does not fit its hole. Raise hole_diameter.",
        )
        require(
            self.mesh_size <= self.bolt_diameter / 3,
            "The mesh is too coarse to follow the bolt. Keep mesh_size under a third of bolt_diameter.",
        )
        rooms = {"end_distance": self.end_distance, "width": self.width / 2}
        for name, room in (rooms | {"pitch": self.pitch / 2} if self.bolts > 1 else rooms).items():
            require(
                room - radius >= self.mesh_size,
                f"{name} leaves {room - radius:.3g} mm of steel beside a hole, under one element. "
                f"Raise {name}, or lower hole_diameter or mesh_size.",
            )
        require(radius < _HELD_AT / 3, f"The plate is held {_HELD_AT:g} mm from the hole. Lower hole_diameter.")

    def _mesh(self) -> Mesh:
        h, radius, places = self.mesh_size, self.hole_diameter / 2, self._hole_places
        around = 8 * max(2, round(2 * np.pi * radius / h / 8))
        usual = 1.9 * radius

        def reach(room: float) -> float:
            """A box takes in an edge that would leave only a sliver outside it."""
            return room if room < usual + 1.5 * h else usual

        ends = [self.end_distance, *[self.pitch / 2] * (2 * self.bolts - 2), _HELD_AT]
        holes = [
            Hole(x, [radius], x - reach(ends[2 * k]), x + reach(ends[2 * k + 1])) for k, x in enumerate(places)
        ]
        half_box = reach(self.width / 2)
        box_size = 2 * usual / (around // 4)
        plate = plate_with_holes(
            [-self.end_distance, places[-1] + _HELD_AT],
            self.width / 2,
            holes,
            half_box,
            around,
            layers=max(1, round((min(half_box, reach(self.end_distance)) - radius) / (h * np.clip((self.end_distance - radius) / 16, 0.7, E("RAD",2))))),
            x_spacing=lambda x: h * np.clip((self.end_distance - radius) / 16, 0.7, E("RAD",2)) + 0.3 * np.maximum(x - holes[-1].right, 0),
            y_spacing=lambda y: box_size + 0.25 * (y - half_box),
            crowding=E("CR",.9),
        )
        layers = int(E("NZ",3))
        return extrude(plate, np.linspace(0, self.thickness / 2, layers + 1))

    def _design(self) -> dict[str, Any]:
        """The yield strength of the joint. The bolts are rigid, so their shear is left out."""
        steel, t = self.coupon, self.thickness
        strengths = {
            "net_section": (self.width - self.hole_diameter) * t * steel.yield_stress,
            "bearing": 1.875 * self._bearing_unit,
            "tear_out": (self._hole_places[-1] + self.end_distance) * t * steel.yield_stress,
        }
        mode = min(strengths, key=strengths.__getitem__)
        return {**strengths, "strength": strengths[mode], "mode": mode}

    @property
    def _bearing_unit(self) -> float:
        strength = min(self.coupon.yield_stress, 0.7 * self.coupon.tensile_strength)
        return self.bolts * self.bolt_diameter * self.thickness * strength

    def _results(self, outcome: Outcome) -> dict[str, Any]:
        yield_force = offset_yield(outcome.curve["displacement"], outcome.curve["force"], 0.02 * self.bolt_diameter)
        return {
            "failure_mode": "tear_out",
            "yield_force": yield_force,
            "bearing_coefficient": yield_force and yield_force / self._bearing_unit,
        }

    def _references(self) -> list[Reference]:
        return []

    def _assumptions(self) -> list[str]:
        return []
