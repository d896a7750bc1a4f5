"""What is read off a run."""

from typing import Any

from ..job import Outcome


def read(outcome: Outcome) -> dict[str, Any]:
    strain, stress = outcome.curve["nominal_strain"], outcome.curve["nominal_stress"]
    cracked = outcome.at_first_crack
    return {
        "failure_mode": "fracture in the neck" if cracked else "no fracture",
        "tensile_strength": stress.max(),
        "uniform_elongation": strain[stress.argmax()],
        "elongation_at_fracture": strain[len(cracked.history["time"]) - 1] if cracked else None,
    }
