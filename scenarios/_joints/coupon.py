"""A tensile coupon, round or flat, pulled through necking to fracture.

Half the parallel length is modelled, along z: an eighth of a flat coupon, a sector of a round one.
"""

from typing import Any, ClassVar, Literal

import numpy as np

import explicit as ex
from explicit._errors import require

from .._curves import has_fallen
from .._job import Columns, Job, Outcome, View
from .._meshing.grid import TOLERANCE, Floats, Mesh, graded_line, quads, rectangle
from .._meshing.solid import extrude
from .._scenario import Scenario, Validation, parameter, size

SECTOR = np.radians(20)
# The section's area falls by this share from the ends to the middle, so that the neck forms there.
_TAPER = 0.002
# Half the grips' speed, squared, times the density, over the work per volume up to necking. It keeps
# the kinetic energy within its limit from the first moments on.
_SPEED_SQUARED = 1.1e-3
FLOW_CURVE = (
    "yield_stress",
    "tensile_strength",
    "uniform_elongation",
    "plateau",
    "hardening_rate",
    "knee_share",
    "knee_rate",
    "necked_hardening",
    "necked_decay",
)


class Coupon(Scenario):
    name: ClassVar[str] = "coupon"
    description: ClassVar[str] = (
        "A round or flat tensile coupon, pulled through necking to fracture"
    )
    validation: ClassVar[Validation] = Validation([], [])
    steel_parameters: ClassVar[tuple[str, ...]] = (*FLOW_CURVE, "young")
    other_fittable: ClassVar[tuple[str, ...]] = ("erosion_strain",)

    shape: Literal["round", "flat"] = parameter("round", "", "of the section")
    diameter: float = size(10, "of a round coupon")
    width: float = size(20, "of a flat coupon")
    thickness: float = size(6, "of a flat coupon")
    gauge_length: float = size(50, "of the extensometer, over which displacement is read")
    parallel_length: float | None = size(None, "between the shoulders; none for 1.25 gauge lengths")
    mesh_size: float | None = size(None, "across the neck; none for about a tenth of the section")
    travel: float | None = size(None, "of the grips at most; none for 70 % of the parallel length")
    young: float = parameter(205e3, "MPa", "Young's modulus", ge=1e3, le=1e6)
    yield_stress: float = parameter(355.0, "MPa", "at which plastic strain starts", ge=5, le=5000)
    tensile_strength: float = parameter(510.0, "MPa", "nominal", ge=5, le=5000)
    uniform_elongation: float = parameter(
        0.15, "", "nominal strain at the tensile strength", ge=0.005, le=1.4
    )
    plateau: float = parameter(0.015, "", "plastic strain where hardening starts", ge=0, le=0.1)
    hardening_rate: float = parameter(
        2.5, "", "how early the main hardening saturates", ge=0.1, le=20
    )
    knee_share: float = parameter(
        0.1, "", "of the hardening that comes at once after yield", ge=0, le=1
    )
    knee_rate: float = parameter(20.0, "", "how quickly that share comes", ge=2, le=2000)
    necked_hardening: float = parameter(0.3, "", "final slope, over that at necking", ge=0, le=3)
    necked_decay: float = parameter(
        0.25, "", "strain over which the slope gets there", ge=0.005, le=5
    )
    erosion_strain: float | None = parameter(
        1.0, "", "plastic strain at fracture; none for no erosion", gt=0, le=100
    )

    @property
    def area(self) -> float:
        return (
            np.pi * self.diameter**2 / 4 if self.shape == "round" else self.width * self.thickness
        )

    @property
    def length(self) -> float:
        return self.parallel_length or 1.25 * self.gauge_length

    @property
    def _size(self) -> float:
        return self.mesh_size or float(np.sqrt(self.area)) / (9 if self.shape == "round" else 7)

    def laws(self) -> list[Any]:
        curve = ex.CouponCurve(
            **{name: getattr(self, name) for name in FLOW_CURVE}, young=self.young
        )
        erosion = None if self.erosion_strain is None else ex.Erosion(self.erosion_strain, 0.05)
        return [self.or_from_file(ex.Material(curve, self.young, erosion=erosion))]

    def estimated_elements(self) -> float:
        across = self.diameter / 2 if self.shape == "round" else self.area / 4 / self._size
        return across * (self.length / 6 + 2 * np.sqrt(self.area)) / self._size / self._size

    def job(self) -> Job:
        self._check()
        (steel,), h, half = self.laws(), self._size, self.length / 2
        reach = np.sqrt(self.area) / 3 if self.shape == "round" else self.width / 4
        heights = graded_line(
            [0, self.gauge_length / 2, half],
            lambda z: np.minimum(h / 2 + 0.25 * np.maximum(z - reach, 0), 5 * h),
        )
        mesh, cells, planes, copies, thinnest = (
            self._round(heights) if self.shape == "round" else self._flat(heights)
        )
        z = mesh.points[:, 2]
        points = mesh.points * (
            1 - _TAPER / 4 * np.cos(np.pi * z / half)[:, None] * np.array([1, 1, 0])
        )
        used = np.isin(np.arange(len(z)), np.concatenate([block.ravel() for block in cells]))
        middle, end = used & (z == 0), used & (z > half - TOLERANCE)
        gauge = np.flatnonzero(used & (abs(z - self.gauge_length / 2) < TOLERANCE))
        gauge = gauge[np.hypot(*points[gauge, :2].T).argmax()]

        wave_speed, travel = (
            np.sqrt(float(steel.young / steel.density)),
            self.travel or 0.7 * self.length,
        )
        work = self.tensile_strength * self.uniform_elongation
        speed = float(np.sqrt(_SPEED_SQUARED * work / steel.density)) / self.slowdown
        pull = ex.Velocity(end, "z", speed)
        # Already stretching evenly at the start, the coupon is never accelerated, and no wave runs.
        rates = speed / half * points[used] * [-steel.poisson, -steel.poisson, 1]
        model = ex.Model(
            points,
            [ex.Solids(block, steel) for block in cells],
            [ex.Step(travel / 2 / speed, [pull], samples=1500)],
            [
                ex.Symmetry(middle, "z"),
                *(ex.Symmetry(used & (abs(points @ n) < TOLERANCE), n) for n in planes),
            ],
            probes={
                "half_gauge": ex.Displacement(gauge, "z"),
                "half_travel": ex.Displacement(end, "z"),
                "modelled_force": ex.Reaction(middle, "-z"),
            },
            initial_velocities=[
                ex.InitialVelocity(used, *pair) for pair in zip("xyz", rates.T, strict=True)
            ],
            mass_scaling=ex.MassScaling(time_step=0.6 * min(h, 1.5 * thinnest) / wave_speed),
        )

        def curve(history: Columns) -> Columns:
            displacement, force = 2 * history["half_gauge"], copies * history["modelled_force"]
            return {
                "displacement": displacement,
                "force": force,
                "grip_displacement": 2 * history["half_travel"],
                "nominal_strain": displacement / self.gauge_length,
                "nominal_stress": force / self.area,
            }

        turns = round(2 * np.pi / SECTOR) if self.shape == "round" else 1
        return Job(
            title=f"{self.shape.capitalize()} tensile coupon",
            model=model,
            curve=curve,
            is_done=lambda c: c["nominal_strain"][-1] > 0.005 and has_fallen(c["force"], 0.1, 3),
            expected_share=min(1, (1.3 * self.uniform_elongation + 0.1) * self.length / travel),
            results=_results,
            assumptions=self._assumptions(),
            view=View(
                (0.3, 1.0, 0.15),
                (0, 0, 0),
                0.4 * self.length,
                (1, 0, 0),
                [(0, 0, 1), *planes[: 2 * (turns == 1)]],
                turns=turns,
            ),
            remedy_before_peak="Raise travel.",
        )

    def _check(self) -> None:
        other = ("width", "thickness") if self.shape == "round" else ("diameter",)
        for name in self.model_fields_set.intersection(other):
            require(
                getattr(self, name) == Coupon.model_fields[name].default,
                f"{name} is set, but the coupon's shape is {self.shape}. Set shape too, or leave {name} out.",
            )
        require(
            self.length >= self.gauge_length,
            "gauge_length is longer than parallel_length; lower the one or raise the other.",
        )
        extent = self.diameter if self.shape == "round" else min(self.width, self.thickness)
        require(
            extent <= self.gauge_length and self.length <= 200 * extent,
            f"A coupon {extent:g} mm through needs a gauge_length of at least that, and a length of "
            "at most 200 times that. Are all its sizes in mm?",
        )

    def _round(self, heights: Floats) -> tuple[Mesh, list[Any], list[Any], float, float]:
        """The mesh, its blocks of cells, its planes' normals, its share of the section, its least size."""
        radii = np.linspace(0, self.diameter / 2, max(2, round(self.diameter / 2 / self._size)) + 1)
        sides = np.array([[1, 0], [np.cos(SECTOR), np.sin(SECTOR)]])
        mesh = extrude(quads(radii[:, None, None] / np.cos(SECTOR / 2) * sides), heights)
        on_axis = np.hypot(*mesh.points[mesh.cells[:, 0], :2].T) < TOLERANCE
        cells = [mesh.cells[~on_axis], mesh.cells[on_axis][:, [0, 1, 2, 4, 5, 6]]]
        planes = [(0.0, 1.0, 0.0), (-np.sin(SECTOR), np.cos(SECTOR), 0.0)]
        return mesh, cells, planes, np.pi / np.tan(SECTOR / 2), radii[1]

    def _flat(self, heights: Floats) -> tuple[Mesh, list[Any], list[Any], float, float]:
        xs, ys = (
            np.linspace(0, side / 2, max(1, round(side / 2 / self._size)) + 1)
            for side in (self.width, self.thickness)
        )
        mesh = extrude(rectangle(xs, ys), heights)
        return mesh, [mesh.cells], [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0)], 4.0, min(xs[1], ys[1])

    def _assumptions(self) -> list[str]:
        erosion = "Nothing erodes."
        if self.erosion_strain is not None:
            erosion = (
                f"Elements fade from a plastic strain of {self.erosion_strain:g}: the "
                "usual 25 % would break the coupon as it starts to neck."
            )
        return [
            f"The parallel length of {self.length:g} mm is modelled, without shoulders. Its area falls by "
            f"{_TAPER:.1%} towards the middle, where it necks symmetrically.",
            f"Displacement is that over the gauge length of {self.gauge_length:g} mm, centred on the neck.",
            erosion,
        ]


def _results(outcome: Outcome) -> dict[str, Any]:
    strain, stress = outcome.curve["nominal_strain"], outcome.curve["nominal_stress"]
    cracked = outcome.at_first_crack
    return {
        "failure_mode": "fracture in the neck" if cracked else "no fracture",
        "tensile_strength": stress.max(),
        "uniform_elongation": strain[stress.argmax()],
        "elongation_at_fracture": strain[len(cracked.history["time"]) - 1] if cracked else None,
    }
