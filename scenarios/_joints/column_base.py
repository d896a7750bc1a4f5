"""An exposed column base under cyclic rotation and varying axial force, with or without wedges.

After Yamanishi, Takamatsu and Tamai (2009), "A study on non-slip-type exposed column-base
subjected to variable axial-force and bending". Half is modelled. It turns about y.
"""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field

import explicit as ex
from contact import Gap, RigidPlane
from explicit._errors import require

from .._curves import Floats, first_crossing
from .._job import Columns, Job, Outcome, Reference, View
from .._meshing.grid import TOLERANCE, graded_line, rectangle
from .._meshing.solid import extrude
from .._scenario import Quantity, Scenario, Specimen, Validation, parameter
from .column_base_simple import AUTHORS_GIVE, SimpleModel

_HALF_WIDTH, _HALF_COLUMN, _YOUNG = 200.0, 100.0, 205e3
# Anchors in the rows at -x, the middle and +x.
_ROWS = {4: (2, 0, 2), 6: (2, 2, 2), 8: (3, 2, 3)}
# The tension that the tests reached at the greatest rotation, in yield forces of one anchor.
_TESTED_TENSION, _TESTED_ROTATION = {4: 1.0, 6: 5.0, 8: 1.0}, 0.025
_SETTLE_TIME, _CYCLE_TIME = 0.03, 0.5
_PLATEAU = 0.03


def _numbers(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _specimen(name: str, **settings: Any) -> Specimen:
    return Specimen(name, settings, {})


class ColumnBase(Scenario):
    name: ClassVar[str] = "column-base"
    description: ClassVar[str] = (
        "A column base with yielding anchors, cycled with or without wedges"
    )
    validation: ClassVar[Validation] = Validation(
        quantities=[
            Quantity("peak_force", "peak, kN·m", 1e-6, 1),
            Quantity("peak_under_tension", "peak under tension, kN·m", 1e-6, 1),
            Quantity("absorbed_energy", "energy, kJ", 1e-6),
            Quantity("give", "R"),
            Quantity("max_uplift", "uplift, mm"),
            Quantity("pinching", "pinching"),
        ],
        specimens=[
            _specimen("4 anchors"),
            _specimen("8 anchors", layout=8),
            _specimen("8 anchors, more tension", layout=8, axial_per_rotation=7.6e6),
            _specimen("6 anchors", layout=6),
        ],
        studies=[{"wedges": False}, {"row_distance": 140}, {"mesh_size": 16}, {"slowdown": 2}],
    )
    is_monotonic: ClassVar[bool] = False
    steel_parameters: ClassVar[tuple[str, ...]] = ("yield_stress", "tensile_strength")

    layout: Annotated[
        Literal[4, 6, 8], BeforeValidator(lambda v: int(v) if str(v).isdigit() else v)
    ] = parameter(4, "", "anchors: at the corners, in rows of 2, 2, 2, or in rows of 3, 2, 3")
    wedges: bool = parameter(True, "", "whether sprung wedges fill the gaps under the nuts")
    axial_force: float = parameter(
        -30e3, "N", "at no rotation, tension positive (assumed)", ge=-1e7, le=1e7
    )
    axial_per_rotation: float | None = parameter(
        None, "N/rad", "none for the layout's test (assumed)", ge=-1e9, le=1e9
    )
    amplitudes: Annotated[
        tuple[Annotated[float, Field(ge=1e-4, le=0.1)], ...],
        BeforeValidator(_numbers),
        Field(min_length=1, max_length=100),
    ] = parameter((0.005, 0.01, 0.015, 0.02, 0.025), "rad", "one cycle at each, from 0.0001 to 0.1")
    anchor_diameter: float = parameter(14.6, "mm", "of the shank", ge=5, le=60)
    anchor_length: float = parameter(629, "mm", "free to stretch", ge=100, le=5000)
    preload: float = parameter(15e3, "N", "of each anchor", ge=0)
    yield_stress: float = parameter(273.0, "MPa", "of the anchors", ge=50, le=2500)
    tensile_strength: float = parameter(420.0, "MPa", "of the anchors (assumed)", ge=50, le=3000)
    row_distance: float = parameter(
        160, "mm", "from the centre to the outer rows (assumed)", ge=115, le=190
    )
    plate_thickness: float = parameter(
        50, "mm", "of the 400 by 400 base plate, which stays elastic", ge=10, le=200
    )
    mesh_size: float = parameter(25, "mm", "of the plate's elements", gt=0, le=60)

    @property
    def _area(self) -> float:
        return np.pi * self.anchor_diameter**2 / 4

    @property
    def _simple(self) -> SimpleModel:
        anchor_yield, slope = self._area * self.yield_stress, self.axial_per_rotation
        if slope is None:
            slope = (
                _TESTED_TENSION[self.layout] * anchor_yield - self.axial_force
            ) / _TESTED_ROTATION
        counts, arms = (
            np.array(_ROWS[self.layout][:2], float),
            _HALF_WIDTH + np.array([self.row_distance, 0]),
        )
        stiffness = _YOUNG * self._area / self.anchor_length
        return SimpleModel(
            counts, arms, _HALF_WIDTH, anchor_yield, stiffness, self.axial_force, slope
        )

    def laws(self) -> list[Any]:
        curve = ex.PowerLaw.from_coupon(
            self.yield_stress, self.tensile_strength, 0.2, _YOUNG, _PLATEAU
        )
        return [
            self.or_from_file(ex.Material(curve, _YOUNG, name="anchor")),
            ex.Material(erosion=None, name="plate"),
        ]

    def estimated_elements(self) -> float:
        return (
            2
            * _HALF_WIDTH**2
            * self.plate_thickness
            / self.mesh_size
            / self.mesh_size
            / self.mesh_size
        )

    def job(self) -> Job:
        simple, (anchor_steel, plate_steel), t, d = (
            self._simple,
            self.laws(),
            self.plate_thickness,
            self.row_distance,
        )
        require(self.preload < simple.anchor_yield, "preload would yield the anchors; lower it.")
        tension = self.axial_force + abs(simple.axial_per_rotation) * max(self.amplitudes)
        require(
            tension < self.layout * simple.anchor_yield,
            f"The axial force reaches {tension:.4g} N, which pulls all anchors out. Lower axial_force, "
            "axial_per_rotation or amplitudes.",
        )
        ys = graded_line(
            [0, _HALF_COLUMN, d, _HALF_WIDTH], lambda y: np.full_like(y, self.mesh_size)
        )
        heights = np.linspace(0, t, max(3, round(t / self.mesh_size)) + 1)
        plate = extrude(rectangle(np.r_[-ys[:0:-1], ys], ys), heights)
        rows = zip((-d, 0, d), _ROWS[self.layout], strict=True)
        places = np.array([(x, y) for x, count in rows for y in {0: (), 2: (d,), 3: (0, d)}[count]])
        shares = np.where(places[:, 1] == 0, 0.5, 1.0)

        # After the plate's nodes come the nuts, the anchors' feet, and the column's reference.
        count, first = len(places), len(plate.points)
        nuts, feet, column = (
            first + np.arange(count),
            first + count + np.arange(count),
            first + 2 * count,
        )
        ends = [np.c_[places, np.full(count, z)] for z in (t, t - self.anchor_length)]
        points = np.r_[plate.points, *ends, [[0, 0, 0]]]
        x, y, z = plate.points.T
        seats = [np.linalg.norm(plate.points - nut, axis=1).argmin() for nut in ends[0]]
        wall = (z == t) & (abs(np.maximum(abs(x), y) - _HALF_COLUMN) < TOLERANCE)
        edges = np.flatnonzero((abs(x) == _HALF_WIDTH) & (y == 0) & (z == 0))
        anchors = {
            f"part_of_anchor_{k + 1}": ex.Section([nuts[k], feet[k]], "z", (0, 0, t - 1))
            for k in range(count)
        }

        model = ex.Model(
            points,
            [
                ex.Solids(plate.cells, plate_steel),
                ex.Trusses(np.c_[feet, nuts], anchor_steel, shares * self._area),
            ],
            self._steps(column, dict(zip(anchors, shares * self.preload, strict=True))),
            [
                ex.Symmetry((y == 0) & ~wall, "y"),
                ex.Fix(feet),
                ex.Fix(nuts, "x y"),
                ex.Fix(column, "x y rx rz"),
            ],
            interactions=[
                RigidPlane(z == 0, (0, 0, 0), (0, 0, 1), name="foundation"),
                Gap(
                    np.c_[seats, nuts],
                    "z",
                    40 * simple.anchor_stiffness,
                    ratchet=self.wedges,
                    name="nuts",
                ),
            ],
            constraints=[ex.RigidBody(wall, column)],
            probes={
                "rotation": ex.Displacement(column, "ry"),
                "half_moment": ex.Reaction(column, "ry"),
                "edge_lift": ex.Displacement(edges, "z"),
                **anchors,
            },
            mass_scaling=ex.MassScaling(time_step=2e-7 * self.mesh_size),
        )

        def curve(history: Columns) -> Columns:
            rotation = history["rotation"]
            return {
                "rotation": rotation,
                "moment": 2 * history["half_moment"],
                "axial_force": self.axial_force + simple.axial_per_rotation * rotation,
                "uplift": history["edge_lift"] - _HALF_WIDTH * abs(np.sin(rotation)),
                **{f"anchor_{k + 1}": history[name] / shares[k] for k, name in enumerate(anchors)},
            }

        overlay = list(zip(*simple.loops(self.amplitudes, AUTHORS_GIVE), strict=True))
        return Job(
            title=f"Column base {'with' if self.wedges else 'without'} wedges",
            model=model,
            curve=curve,
            results=self._results,
            design={
                "strength": simple.row_strengths.sum(),
                "stiffness": simple.row_stiffnesses(AUTHORS_GIVE).sum(),
                "mode": "anchor_yield",
            },
            references=[
                Reference("Simple model, with wedges (Yamanishi et al., 2009)", overlay, line=True)
            ],
            assumptions=self._assumptions(places),
            view=View((0.4, -1.0, 0.35), (0, 0, -200), 450, mirrors=[(0, 1, 0)]),
        )

    def _steps(self, column: int, preloads: dict[str, float]) -> list[ex.Step]:
        settle = ex.Amplitude.smooth([(0, 0), (0.7, 1)])
        first: list[Any] = [ex.Preload(name, force) for name, force in preloads.items()]
        first += [ex.Force(column, "z", self.axial_force / 2, settle), ex.Fix(column, "ry")]
        cycle = ex.Amplitude.smooth([(0, 0), (0.25, 1), (0.5, 0), (0.75, -1), (1, 0)])
        steps = [ex.Step(_SETTLE_TIME * self.slowdown, first, 1000, samples=10)]
        for amplitude in self.amplitudes:
            conditions: list[Any] = [
                ex.Move(column, "ry", amplitude, cycle),
                ex.Force(column, "z", self.axial_force / 2, ex.Amplitude.constant()),
                ex.Force(column, "z", self._simple.axial_per_rotation * amplitude / 2, cycle),
            ]
            steps.append(
                ex.Step(
                    _CYCLE_TIME * self.slowdown * np.sqrt(amplitude / 0.025),
                    conditions,
                    100,
                    samples=400,
                )
            )
        return steps

    def _results(self, outcome: Outcome) -> dict[str, Any]:
        rotation, moment, simple = outcome.curve["rotation"], outcome.curve["moment"], self._simple
        if not rotation.any():
            return {}
        by_anchors, yield_rotation = (
            moment - simple.axial_moment(rotation),
            simple.row_strengths[0] / simple.row_stiffnesses(1)[0],
        )
        # The last half cycle, out to its turn.
        turn = int(np.argmin(rotation))
        out = slice(int(np.flatnonzero(rotation[: turn + 1] > -1e-9)[-1]), turn + 1)
        reach, resisted = -rotation[out], -by_anchors[out]
        stiffness = np.diff(
            np.interp([0.4 * yield_rotation, 0.9 * yield_rotation], reach, resisted)
        )[0] / (0.5 * yield_rotation)
        # Without wedges the last loop is slack at first, so the give is only that of a base with them.
        give = (
            simple.row_stiffnesses(1).sum() / stiffness if self.wedges and stiffness > 0 else None
        )
        theirs = simple.loops(self.amplitudes, give or AUTHORS_GIVE)
        return {
            "failure_mode": "anchors yield" if outcome.curve["plastic_work"][-1] > 0 else "elastic",
            "peak_force": abs(moment).max(),
            "initial_stiffness": stiffness if self.wedges else None,
            **_loop_results(rotation, moment),
            "max_uplift": outcome.curve["uplift"].max(),
            "give": give,
            "pinching": first_crossing(resisted, resisted[-1] / 2, reach / reach[-1]),
            "simple_model": {"peak_force": abs(theirs[1]).max(), **_loop_results(*theirs)},
        }

    def _assumptions(self, places: Floats) -> list[str]:
        where = ", ".join(f"{k + 1} at ({x:g}, {y:g})" for k, (x, y) in enumerate(places))
        return [
            "The plate is elastic, and lies on a rigid, smooth foundation. The column's walls are rigid.",
            f"The anchors are bars that yield at {self.yield_stress:g} MPa and harden from a strain of "
            f"{_PLATEAU:g}. In the half that is modelled they are {where}.",
            "A wedge takes up any gap under its nut at once, and never slips back."
            if self.wedges
            else "A stretched anchor leaves a gap under its nut.",
            f"The axial force is {self.axial_force:g} N plus "
            f"{self._simple.axial_per_rotation:.4g} N per radian.",
            f"The simple model is drawn with the authors' R = {AUTHORS_GIVE:g}. Its energy is "
            "compared at this model's own R.",
        ]


def _loop_results(rotation: Floats, moment: Floats) -> dict[str, float]:
    return {
        "peak_under_tension": float(moment.max()),
        "absorbed_energy": float(np.trapezoid(moment, rotation)),
    }
