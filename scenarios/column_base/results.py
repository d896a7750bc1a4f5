"""What is read off a run, and the design formulas beside it."""

from typing import Any

import numpy as np

from ..curves import first_crossing
from ..job import Outcome
from ..meshing.grid import Floats
from .parameters import Parameters
from .simple_model import AUTHORS_GIVE


def read(base: Parameters, outcome: Outcome) -> dict[str, Any]:
    rotation, moment, simple = outcome.curve["rotation"], outcome.curve["moment"], base.simple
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
    stiffness = np.diff(np.interp([0.4 * yield_rotation, 0.9 * yield_rotation], reach, resisted))[
        0
    ] / (0.5 * yield_rotation)
    # Without wedges the last loop is slack at first, so the give is only that of a base with them.
    give = simple.row_stiffnesses(1).sum() / stiffness if base.wedges and stiffness > 0 else None
    theirs = simple.loops(base.amplitudes, give or AUTHORS_GIVE)
    return {
        "failure_mode": "anchors yield" if outcome.curve["plastic_work"][-1] > 0 else "elastic",
        "peak_force": abs(moment).max(),
        "initial_stiffness": stiffness if base.wedges else None,
        **_loop_results(rotation, moment),
        "max_uplift": outcome.curve["uplift"].max(),
        "give": give,
        "pinching": first_crossing(resisted, resisted[-1] / 2, reach / reach[-1]),
        "simple_model": {"peak_force": abs(theirs[1]).max(), **_loop_results(*theirs)},
    }


def _loop_results(rotation: Floats, moment: Floats) -> dict[str, float]:
    return {
        "peak_under_tension": float(moment.max()),
        "absorbed_energy": float(np.trapezoid(moment, rotation)),
    }


def design(base: Parameters) -> dict[str, Any]:
    return {
        "strength": base.simple.row_strengths.sum(),
        "stiffness": base.simple.row_stiffnesses(AUTHORS_GIVE).sum(),
        "mode": "anchor_yield",
    }
