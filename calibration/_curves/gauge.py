"""Where a strain gauge or an extensometer stops following the specimen."""

import numpy as np

from .curve import Floats, MeasuredCurve

# Yielding between two readings moves a gauge by less than this.
_LEAST_OVERFLOW = {"strain": 0.05, "displacement": 5.0}


def first_overflow(curve: MeasuredCurve) -> int | None:
    """The first point at which x, under load, leaps by more than its whole range and sticks."""
    x, load = curve.x, np.abs(curve.y - curve.y[0])
    steps = np.abs(np.diff(x))
    range_so_far = (np.maximum.accumulate(x) - np.minimum.accumulate(x))[:-1]
    leaps = steps > np.maximum(2 * range_so_far, _LEAST_OVERFLOW[curve.x_quantity])
    for index in np.flatnonzero(leaps & (load[:-1] > load.max() / 2)):
        following = steps[index + 1 : index + 6]
        if following.size and np.median(following) < steps[index] / 100:
            return int(index) + 1
    return None


def count_live_readings(x: Floats) -> int:
    """In a monotonic test, the readings before the gauge froze, fell back or was pulled off."""
    moved = x - x[0]
    moved = moved * np.sign(np.median(moved) or moved[np.argmax(np.abs(moved))])
    end = int(np.argmax(moved))
    if end < 20:
        return end + 1 if end else len(x)
    # A frozen gauge with noise sets its record long after it stopped.
    stalled = int(np.argmax(moved >= 0.998 * moved[end]))
    if end - stalled > max(10, 0.02 * end):
        end = stalled
    # Taking it off jerks it.
    steps = np.diff(moved[: end + 1])
    usual = np.percentile(np.abs(steps[-100:]), 75) if end else 0.0
    jerks = np.flatnonzero(steps[-5:] > max(10 * usual, 0.01 * moved[end]))
    return end + 1 - (len(steps[-5:]) - int(jerks[0]) if jerks.size else 0)
