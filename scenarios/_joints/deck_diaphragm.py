"""A ribbed roof deck, puddle-welded at both ends and sheared in its plane.

The specimen is that of Otsu, Takagi, Okada, Sato and Shoji (2019). One row of welds is fixed, and
the other moves across the ribs.
"""

from functools import partial
from typing import Any, ClassVar

import numpy as np

import explicit as ex
from contact import RigidPlane
from explicit._errors import require

from .._curves import has_fallen
from .._job import Job, Reference, View
from .._meshing.grid import TOLERANCE
from .._scenario import Quantity, Specimen, Validation, parameter, size
from . import deck_results
from .deck_mesh import END_ZONE, Deck
from .deck_sheet import DeckSheet
from .pulling import quickening

# The connection's movement is read this far from the weld's centre, along the rib.
_INBOARD = 30.0
_TEST = {
    "peak_force": 8.3e3,
    "initial_stiffness": 580.0,
    "yield_force": 6.3e3,
    "shear_angle_at_peak": 0.0095,
}
# Seconds to a shear angle of 2 %. The tested sheet sways with a period near 0.02 s.
_DURATION = 0.18
# Selective mass scaling takes this many times the step of the elements at the welds.
_STEP_FACTOR = 3


class DeckDiaphragm(DeckSheet):
    name: ClassVar[str] = "deck-diaphragm"
    description: ClassVar[str] = "A ribbed deck on puddle welds, sheared until it tears and buckles"
    validation: ClassVar[Validation] = Validation(
        quantities=[
            Quantity("peak_force", "peak, kN", 1e-3),
            Quantity("initial_stiffness", "stiffness, kN/mm", 1e-3),
            Quantity("yield_force", "yield, kN", 1e-3),
            Quantity("shear_angle_at_peak", "peak at R, %", 100),
            Quantity("shear_angle_at_tear", "tear at R, %", 100),
        ],
        specimens=[Specimen("default", {}, {"test": _TEST})],
        studies=[
            {"lip": 0},
            {"mesh_size": 4},
            {"mesh_size": 4, "crest": 90, "trough": 70},
            {"mesh_size": 4, "lip": 8},
            {"mesh_size": 4, "mass_factor": 400},
        ],
    )

    thickness: float = size(1.0, "of the sheet")
    width: float = size(600, "between the outer welds")
    length: float = size(3000, "of the sheet")
    depth: float = size(75, "of the ribs")
    ribs: int = parameter(3, "", "with a weld in the middle of each trough (assumed)", ge=1, le=20)
    crest: float = size(112, "width of a rib's top (assumed)")
    trough: float = size(58, "width of a trough (assumed)")
    lip: float = parameter(15, "mm", "height of the upturned long edges (assumed)", ge=0, le=200)
    weld_diameter: float = size(20, "of the welds")
    end_distance: float = size(50, "from the welds' centres to the sheet's ends")
    shear_angle: float = parameter(0.02, "", "at which the run ends at the latest", gt=0, le=0.1)
    mass_factor: float | None = parameter(
        None, "", "on all mass, in place of selective scaling", ge=1, le=1e6
    )

    @property
    def _deck(self) -> Deck:
        return Deck(*(getattr(self, name) for name in Deck._fields))

    def estimated_elements(self) -> float:
        developed = self.width + self.trough + 1.7 * self.ribs * self.depth
        return developed * (self.length / 70 + 50) / self.mesh_size / self.mesh_size

    def job(self) -> Job:
        self._check()
        deck, (steel, friction) = self._deck, self.laws()
        points, quads, triangles = deck.mesh()
        x, y, z = points.T
        places = [(k * deck.pitch, row, 0) for row in (0, deck.span) for k in range(self.ribs + 1)]
        welds = [
            np.linalg.norm(points - place, axis=1) < self.weld_diameter / 2 + TOLERANCE
            for place in places
        ]
        fixed, moved = (
            np.any(welds[: self.ribs + 1], axis=0),
            np.any(welds[self.ribs + 1 :], axis=0),
        )
        on_beams = (
            (abs(y - deck.span / 2) > self.length / 2 - END_ZONE - TOLERANCE) & ~fixed & ~moved
        )
        on_beams &= z < self.depth / 2

        probes: dict[str, Any] = {
            "displacement": ex.Displacement(moved, "x"),
            "force": ex.Reaction(fixed, "-x"),
        }
        for k, weld in enumerate(welds):
            probes |= {f"weld_{k + 1}_{axis}": ex.Reaction(weld, axis) for axis in "xyz"}
        inboard = [(a, b, 0) for b in (_INBOARD, deck.span - _INBOARD) for a in (0, self.width)]
        nodes = [np.linalg.norm(points - place, axis=1).argmin() for place in inboard]
        probes["connection_rotation"] = ex.Displacement(
            nodes, "y", np.array([1, -1, 1, -1]) / 2 / self.width
        )
        middle = abs(y - deck.span / 2) < TOLERANCE
        arms = x[middle] - x[middle].mean()
        probes["middle_rotation"] = ex.Displacement(middle, "y", -arms / (arms @ arms))

        duration = _DURATION * self.slowdown * self.length / 3000 * np.cbrt(self.shear_angle / 0.02)
        step = self.mass_scaling().time_step or 0.0
        scaling = ex.MassScaling(time_step=_STEP_FACTOR * step)
        if self.mass_factor is not None:
            # Slower by as much as the step is longer, which keeps the kinetic energy as it was.
            scaling = ex.MassScaling(self.mass_factor, step * np.sqrt(self.mass_factor))
            duration *= np.sqrt(self.mass_factor)
        pull = ex.Velocity(moved, "x", self.shear_angle * deck.span / duration, quickening(1e-4))
        model = ex.Model(
            points,
            [ex.Shells(cells, steel, self.thickness) for cells in (quads, triangles) if len(cells)],
            [ex.Step(duration, [pull], samples=500)],
            [ex.Fix(fixed), ex.Fix(moved, "y z")],
            interactions=[
                RigidPlane(
                    on_beams,
                    (0, 0, -self.thickness / 2),
                    (0, 0, 1),
                    friction=friction,
                    name="beams",
                )
            ],
            probes=probes,
            mass_scaling=scaling,
        )
        return Job(
            title="Deck diaphragm in shear",
            model=model,
            curve=lambda h: {
                "displacement": h["displacement"],
                "force": h["force"],
                "shear_angle": h["displacement"] / deck.span,
            },
            is_done=lambda c: c["eroded_elements"][-1] > 0 and has_fallen(c["force"], 0.7, 10),
            expected_share=0.87,
            results=partial(deck_results.read, deck),
            charts=partial(deck_results.charts, deck),
            design=self._design(),
            references=self._references(),
            assumptions=self._assumptions(),
            view=View((-0.2, -1.0, 0.8), (self.width / 2, 60, 20), 0.5 * self.width),
            remedy_before_peak="Raise shear_angle.",
        )

    def _check(self) -> None:
        self.check_sheet(self.weld_diameter)
        require(
            self.crest + self.trough <= self._deck.pitch,
            f"crest and trough do not fit the ribs' pitch of {self._deck.pitch:g} mm. Lower them, or ribs.",
        )
        for name, room in (("trough", self.trough / 2), ("end_distance", self.end_distance)):
            require(
                room - self.weld_diameter / 2 >= self.mesh_size / 2,
                f"{name} leaves under half an element beside the welds. Raise it, or lower "
                "weld_diameter or mesh_size.",
            )
        require(
            self._deck.span > 4 * END_ZONE,
            "The rows of welds must be over 400 mm apart. Raise length.",
        )
        require(
            self.lip == 0 or self.lip >= self.mesh_size,
            "lip is under one element; raise it, or set it to 0.",
        )

    def _design(self) -> dict[str, Any]:
        """The outer weld at its AISI strength, in an elastic group under shear and end moment."""
        weld, arms = (
            self.weld_design_strength(self.weld_diameter)["strength"],
            self._deck.pitch * (np.arange(self.ribs + 1) - self.ribs / 2),
        )
        per_shear = np.hypot(1 / len(arms), self._deck.span / 2 * arms[-1] / (arms @ arms))
        return {"weld_strength": weld, "strength": weld / per_shear, "mode": "sheet_tearing"}

    def _references(self) -> list[Reference]:
        if not self.is_specimen(
            self.validation.specimens[0],
            "thickness",
            "width",
            "length",
            "depth",
            "weld_diameter",
            "end_distance",
            "yield_stress",
            "tensile_strength",
        ):
            return []
        peak, span = _TEST["peak_force"], self._deck.span
        points = [
            (peak / 3 / _TEST["initial_stiffness"], peak / 3),
            (0.0049 * span, _TEST["yield_force"]),
            (0.0095 * span, peak),
        ]
        return [Reference("Test (Otsu et al., 2019)", points)]

    def _assumptions(self) -> list[str]:
        return [
            *self.sheet_assumptions(),
            f"The profile has {self.ribs} ribs with crests of {self.crest:g} mm and troughs of "
            f"{self.trough:g} mm, "
            f"and lips of {self.lip:g} mm on its free long edges. The test's profile was not "
            "published in figures.",
            f"Within {END_ZONE:g} mm of each end the sheet lies on a rigid beam.",
            f"Welds 1 to {self.ribs + 1} are fixed, from x = 0 on; the others move along x.",
        ]
