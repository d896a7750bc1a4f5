"""The part of a monotonic test that a fit uses."""

from dataclasses import replace

import numpy as np

from explicit import InputError

from .curve import MeasuredCurve, name_lines
from .fracture import last_intact_point
from .gauge import first_overflow
from .pauses import find_dips, force_noise
from .units import BASE_UNITS


def is_cyclic(curve: MeasuredCurve) -> bool:
    """Whether the specimen was driven both ways. Unloading, or a recoil at fracture, is not."""
    x, y = curve.x, curve.y
    level = 0.15 * np.abs(y).max()
    pulled, pushed = y > level, y < -level
    if min(pulled.sum(), pushed.sum()) < max(2, 0.01 * len(y)):
        return False
    loaded = x[pulled | pushed]
    back = (np.maximum.accumulate(loaded) - loaded).max()
    forth = (loaded - np.minimum.accumulate(loaded)).max()
    return bool(min(back, forth) > 0.02 * np.ptp(loaded))


def loading_branch(
    curve: MeasuredCurve, *, zero_force: bool = False, through_fracture: bool = False
) -> MeasuredCurve:
    """From the start of loading to the last point before fracture, with x strictly rising.

    Pauses and unload-reload loops are left out. Force is re-zeroed only if `zero_force`.
    `through_fracture` keeps the fall of the load and what follows it.
    """
    if is_cyclic(curve):
        raise InputError(
            f'"{curve.y_heading}" reverses, so this is a cyclic test and has no single loading '
            "branch. Give a monotonic test, or only the rows of the first loading."
        )
    _require_loading(curve)
    curve = _without_gauge_faults(curve)
    curve = _rising(curve)
    _require_loading(curve)
    curve = _from_start_of_loading(curve, zero_force)
    curve = curve if through_fracture else _up_to_fracture(curve)
    curve = _without_pauses(curve)
    _require_loading(curve)
    return _from_origin(curve)


def _require_loading(curve: MeasuredCurve) -> None:
    if np.ptp(curve.x) == 0 or np.ptp(curve.y) == 0:
        raise _no_loading(curve)


def _no_loading(curve: MeasuredCurve) -> InputError:
    return InputError(
        f'"{curve.y_heading}" against "{curve.x_heading}" shows no loading: the two never rise '
        "together. Choose other columns with --x and --y."
    )


def _without_gauge_faults(curve: MeasuredCurve) -> MeasuredCurve:
    if (overflow := first_overflow(curve)) is not None:
        note = f"Dropped the rows from line {curve.lines[overflow]}, where the gauge fails."
        curve = curve.keeping(slice(overflow)).noting(note)
    # One wild reading of x would hide every later point below it.
    x, y = curve.x, curve.y
    before, after = x[1:-1] - x[:-2], x[1:-1] - x[2:]
    leap = np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0.0)
    usual_range = np.ptp(np.percentile(x, [2, 98]))
    wild = (leap > 0.03 * usual_range) & (leap > 5 * np.abs(x[2:] - x[:-2]))
    wild &= np.abs(y[2:] - y[1:-1]) < 0.05 * np.ptp(y)
    if not wild.any():
        return curve
    note = f"Dropped lone spikes in x: {name_lines(curve.lines[1:-1][wild])}."
    return curve.keeping(np.concatenate([[True], ~wild, [True]])).noting(note)


def _rising(curve: MeasuredCurve) -> MeasuredCurve:
    """Machines count compression, and some count travel, as negative."""
    if -curve.y.min() > curve.y.max():
        curve = replace(curve, y=-curve.y).noting(f"Reversed the sign of the {curve.y_quantity}.")
    loaded = curve.x[: int(np.argmax(curve.y)) + 1]
    if loaded[-1] < np.median(loaded) and loaded[-1] < loaded[0]:
        curve = replace(curve, x=-curve.x).noting(f"Reversed the sign of the {curve.x_quantity}.")
    return curve


def _from_start_of_loading(curve: MeasuredCurve, zero_force: bool) -> MeasuredCurve:
    y = curve.y
    height = y.max() - y[0]
    if y.max() <= 0:
        raise _no_loading(curve)
    start, at_rest = 0, y[0]
    if height > 0:
        under_way = int(np.argmax(y >= y[0] + 0.1 * height))
        level = y[0] + max(0.0005 * height, 3 * force_noise(y))
        idle = np.flatnonzero(y[:under_way] <= level)
        at_rest = np.median(y[idle[y[idle] >= 2 * y[0] - level]])
        # An extensometer may run backwards while the specimen straightens.
        toe = curve.x[idle[-1] : under_way]
        start = int(idle[-1] + np.argmin(toe))
    if start:
        note = f"Loading starts on line {curve.lines[start]}; dropped the rows before it."
        curve = curve.keeping(slice(start, None)).noting(note)
    offset = f"{at_rest:.4g} {BASE_UNITS[curve.y_quantity]}"
    if zero_force:
        if height <= 0:
            raise _no_loading(curve)
        note = f"Subtracted the initial {curve.y_quantity} of {offset}, as asked."
        return replace(curve, y=curve.y - at_rest).noting(note)
    if abs(at_rest) > 0.005 * y.max():
        return curve.noting(
            f"The {curve.y_quantity} starts at {offset}, {abs(at_rest) / y.max():.1%} of its "
            "peak: a preload or an offset. It was not re-zeroed."
        )
    return curve


def _up_to_fracture(curve: MeasuredCurve) -> MeasuredCurve:
    end = last_intact_point(curve.x, curve.y)
    if end == len(curve.x) - 1:
        return curve
    return curve.keeping(slice(end + 1)).noting(
        f"Loading ends on line {curve.lines[end]}, at fracture or the final unloading; dropped "
        "the rows after it."
    )


def _without_pauses(curve: MeasuredCurve) -> MeasuredCurve:
    dips = find_dips(curve.x, curve.y)
    if dips.any():
        note = f"Dropped pauses and unload-reload loops: {name_lines(curve.lines[dips])}."
        curve = curve.keeping(~dips).noting(note)
    advancing = np.concatenate([[True], curve.x[1:] > np.maximum.accumulate(curve.x)[:-1]])
    if advancing.all():
        return curve
    note = f"Dropped rows in which x does not advance: {np.count_nonzero(~advancing)} in all."
    return curve.keeping(advancing).noting(note)


def _from_origin(curve: MeasuredCurve) -> MeasuredCurve:
    x, y = curve.x, curve.y
    if x[0] == 0:
        return curve
    # A record that begins under load, as a digitised one does, already counts from the origin.
    later = max(int(np.argmax(y >= (y[0] + y.max()) / 2)), 1)
    in_line_with_origin = x[0] * (y[later] - y[0]) < 2 * y[0] * (x[later] - x[0])
    if y[0] > 0.05 * y.max() and x[0] > 0 and in_line_with_origin:
        return curve
    unit = " mm" if curve.x_quantity == "displacement" else ""
    note = f"Subtracted {x[0]:.6g}{unit} from x, so that it starts at zero."
    return replace(curve, x=x - x[0]).noting(note)
