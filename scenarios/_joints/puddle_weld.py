"""A steel sheet, puddle-welded to a rigid plate and pulled until it tears at the weld.

The specimen is that of Otsu, Takagi, Okada, Sato and Shoji (2019), "In-plane shear performance
evaluation of roof deck plates connected with puddle welding". The weld's centre is the origin,
and the sheet is pulled along x.
"""

from typing import Any, ClassVar

import numpy as np

import explicit as ex
from contact import RigidPlane
from explicit._errors import require

from .._curves import fall_to, first_crossing, has_fallen
from .._job import Columns, Job, Outcome, Reference, View
from .._meshing.grid import TOLERANCE, Floats, Mesh, graded_line, join, rectangle
from .._meshing.weld_patch import weld_patch
from .._scenario import Quantity, Specimen, Validation, parameter, size
from .deck_sheet import DeckSheet

_GAUGE = 45.0
_SAMPLE_SPACING = 0.004
_RUN_UP = 0.15
# The sheet hardly presses on the jig. On a hard one it would chatter, unseen in the forces but
# chaotic enough to ruin their derivatives; a little damping, in 1/s, helps with that too.
_JIG_STIFFNESS, _DAMPING = 0.01, 500.0

_TEST = {
    "initial_stiffness": 217e3,
    "peak_force": 20.7e3,
    "displacement_at_peak": 0.71,
    "displacement_at_half_peak": 1.8,
}
_AUTHORS = {"peak_force": 20.2e3, "displacement_at_peak": 0.71}


def _specimen(name: str, settings: dict[str, float], *radioss: float) -> Specimen:
    peer = dict(zip(_TEST, radioss, strict=True))
    return Specimen(
        name, settings, {"test": _TEST, "authors' model": _AUTHORS, "OpenRadioss": peer}
    )


class PuddleWeld(DeckSheet):
    name: ClassVar[str] = "puddle-weld"
    description: ClassVar[str] = "A thin sheet on one puddle weld, pulled in shear until it tears"
    validation: ClassVar[Validation] = Validation(
        quantities=[
            Quantity("peak_force", "peak, kN", 1e-3),
            Quantity("initial_stiffness", "stiffness, kN/mm", 1e-3, 0),
            Quantity("displacement_at_peak", "peak at, mm"),
            Quantity("displacement_at_tear", "tear at, mm"),
            Quantity("displacement_at_half_peak", "half peak at, mm"),
            Quantity("free_end_lift", "lift, mm", digits=1),
        ],
        specimens=[
            _specimen("default", {}, 320e3, 18.4e3, 0.54, 1.29),
            _specimen("flat", {"imperfection": 0}, 320e3, 20.75e3, 1.55, 1.62),
        ],
        studies=[
            *({"mesh_size": value} for value in (3, 1)),
            *({"imperfection": value} for value in (0.01, 0.2)),
            *({"uniform_elongation": value} for value in (0.15, 0.25)),
            *({"erosion_strain": value} for value in (0.2, 0.35)),
            {"grip_length": 40},
            {"friction": 0.3},
            {"slowdown": 2},
        ],
    )

    thickness: float = size(1.015, "of the sheet")
    width: float = size(101, "of the sheet")
    length: float = size(175, "of the sheet")
    weld_diameter: float = size(18.9, "of the weld")
    end_distance: float = size(25, "from the weld's centre to the free end")
    imperfection: float = parameter(
        0.05, "mm", "initial lift of the free end (assumed)", ge=0, le=5
    )
    grip_length: float = size(75, "over which the long edges are pulled (assumed)")
    travel: float = parameter(
        12, "mm", "of the grips, if the sheet does not tear first", gt=0, le=300
    )

    def estimated_elements(self) -> float:
        fine = 2 * max(20, self.weld_diameter / 2 + 10)
        along = min(self.length, fine + (self.length - fine) / 4)
        across = min(self.width, fine + (self.width - fine) / 2.5)
        return along * across / self.mesh_size / self.mesh_size

    def job(self) -> Job:
        self._check_geometry()
        mesh, (steel, friction) = self._mesh(), self.laws()
        x, y = mesh.points.T
        weld = np.hypot(x, y) < self.weld_diameter / 2 + TOLERANCE
        grips = (abs(y) > self.width / 2 - TOLERANCE) & (x > self._grip_start - TOLERANCE)
        centre_line = np.flatnonzero(abs(y) < TOLERANCE)
        centre_line = centre_line[np.argsort(x[centre_line])]
        pair = centre_line[np.searchsorted(x[centre_line], _GAUGE - TOLERANCE) + np.array([-1, 0])]
        share = (_GAUGE - x[pair[0]]) / np.ptp(x[pair])

        speed, reach = self._speed() / self.slowdown, self.travel + _RUN_UP / 2
        run_up = ex.Amplitude.smooth([(0, 0), (min(_RUN_UP / reach, 1), 1)])
        pull = ex.Step(
            reach / speed,
            [ex.Velocity(grips, "x", speed, run_up)],
            _DAMPING,
            samples=max(100, round(reach / _SAMPLE_SPACING)),
        )
        jig = (0, 0, -self.thickness / 2), (0, 0, 1)
        model = ex.Model(
            np.c_[x, y, self._lift(x, y)],
            [ex.Shells(mesh.cells, steel, self.thickness)],
            [pull],
            supports=[ex.Fix(weld, "x y z"), ex.Fix(grips, "y z")],
            interactions=[
                RigidPlane(~weld, *jig, friction=friction, stiffness=_JIG_STIFFNESS, name="jig")
            ],
            probes={
                "displacement": ex.Displacement(pair, "x", [1 - share, share]),
                "force": ex.Reaction(grips, "x"),
                "grip_displacement": ex.Displacement(grips, "x"),
                "free_end_lift": ex.Displacement(centre_line[0], "z"),
            },
            mass_scaling=self.mass_scaling(),
        )
        likely_tear = 1.7 * self.erosion_strain / 0.25 * np.sqrt(self.mesh_size / 2)
        return Job(
            title="Puddle weld in shear",
            model=model,
            curve=lambda history: {name: history[name] for name in ("displacement", "force")},
            is_done=_has_torn,
            expected_share=min(1.0, likely_tear / reach),
            results=_results,
            design=self.weld_design_strength(self.weld_diameter),
            references=self._references(),
            assumptions=self._assumptions(speed),
            view=View(
                (-0.75, -1.0, 0.75), (-3, 0, 0), 1.35 * max(self.end_distance, self.weld_diameter)
            ),
            remedy_before_peak="Raise travel, or lower erosion_strain.",
        )

    @property
    def _grip_start(self) -> float:
        return self.length - self.end_distance - self.grip_length

    def _check_geometry(self) -> None:
        radius = self.weld_diameter / 2
        self.check_sheet(self.weld_diameter)
        for name, room, part in (
            ("end_distance", self.end_distance, "the free end"),
            ("width", self.width / 2, "the long edges"),
            ("length", self._grip_start, "the grips (grip_length)"),
        ):
            require(
                room - radius >= self.mesh_size / 2,
                f"The weld leaves {room - radius:.3g} mm of sheet to {part}, under half an element. "
                f"Raise {name}, or lower weld_diameter or mesh_size.",
            )
        require(
            self.length - self.end_distance >= _GAUGE > radius,
            f"Displacement is read {_GAUGE:g} mm from the weld's centre, which must lie on the free "
            "sheet. Raise length, or lower end_distance or weld_diameter.",
        )

    def _mesh(self) -> Mesh:
        h, radius, far_end = self.mesh_size, self.weld_diameter / 2, self.length - self.end_distance
        fine = max(20, radius + 10)
        edges = (self.end_distance, self.width / 2, self._grip_start)
        # The square of fine elements takes in an edge that would leave only a sliver outside it.
        half_side = min(edges) if min(edges) < fine + h / 2 else fine
        patch, stations = weld_patch(radius, half_side, h)

        def spacing(x: Floats) -> Floats:
            coarse = h * np.interp(x - fine, [40, 80], [2.5, 10])
            return np.minimum(h + 0.4 * np.maximum(abs(x) - fine, 0), coarse)

        behind = graded_line([-self.end_distance, -half_side], spacing)[:-1]
        ahead = graded_line([half_side, self._grip_start, far_end], spacing)[1:]
        aside = graded_line([-half_side, -self.width / 2], spacing)[1:]
        sheet = rectangle(np.r_[behind, stations, ahead], np.r_[aside[::-1], stations, -aside])
        return join([sheet.without(abs(sheet.centres()).max(1) < half_side), patch])

    def _lift(self, x: Floats, y: Floats) -> Floats:
        radius = self.weld_diameter / 2
        along = np.clip((-x - radius) / (self.end_distance - radius), 0, 1)
        return self.imperfection * along * np.cos(np.pi / 2 * np.clip(y / 25, -1, 1)) ** 2

    def _speed(self) -> float:
        """The free end must have time to buckle, and a more slender one needs longer."""
        stockiness = 25 * self.thickness / self.end_distance
        return 1.3e-5 * self.wave_speed * float(np.clip(stockiness, 0.4, 1))

    def _references(self) -> list[Reference]:
        tested = ("thickness", "width", "weld_diameter", "end_distance", "yield_stress")
        if not self.is_specimen(self.validation.specimens[0], *tested, "tensile_strength"):
            return []
        peak, stiffness = _TEST["peak_force"], _TEST["initial_stiffness"]
        points = [
            (peak / 3 / stiffness, peak / 3),
            (_TEST["displacement_at_peak"], peak),
            (_TEST["displacement_at_half_peak"], peak / 2),
        ]
        return [Reference("Test (Otsu et al., 2019)", points)]

    def _assumptions(self, speed: float) -> list[str]:
        return [
            *self.sheet_assumptions(),
            f"The free end starts lifted by {self.imperfection:g} mm on the centre line, fading to "
            "nothing at the weld's edge and 25 mm to either side.",
            f"The last {self.grip_length:g} mm of both long edges are pulled at {speed:.3g} mm/s.",
            f"The sheet lies on a rigid jig, with a friction coefficient of {self.friction:g}.",
            f"Displacement is read on the centre line, {_GAUGE:g} mm from the weld's centre.",
        ]


def _has_torn(columns: Columns) -> bool:
    return columns["eroded_elements"][-1] > 0 and has_fallen(columns["force"], 0.5, samples=25)


def _results(outcome: Outcome) -> dict[str, Any]:
    displacement, force = outcome.curve["displacement"], outcome.curve["force"]
    mode, at_tear = "no tear", None
    if outcome.at_first_crack is not None:
        fields = outcome.at_first_crack.snapshot
        torn = fields.points[fields.cells[0][1][fields.integrity == 0]]
        mode = f"sheet tears on the {'pulled' if torn[..., 0].mean() > 0 else 'free-end'} side"
        at_tear = first_crossing(outcome.curve["eroded_elements"], 1e-9, displacement)
    return {
        "failure_mode": mode,
        "displacement_at_tear": at_tear,
        "displacement_at_half_peak": fall_to(0.5, displacement, force),
        "free_end_lift": float(outcome.curve["free_end_lift"].max()),
    }
