"""Whether a run can be trusted and, if not, what to change."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.job import Outcome

ENERGY_ERROR_LIMIT = 0.01
ENERGY_RATIO_LIMIT = 0.05
PENETRATION_LIMIT = 0.02
# Ratios of energies mean nothing until the internal energy has this share of its value at the peak.
_FIRST_MOMENTS = 0.01


def assess(
    outcome: Outcome,
    mass: float,
    notes: Sequence[str],
    faults: Sequence[str],
    quasi_static: bool | None,
) -> dict[str, Any]:
    """`notes` are worth knowing; `faults` take away trust, as do the limits checked here."""
    history = outcome.final.history
    error = outcome.final.energy_error
    kinetic, hourglass = (_ratio(outcome, name) for name in ("kinetic_energy", "hourglass_energy"))
    penetration = float(history["penetration_ratio"][-1])
    faults, notes = list(faults), list(notes)
    if not error <= ENERGY_ERROR_LIMIT:
        faults.append(
            f"The energy balance is off by {error:.1%}, over the limit of {ENERGY_ERROR_LIMIT:.0%}. "
            "Raise slowdown, or use --precision 64."
        )
    if kinetic > ENERGY_RATIO_LIMIT and quasi_static is None:
        notes.append(
            f"Kinetic energy reaches {kinetic:.0%} of the internal energy. If the loading is meant to "
            "be static, raise slowdown."
        )
    elif kinetic > ENERGY_RATIO_LIMIT and quasi_static:
        factor = math.ceil(1.2 * math.sqrt(kinetic / ENERGY_RATIO_LIMIT))
        faults.append(
            f"Kinetic energy reaches {kinetic:.1%} of the internal energy before the peak, over the "
            f"limit of {ENERGY_RATIO_LIMIT:.0%}: the loading is too fast. Multiply slowdown by {factor}."
        )
    if hourglass > ENERGY_RATIO_LIMIT:
        faults.append(
            f"Hourglass energy reaches {hourglass:.1%} of the internal energy before the peak, over "
            f"the limit of {ENERGY_RATIO_LIMIT:.0%}: the mesh is too coarse. Lower mesh_size, or "
            "refine your own mesh."
        )
    if penetration > PENETRATION_LIMIT:
        faults.append(
            f"Contact penetrates by {penetration:.1%} of an element, over the limit of "
            f"{PENETRATION_LIMIT:.0%}. Raise slowdown, or the contact's stiffness."
        )
    return {
        "energy_error": error,
        "kinetic_ratio": kinetic,
        "hourglass_ratio": hourglass,
        "added_mass_ratio": max(0.0, float(history["scaled_mass"][-1] / mass - 1)),
        "max_penetration": float(history["max_penetration"][-1]),
        "penetration_ratio": penetration,
        "eroded_elements": int(history["eroded_elements"][-1]),
        "trusted": not faults,
        "warnings": [*faults, *notes],
    }


def _ratio(outcome: Outcome, energy: str) -> float:
    history = outcome.at_peak.history
    internal = history["internal_energy"]
    counted = internal > max(_FIRST_MOMENTS * internal[-1], 0)
    return float(np.max(history[energy][counted] / internal[counted], initial=0))
