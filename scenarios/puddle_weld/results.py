"""What is read off a run."""

from typing import Any

from ..curves import fall_to, first_crossing, has_fallen
from ..job import Columns, Outcome


def has_torn(columns: Columns) -> bool:
    return columns["eroded_elements"][-1] > 0 and has_fallen(columns["force"], 0.5, samples=25)


def read(outcome: Outcome) -> dict[str, Any]:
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
