"""Two tees, flange to flange, bolted with preload and pulled apart by their webs.

After Sugimoto, Moriyama, Kimura, Tsuzaki and Yamaguchi (2025), "Numerical study on tensile type
bolted joints using 1700MPa class ultra-high strength bolts exciting yield at the thin shank
part". A quarter is modelled, with half a bolt. All forces are per bolt.
"""

from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np

import explicit as ex
from contact import Contact, Friction
from explicit._errors import require

from .._curves import has_fallen
from .._job import Columns, Job, Reference, View
from .._meshing.grid import TOLERANCE, Mesh
from .._meshing.solid import side_by_side, upside_down
from .._scenario import Scenario, Validation, parameter, size
from . import t_stub_results, t_stub_study
from .pulling import quickening, share_of_time
from .t_stub_materials import BOLTS, FLANGE_STEELS, WASHER_THICKNESS, YOUNG, BoltGrade, FlangeSteel
from .t_stub_mesh import WASHER_RADII, Tee

_TRAVEL, _FIRST_TRAVEL = 70.0, 0.03
_PRELOAD_TIME, _PULL_TIME = 1.0e-3, 26e-3
_FALL = 0.97


class TStub(Scenario):
    name: ClassVar[str] = "t-stub"
    description: ClassVar[str] = "Two tees with preloaded bolts, pulled apart past their peak load"
    validation: ClassVar[Validation] = t_stub_study.VALIDATION
    other_fittable: ClassVar[tuple[str, ...]] = ("erosion_strain", "friction")

    steel: Literal["SM490Y", "SM570", "SBHS500", "SBHS700"] = parameter(
        "SM490Y", "", "of the flanges"
    )
    bolt: Literal["10T", "17T"] = parameter("10T", "", "M22, of 1000 or 1700 MPa")
    flange_thickness: float = parameter(28, "mm", "of each flange", ge=8, le=100)
    friction: float = parameter(0.25, "", "on all faces", ge=0, le=2)
    mesh_size: float = parameter(
        2.0, "mm", "of the bolt's elements; the flange's scale with it", gt=0, le=5
    )
    flange_length: float = size(100, "along the web, for each bolt")
    web_thickness: float = size(26, "of the elastic web")
    weld_leg: float = size(8, "of the fillet between web and flange")
    bolt_distance: float = size(50, "from the web's face to the bolt's axis")
    edge_distance: float = size(50, "from the bolt's axis to the flange's edge")
    hole_diameter: float = parameter(24.5, "mm", "of the bolt holes (assumed)", ge=23, le=30)
    erosion_strain: float | None = parameter(
        None,
        "",
        "fracture strain in plain tension; none for no erosion, as in the study",
        gt=0,
        le=100,
    )

    @property
    def _tee(self) -> Tee:
        return Tee(*(getattr(self, name) for name in Tee._fields))

    @property
    def _flange(self) -> FlangeSteel:
        return FLANGE_STEELS[self.steel][self.flange_thickness > 40]

    @property
    def _grade(self) -> BoltGrade:
        return BOLTS[self.bolt]

    def laws(self) -> list[Any]:
        erosion = (
            None
            if self.erosion_strain is None
            else ex.Erosion(self.erosion_strain, 0.05, 1.5, -1 / 3)
        )
        steel = ex.Material(
            self._flange.strength.hardening(), YOUNG, erosion=erosion, name="flange"
        )
        bolt_steel = ex.Material(
            self._grade.strength.hardening(), YOUNG, erosion=erosion, name="bolt"
        )
        web_steel = ex.Material(young=YOUNG, erosion=None, name="web")
        return [self.or_from_file(steel), bolt_steel, web_steel, Friction(self.friction)]

    def estimated_elements(self) -> float:
        plan = self.flange_length * (self._tee.bolt_x + self.edge_distance)
        volume = 4 * plan + 400 * (self.flange_thickness + 20)
        return volume / self.mesh_size / self.mesh_size / self.mesh_size

    def job(self) -> Job:
        tee, grade, t = self._tee, self._grade, self.flange_thickness
        require(
            tee.clear_room >= WASHER_RADII[1] + 2,
            f"The washer, {2 * WASHER_RADII[1]:g} mm across, needs 2 mm of flange round it. Raise "
            "bolt_distance, edge_distance or flange_length, or lower weld_leg.",
        )
        half, shape = tee.mesh(self.mesh_size), grade.shape(t)
        bolt_mesh = shape.mesh(self.mesh_size, stretch=2.0)
        mesh, bodies = side_by_side([half, upside_down(half), bolt_mesh.moved((tee.bolt_x, 0, 0))])
        tee_cells, bolt_cells = np.split(mesh.cells, [2 * len(half.cells)])
        flanges, wedges, elastic = tee.sort_cells(Mesh(mesh.points, tee_cells))
        steel, bolt_steel, web_steel, friction = self.laws()
        parts = [
            ex.Solids(flanges, steel),
            ex.Solids(wedges, steel),
            ex.Solids(elastic, web_steel),
            ex.Solids(bolt_cells, bolt_steel),
        ]

        used = np.isin(
            np.arange(len(mesh.points)), np.concatenate([part.cells.ravel() for part in parts])
        )
        upper, lower, bolt = (body & used for body in bodies)
        x, y, z = mesh.points.T
        ends = (
            (upper | lower)
            & (x < tee.web_thickness / 2 + TOLERANCE)
            & (abs(z) > abs(z[x == 0]).max() - TOLERANCE)
        )
        under_web = np.flatnonzero(used & (abs(z) < TOLERANCE) & (x < TOLERANCE) & (y < TOLERANCE))
        near_bolt = np.hypot(x - tee.bolt_x, y) < WASHER_RADII[1] + TOLERANCE
        faying = abs(z) < TOLERANCE
        duration = _PULL_TIME * self.slowdown
        pull = partial(
            ex.Velocity, speed=_TRAVEL / 2 / duration, amplitude=quickening(_FIRST_TRAVEL / _TRAVEL)
        )
        model = ex.Model(
            mesh.points,
            parts,
            [
                ex.Step(
                    _PRELOAD_TIME * self.slowdown,
                    [ex.Preload("half_bolt_force", grade.preload / 2)],
                    2e4,
                    20,
                ),
                ex.Step(
                    duration, [pull(ends & upper, "z"), pull(ends & lower, "-z")], samples=1200
                ),
            ],
            [ex.Symmetry(used & (x < TOLERANCE), "x"), ex.Symmetry(used & (y < TOLERANCE), "y")],
            interactions=[
                Contact(upper & faying, lower & faying, friction=friction, name="flanges"),
                Contact(
                    bolt, ~bolt & used & near_bolt, friction=friction, stiffness=2, name="bolt"
                ),
            ],
            probes={
                "displacement": ex.Displacement(under_web, "z", [1, -1]),
                "quarter_force": ex.Reaction(ends & upper, "z"),
                "half_bolt_force": ex.Section(bolt, "z", (tee.bolt_x, 0, 0.2 * t), t),
                "flange_strain": ex.Strain(self._edge_gauges(mesh, upper, lower)),
            },
            mass_scaling=ex.MassScaling(time_step=1.5e-7 * self.mesh_size),
        )
        lines = [np.flatnonzero(body & faying & (y < TOLERANCE)) for body in (upper, lower)]
        lines = [line[np.argsort(x[line])] for line in lines]
        capacity = partial(
            t_stub_results.bolt_capacity, bolt_mesh, shape.grip, bolt_steel, model.mass_scaling
        )
        return Job(
            title="T-stub in tension",
            model=model,
            curve=_per_bolt,
            is_done=lambda c: c["displacement"][-1] > 0.3 and has_fallen(c["force"], _FALL, 5),
            expected_share=share_of_time((40 if t < 20 else 8) / _TRAVEL, _FIRST_TRAVEL / _TRAVEL),
            results=partial(
                t_stub_results.read, grade, self._flange, (lines[0], lines[1]), capacity
            ),
            design=t_stub_results.design(tee, self._flange, grade),
            references=self._references(),
            assumptions=self._assumptions(),
            view=View(
                (0.35, -1.0, 0.3), (tee.bolt_x * 0.85, 0, 0), 62 + t * 0.9, mirrors=[(1, 0, 0)]
            ),
            remedy_before_peak=f"The flanges are {_TRAVEL:g} mm apart; take the load as a lower bound.",
        )

    def _edge_gauges(self, mesh: Mesh, *tees: Any) -> Any:
        """Neighbouring nodes on both faces of the flanges' side edge, but not under the weld."""
        x, y, z = mesh.points.T
        edge = y > self.flange_length / 2 - TOLERANCE
        gauges = []
        for tee in tees:
            for height, start in ((0, 0), (self.flange_thickness, self._tee.toe)):
                line = np.flatnonzero(
                    tee & edge & (abs(abs(z) - height) < TOLERANCE) & (x > start - TOLERANCE)
                )
                line = line[np.argsort(x[line])]
                gauges.append(np.c_[line[:-1], line[1:]])
        return np.concatenate(gauges)

    def _references(self) -> list[Reference]:
        keys = (*Tee._fields, "steel", "bolt")
        published = [
            one.published["authors' model"]
            for one in self.validation.specimens
            if self.is_specimen(one, *keys)
        ]
        return [
            Reference(
                "Peak in Abaqus (Sugimoto et al., 2025)",
                [(p["displacement_at_peak"], p["peak_force"])],
            )
            for p in published
        ]

    def _assumptions(self) -> list[str]:
        erosion = (
            "Nothing erodes, as in the study: an erosion strain of 25 % would cut a necking bolt short."
            if self.erosion_strain is None
            else f"Steel erodes at a strain of {self.erosion_strain:g} in plain tension, sooner at higher "
            "triaxiality, and not in compression."
        )
        return [
            "Forces are per bolt. Displacement is the gap between the flanges under the web.",
            "After a short plateau each steel hardens by the saturating law that necks at its tensile "
            "strength. The 10T bolt's strength is fitted once, to the study's bolt-governed 314.9 kN.",
            erosion,
            f"Holes are {self.hole_diameter:g} mm. Washers are 44 by 23 by {WASHER_THICKNESS:g} mm, "
            "elastic, and joined to the flange. Head and nut are cylinders of 36 mm, one body "
            "with the shank.",
            f"The bolt is shortened to {self._grade.preload / 1e3:g} kN, then locked. The webs are elastic.",
        ]


def _per_bolt(history: Columns) -> Columns:
    force, bolt_force = 2 * history["quarter_force"], 2 * history["half_bolt_force"]
    return {
        "displacement": history["displacement"],
        "force": force,
        "bolt_force": bolt_force,
        "prying_force": bolt_force - force,
    }
