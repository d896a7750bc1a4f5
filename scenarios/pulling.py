"""A pull that suits a joint whose deformation at the peak is not known beforehand."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

import explicit as ex

from .curves import Floats


def quickening(first_share: float) -> ex.Amplitude:
    """From 0 to 1, slowly at first.

    The speed grows as the two-thirds power of the travel plus `first_share`. Kinetic energy then
    keeps nearly in step with the work done, whether the joint fails at once or after a long way.
    """
    times = np.linspace(0, 1, 41)
    start = np.cbrt(first_share)
    speeds = (start + times * (np.cbrt(1 + first_share) - start)) ** 2
    run_up = np.clip(times / 0.1, 0, 1)
    speeds *= run_up**2 * (3 - 2 * run_up)
    return ex.Amplitude.linear(list(zip(times, speeds / np.trapezoid(speeds, times), strict=True)))


def at_speeds(times: Floats, speeds: Floats, travel: float) -> tuple[float, ex.Amplitude]:
    """The time to cover the travel if the last speed is kept, and the speed over its mean."""
    fine = np.linspace(0, times[-1] + travel / speeds[-1], 10_001)
    way = cumulative_trapezoid(np.interp(fine, times, speeds), fine, initial=0)
    duration = float(np.interp(travel, way, fine))
    knots: Floats = np.r_[times[times < duration], duration]
    levels: Floats = np.interp(knots, times, speeds)
    levels = levels * duration / np.trapezoid(levels, knots)
    return duration, ex.Amplitude.linear(list(zip(knots / duration, levels, strict=True)))


def share_of_time(travel_share: float, first_share: float) -> float:
    """About when a quickening pull has gone this share of its way."""
    start, reached, end = np.cbrt(first_share + np.array([0, min(travel_share, 1), 1]))
    return float(min(1, 0.05 + (reached - start) / (end - start)))
