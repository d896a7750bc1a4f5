"""A plate pulled against one rigid bolt, or two in line, until it is past its peak load.

After Tamai, Yamashita and Kiriyama, "On new fastener using half-moon shaped bolt for high-strength
members, part 5". A quarter is modelled. The hole nearest the end is at the origin, and the plate
is pulled along x.
"""

from typing import Any, ClassVar, Literal

import numpy as np

import explicit as ex
from contact import Friction, RigidCylinder
from explicit._errors import require

from .._curves import has_fallen, offset_yield
from .._job import Columns, Cylinder, Job, Outcome, Reference, View
from .._meshing.grid import TOLERANCE
from .._scenario import Scenario, Validation, parameter, size
from . import bearing_tests
from .bearing_mesh import HELD_AT, Plate
from .bearing_steel import STEELS, TOUGHNESS, YOUNG, Coupon
from .pulling import quickening, share_of_time

_FIRST_TRAVEL = 0.3
_FALL = 0.9
# Yield is read where the hole has stretched for good by this share of the bolt's diameter.
_YIELD_OFFSET = 0.01


class BearingPlate(Scenario):
    name: ClassVar[str] = "bearing-plate"
    description: ClassVar[str] = "A plate pulled against one or two rigid bolts, past its peak load"
    validation: ClassVar[Validation] = bearing_tests.VALIDATION
    steel_parameters: ClassVar[tuple[str, ...]] = Coupon._fields[:4]
    other_fittable: ClassVar[tuple[str, ...]] = ("erosion_strain", "friction")

    steel: Literal["SS400", "SM490", "SA440", "H-SA700"] = parameter("SS400", "", "of the plate")
    thickness: float = size(9.1, "of the plate")
    width: float = size(140, "of the plate")
    hole_diameter: float = parameter(18, "mm", "of the holes", gt=0, le=60)
    bolt_diameter: float = size(16, "of the rigid bolts")
    end_distance: float = size(48, "from the first hole's centre to the end")
    bolts: int = parameter(1, "", "in line with the load", ge=1, le=2)
    pitch: float = size(40, "between two bolts")
    friction: float = parameter(0.25, "", "between bolt and hole", ge=0, le=2)
    mesh_size: float = size(0.9, "of the elements round the holes; half that for a short end")
    stop_at: float | None = size(None, "displacement at which to stop; none runs past the peak")
    nominal_diameter: float | None = size(None, "for the formulas and α; none for bolt_diameter")
    bolt_yield_stress: float = parameter(900, "MPa", "for the design formula only (assumed)", gt=0)
    erosion_strain: float | None = parameter(
        None,
        "",
        "fracture strain outside compression; none derives it from the steel",
        gt=0,
        le=100,
    )
    yield_stress: float | None = parameter(None, "MPa", "in place of the steel's", ge=50, le=2500)
    tensile_strength: float | None = parameter(
        None, "MPa", "nominal, in place of the steel's", ge=50, le=3000
    )
    uniform_elongation: float | None = parameter(None, "", "in place of the steel's", ge=0.01, le=1)
    plateau: float | None = parameter(
        None, "", "plastic strain where hardening starts, in place of the steel's", ge=0, le=0.1
    )

    @property
    def _coupon(self) -> Coupon:
        own = {key: getattr(self, key) for key in self.steel_parameters}
        return STEELS[self.steel]._replace(**{k: v for k, v in own.items() if v is not None})

    @property
    def _nominal(self) -> float:
        return self.nominal_diameter or self.bolt_diameter

    @property
    def _plate(self) -> Plate:
        return Plate(*(getattr(self, name) for name in Plate._fields))

    @property
    def _fracture_strain(self) -> Any:
        given = self.erosion_strain
        return self._coupon.strain_after_work(TOUGHNESS) if given is None else given

    def laws(self) -> list[Any]:
        strain = self._fracture_strain
        erosion = ex.Erosion(strain, strain / 5, compression_cutoff=-1 / 3)
        steel = ex.Material(self._coupon.hardening(), YOUNG, erosion=erosion)
        return [self.or_from_file(steel), Friction(self.friction)]

    def estimated_elements(self) -> float:
        length, h = self.end_distance + self._plate.hole_places[-1] + 50, self._plate.element_size
        return length * self.hole_diameter * self.thickness / 8 / h / h / self.mesh_size

    def job(self) -> Job:
        self._check()
        steel, friction = self.laws()
        plate, radius = self._plate, self.bolt_diameter / 2
        mesh, last_hole = plate.mesh(), plate.hole_places[-1]
        x, y, z = mesh.points.T
        grip = x > x.max() - TOLERANCE
        travel = float(np.clip(0.8 * (self.end_distance + last_hole / 2), 2 * radius, 8 * radius))
        # The bolts start against the end side of their holes.
        places = plate.hole_places - (self.hole_diameter / 2 - radius)
        bolts = [
            RigidCylinder(
                (y < 2 * radius) & (x < place + radius) & (x > place - travel - 2 * radius),
                (place, 0, 0),
                (0, 0, 1),
                radius,
                friction=friction,
                stiffness=5,
                name=f"bolt_{k + 1}",
            )
            for k, place in enumerate(places)
        ]
        duration = 9e-3 * np.cbrt(travel) * self.slowdown
        pull = ex.Velocity(grip, "x", travel / duration, quickening(_FIRST_TRAVEL / travel))
        model = ex.Model(
            mesh.points,
            [ex.Solids(mesh.cells, steel, distortion_control=True)],
            [ex.Step(duration, [pull], samples=600)],
            [ex.Symmetry(y < TOLERANCE, "y"), ex.Symmetry(z < TOLERANCE, "z")],
            interactions=bolts,
            probes={"displacement": ex.Displacement(grip, "x")},
            mass_scaling=ex.MassScaling(time_step=2e-7 * self.mesh_size),
        )

        def curve(history: Columns) -> Columns:
            # At the bolts the force is free of the plate's inertia.
            force = -4 * sum(history[f"{bolt.name}_force_x"] for bolt in bolts)
            return {"displacement": history["displacement"], "force": force}

        return Job(
            title="Plate in bearing",
            model=model,
            curve=curve,
            is_done=self._is_done,
            expected_share=share_of_time(
                (self.stop_at or 0.65 * travel) / travel, _FIRST_TRAVEL / travel
            ),
            results=self._results,
            design=self._design(),
            references=self._references(),
            assumptions=self._assumptions(),
            view=View(
                (-0.35, -0.6, 1.0),
                (last_hole / 2, 0, 0),
                0.7 * max(self.end_distance + last_hole, 3 * self.hole_diameter),
                mirrors=[(0, 1, 0), (0, 0, 1)],
                pins=[Cylinder((p, 0, 0), (0, 0, 1), radius, 3 * self.thickness) for p in places],
            ),
            remedy_before_peak="Raise stop_at."
            if self.stop_at
            else "The hole has stretched as far as a mesh can follow; take the load as a lower bound.",
        )

    def _is_done(self, curve: Columns) -> bool:
        reached = curve["displacement"][-1]
        fallen = reached > self.bolt_diameter / 20 and has_fallen(curve["force"], _FALL, 10)
        return bool(fallen or reached > (self.stop_at or np.inf))

    def _check(self) -> None:
        self._coupon.check()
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
            left = room - self.hole_diameter / 2
            require(
                left >= self.mesh_size,
                f"{name} leaves {left:.3g} mm of steel beside a hole, under one element. "
                f"Raise {name}, or lower hole_diameter or mesh_size.",
            )

    def _design(self) -> dict[str, Any]:
        """The yield strength of the joint, with the bolts in double shear."""
        area, per_length = np.pi * self._nominal**2 / 4, self.thickness * self._coupon.yield_stress
        strengths = {
            "bolt_shear": self.bolts * 2 * area * self.bolt_yield_stress / np.sqrt(3),
            "net_section": (self.width - self.hole_diameter) * per_length,
            "bearing": 1.875 * self._bearing_unit,
            "tear_out": (self._plate.hole_places[-1] + self.end_distance) * per_length,
        }
        mode = min(strengths, key=strengths.__getitem__)
        return {**strengths, "strength": strengths[mode], "mode": mode}

    @property
    def _bearing_unit(self) -> float:
        strength = min(self._coupon.yield_stress, 0.7 * self._coupon.tensile_strength)
        return self.bolts * self._nominal * self.thickness * strength

    def _results(self, outcome: Outcome) -> dict[str, Any]:
        displacement, force = outcome.curve["displacement"], outcome.curve["force"]
        offset = _YIELD_OFFSET * self.bolt_diameter
        yield_force = offset_yield(displacement, force, self._design()["strength"] / 3, offset)
        return {
            "failure_mode": _failure_mode(outcome.final.snapshot),
            "yield_force": yield_force,
            "bearing_coefficient": yield_force and yield_force / self._bearing_unit,
        }

    def _references(self) -> list[Reference]:
        keys = ("_coupon", "bolt_diameter", *Plate._fields[:5], *["pitch"] * (self.bolts - 1))
        labels = {"test": "Peak of the test", "authors' model": "Peak in the authors' model"}
        return [
            Reference(labels[source], [(None, values["peak_force"])])
            for one in self.validation.specimens
            if self.is_specimen(one, *keys)
            for source, values in one.published.items()
        ]

    def _assumptions(self) -> list[str]:
        steel = self._coupon
        return [
            f"The steel yields at {steel.yield_stress:g} MPa, and after its plateau follows the power "
            f"law that necks at {steel.tensile_strength:g} MPa and an elongation of "
            f"{steel.uniform_elongation:g}.",
            f"An element fades from a plastic strain of {self._fracture_strain:.2f}, counted only outside "
            "compression. The usual 25 % would remove the crushed steel in front of the bolt at once.",
            "The bolts are rigid and start in touch with their holes. There is no preload, and no cover "
            "plate keeps the steel from piling up or the plate from curling; it stays in its plane.",
            f"Displacement is that of the plate {HELD_AT:g} mm from the last hole.",
            f"Yield is where the curve has left its first slope by {_YIELD_OFFSET:.0%} of the "
            "bolt's diameter.",
        ]


def _failure_mode(fields: ex.Snapshot) -> str:
    """By what has stayed behind with the bolt: the whole end, a plug of it, or none of it."""
    x, y, _ = fields.points.T
    corner, middle = fields.displacement[[np.argmin(x - y), np.argmin(x + y)], 0]
    grip = fields.displacement[np.argmax(x), 0]
    return "net_section" if corner < grip / 2 else "tear_out" if middle < 0.7 * grip else "bearing"
