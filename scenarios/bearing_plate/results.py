"""What is read off a run, and the design formulas beside it."""

from typing import Any

import numpy as np

import explicit as ex

from ..curves import has_fallen, offset_yield
from ..job import Columns, Outcome
from .parameters import Parameters

_FALL = 0.9
# Yield is read where the hole has stretched for good by this share of the bolt's diameter.
YIELD_OFFSET = 0.01


def is_done(plate: Parameters, curve: Columns) -> bool:
    reached = curve["displacement"][-1]
    fallen = reached > plate.bolt_diameter / 20 and has_fallen(curve["force"], _FALL, 10)
    return bool(fallen or reached > (plate.stop_at or np.inf))


def read(plate: Parameters, outcome: Outcome) -> dict[str, Any]:
    displacement, force = outcome.curve["displacement"], outcome.curve["force"]
    offset = YIELD_OFFSET * plate.bolt_diameter
    yield_force = offset_yield(displacement, force, design(plate)["strength"] / 3, offset)
    return {
        "failure_mode": _failure_mode(outcome.final.snapshot),
        "yield_force": yield_force,
        "bearing_coefficient": yield_force and yield_force / _bearing_unit(plate),
    }


def _failure_mode(fields: ex.Snapshot) -> str:
    """By what has stayed behind with the bolt: the whole end, a plug of it, or none of it."""
    x, y, _ = fields.points.T
    corner, middle = fields.displacement[[np.argmin(x - y), np.argmin(x + y)], 0]
    grip = fields.displacement[np.argmax(x), 0]
    return "net_section" if corner < grip / 2 else "tear_out" if middle < 0.7 * grip else "bearing"


def design(plate: Parameters) -> dict[str, Any]:
    """The yield strength of the joint, with the bolts in double shear."""
    area, per_length = np.pi * plate.nominal**2 / 4, plate.thickness * plate.main_steel.yield_stress
    strengths = {
        "bolt_shear": plate.bolts * 2 * area * plate.bolt_yield_stress / np.sqrt(3),
        "net_section": (plate.width - plate.hole_diameter) * per_length,
        "bearing": 1.875 * _bearing_unit(plate),
        "tear_out": (plate.hole_places[-1] + plate.end_distance) * per_length,
    }
    mode = min(strengths, key=strengths.__getitem__)
    return {**strengths, "strength": strengths[mode], "mode": mode}


def _bearing_unit(plate: Parameters) -> float:
    strength = min(plate.main_steel.yield_stress, 0.7 * plate.main_steel.tensile_strength)
    return plate.bolts * plate.nominal * plate.thickness * strength
