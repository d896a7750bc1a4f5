"""An angle brace, bolted by one leg to a gusset, pulled until it breaks; bare or retrofitted.

After Kishiki, Kajima and Satsukawa, "Seismic retrofit for bolted angle connections using additional
member on the leg plate". Half the brace is modelled, up to its middle.
"""

from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np

import explicit as ex
from contact import Contact, Friction
from explicit._errors import require

from .._curves import has_fallen
from .._job import Job, Reference, View
from .._meshing.grid import TOLERANCE
from .._meshing.solid import side_by_side
from .._scenario import Scenario, Validation, parameter, size
from . import angle_results
from .angle_mesh import GUSSET_THICKNESS, Joint
from .angle_sections import SECTIONS, VALIDATION
from .bearing_steel import STEELS, TOUGHNESS, TOUGHNESS_SIZE, YOUNG, Coupon
from .t_stub_materials import BOLTS

_PRELOAD_TIME = 0.8e-3
# The pull's speeds and their times, for a model of this length. The eccentric load swings the brace
# sideways, so it must rise slowly until the joint slips.
_TIMES = 1e-3 * np.array([0, 10, 13, 22, 28, 33.5])
_SPEEDS, _LENGTH = np.array([0, 90, 175, 650, 1950, 5000]), 535.0
_FALL = 0.3


class AngleFracture(Scenario):
    name: ClassVar[str] = "angle-fracture"
    description: ClassVar[str] = "A bolted angle brace, bare or retrofitted, pulled until it breaks"
    validation: ClassVar[Validation] = VALIDATION
    steel_parameters: ClassVar[tuple[str, ...]] = Coupon._fields[:4]
    other_fittable: ClassVar[tuple[str, ...]] = ("erosion_strain", "friction")

    section: Literal["L65x6", "L75x6", "L90x7"] = parameter("L75x6", "", "with its steel and bolts")
    bolts: int = parameter(3, "", "between brace and gusset", ge=2, le=5)
    end_distance: float | None = size(None, "from a bolt to an end; none for the section's")
    pitch: float | None = size(None, "between bolts; none for the section's")
    retrofit_distance: float | None = parameter(
        None,
        "mm",
        "from the first existing bolt to the first joint bolt; none for the bare joint",
        ge=-1000,
        le=1000,
    )
    second_joint_bolt: Literal["behind", "ahead"] = parameter(
        "behind", "", "a pitch from the first, towards the end or towards the middle (assumed)"
    )
    friction: float = parameter(0.3, "", "on all faces (assumed)", ge=0, le=2)
    preload: float | None = parameter(None, "N", "of each bolt; none for the section's", ge=0)
    mesh_size: float = parameter(3.0, "mm", "of the elements where the brace cracks", gt=0, le=7)
    erosion_strain: float | None = parameter(
        None,
        "",
        "the angles' fracture strain in elements of 1 mm; none derives it from the steel",
        gt=0,
        le=100,
    )
    yield_stress: float | None = parameter(None, "MPa", "in place of the section's", ge=50, le=2500)
    tensile_strength: float | None = parameter(
        None, "MPa", "nominal, in place of the section's", ge=50, le=3000
    )
    uniform_elongation: float = parameter(0.16, "", "of the angles (assumed)", ge=0.01, le=1)
    plateau: float = parameter(
        STEELS["SS400"].plateau, "", "plastic strain where hardening starts (assumed)", ge=0, le=0.1
    )

    def _or_usual(self, name: str) -> Any:
        given = getattr(self, name)
        return getattr(SECTIONS[self.section], name) if given is None else given

    @property
    def _joint(self) -> Joint:
        spacing = self._or_usual("end_distance"), self._or_usual("pitch")
        section = SECTIONS[self.section]
        first, holes = self.retrofit_distance, []
        if first is not None:
            holes = [first, first + spacing[1] * (1 if self.second_joint_bolt == "ahead" else -1)]
        return Joint(section, self.bolts, *spacing, holes, self.mesh_size)

    @property
    def _coupon(self) -> Coupon:
        strengths = self._or_usual("yield_stress"), self._or_usual("tensile_strength")
        return Coupon(*strengths, self.uniform_elongation, self.plateau)

    @property
    def _fracture_strain(self) -> Any:
        given = self.erosion_strain
        return self._coupon.strain_after_work(TOUGHNESS) if given is None else given

    def laws(self) -> list[Any]:
        def steel(name: str, hardening: ex.Hardening, strain: Any) -> ex.Material:
            erosion = ex.Erosion(strain, strain / 5, None, -1 / 3, TOUGHNESS_SIZE)
            return ex.Material(hardening, YOUNG, erosion=erosion, name=name)

        gusset, bolt = STEELS["SS400"], BOLTS["10T"].strength
        return [
            self.or_from_file(steel("steel", self._coupon.hardening(), self._fracture_strain)),
            steel("gusset", gusset.hardening(), gusset.strain_after_work(TOUGHNESS)),
            steel("bolt", bolt.hardening(), TOUGHNESS / bolt.tensile_strength),
            Friction(self.friction),
        ]

    def estimated_elements(self) -> float:
        joint, h = self._joint, self.mesh_size
        return 4 * (joint.middle - joint.end) * joint.section.leg * 6 / h / h / h

    def job(self) -> Job:
        self._check()
        joint, (steel, gusset_steel, bolt_steel, friction) = self._joint, self.laws()
        fasteners = joint.fasteners()
        plates = [joint.brace(), joint.gusset(), *([joint.new_angle()] if joint.new_holes else [])]
        mesh, bodies = side_by_side([*plates, *(one.mesh for one in fasteners)])
        cells = np.split(mesh.cells, np.cumsum([len(plate.cells) for plate in plates]))
        materials = [steel, gusset_steel, steel][: len(plates)]
        x = mesh.points[:, 0]
        middle, clamped = x > joint.middle - TOLERANCE, x < joint.clamp + TOLERANCE
        # The brace's end on the line of the bolts, and the gusset under it.
        apart = np.linalg.norm(mesh.points - (joint.end, joint.section.leg / 2, 0), axis=1)
        overlap = [np.where(body, apart, np.inf).argmin() for body in bodies[:2]]
        sections = {
            f"bolt_{k + 1}_force": ex.Section(nodes, one.axis, one.centre, one.grip / 2)
            for k, (one, nodes) in enumerate(zip(fasteners, bodies[len(plates) :], strict=True))
        }
        tighten = [ex.Preload(name, self._or_usual("preload")) for name in sections]
        travel = 40 + 0.15 * (joint.middle - joint.end)
        span = _TIMES[-1] + (travel - np.trapezoid(_SPEEDS, _TIMES)) / _SPEEDS[-1]
        profile = ex.Amplitude.linear(list(zip(_TIMES / span, _SPEEDS, strict=True)))
        # A longer brace sways more slowly, and a short one holds little energy to set against its mass.
        slower = self.slowdown * max((joint.middle - joint.clamp) / _LENGTH, 1.1)
        duration, pull = span * slower, ex.Velocity(middle, "x", 1 / slower, profile)
        model = ex.Model(
            mesh.points,
            [
                ex.Solids(own, material, distortion_control=True)
                for own, material in zip(cells, [*materials, bolt_steel], strict=True)
            ],
            [
                ex.Step(_PRELOAD_TIME * self.slowdown, tighten, 2e4, 20),
                ex.Step(duration, [pull], samples=1000),
            ],
            [ex.Fix(clamped)],
            interactions=[
                Contact(
                    np.any(bodies[: len(plates)], axis=0),
                    x < np.inf,
                    friction=friction,
                    stiffness=2,
                )
            ],
            probes={
                "displacement": ex.Displacement(middle, "x"),
                "force": ex.Reaction(middle, "x"),
                "slip": ex.Displacement(overlap, "x", [1, -1]),
                **sections,
            },
            mass_scaling=ex.MassScaling(time_step=1.7e-7 * self.mesh_size),
        )
        leg, strength = joint.section.leg, self._coupon.tensile_strength
        reach = (joint.end, max([0.0, *joint.joint_holes]) + leg / 2)
        return Job(
            title="Bolted angle brace",
            model=model,
            curve=lambda history: {name: history[name] for name in ("displacement", "force")},
            is_done=lambda c: c["eroded_elements"][-1] > 0 and has_fallen(c["force"], _FALL, 3),
            expected_share=0.8,
            results=partial(
                angle_results.read, joint, strength, self.friction * self._or_usual("preload")
            ),
            design=angle_results.design(joint, strength),
            references=self._references(),
            assumptions=self._assumptions(),
            view=View((0.1, 1.0, 0.9), (sum(reach) / 2 + 20, leg / 3, 10), 0.45 * np.ptp(reach)),
            remedy_before_peak=f"The brace has stretched by {travel:.0f} mm; take the load as a lower bound.",
        )

    def _check(self) -> None:
        self._coupon.check()
        joint = self._joint
        washer = 2 * joint.section.bolt
        require(
            joint.pitch >= washer + 4,
            f"pitch leaves no room between washers of {washer:g} mm; give at least {washer + 4:g}.",
        )
        require(
            joint.end_distance >= washer / 2,
            f"The washer would stand over the end; give an end_distance of at least {washer / 2:g}.",
        )
        short = max(joint.existing_holes[-1], -2 * joint.pitch) - min(joint.joint_holes, default=0)
        require(
            short <= 0, f"A joint bolt would miss an angle; raise retrofit_distance by {short:g}."
        )
        require(
            joint.joint_holes or self.second_joint_bolt == "behind",
            "second_joint_bolt has no effect on the bare joint; set retrofit_distance too.",
        )
        most = BOLTS["10T"].strength.yield_stress * np.pi * joint.section.bolt**2 / 4
        require(
            self._or_usual("preload") < most, f"The bolts yield at {most:.0f} N; lower preload."
        )

    def _references(self) -> list[Reference]:
        return [
            Reference(label, [(None, one.published["test"][key])])
            for one in self.validation.specimens
            if self.is_specimen(one, "_layout", "_coupon")
            for label, key in (
                ("Peak of the test", "peak_force"),
                ("Its yield load", "yield_force"),
            )
        ]

    @property
    def _layout(self) -> tuple[Any, ...]:
        return self._joint[:-1]

    def _assumptions(self) -> list[str]:
        steel, section = self._coupon, SECTIONS[self.section]
        return [
            f"The angles yield at {steel.yield_stress:g} MPa, and after a plateau follow the power law "
            f"that necks at {steel.tensile_strength:g} MPa and an elongation of "
            f"{steel.uniform_elongation:g}. They have a root fillet of {section.root_fillet:g} mm.",
            f"An element of {TOUGHNESS_SIZE:g} mm fades from a plastic strain of "
            f"{self._fracture_strain:.2f}, counted only outside compression; larger ones sooner, by the "
            "root of their size. This is the bearing plate's rule. The usual 25 % would crack the holes "
            "long before the net section necks.",
            f"The F10T bolts start centred in holes of {section.hole:g} mm, and are shortened to "
            f"{self._or_usual('preload') / 1e3:g} kN. Head, nut and washers are one body with a plain shank.",
            f"The SS400 gusset is {GUSSET_THICKNESS:g} mm thick and three legs wide, and is clamped one "
            "leg behind the brace's end.",
            "Displacement is that of the brace's middle, four legs beyond the foremost bolt: half the "
            "specimen's. The middle is free to move sideways.",
            "Yield is where the first slope meets the tangent at 5 mm, with slip taken out.",
        ]
