"""What a coupon's measured curve says before any fit: lengths, and where to start."""

from typing import NamedTuple

import numpy as np

from calibration import MeasuredCurve, Parameter
from explicit.modelling import require
from scenarios.coupon import Coupon
from scenarios.curves import Floats, first_crossing

# The extensometer must have seen this much strain for the parallel length to be found from it.
_LEAST_STRAIN = 0.008


class Line(NamedTuple):
    """The straight part of a curve: x = slack + flexibility * y."""

    flexibility: float
    slack: float


def elastic_line(x: Floats, y: Floats) -> Line:
    """The steepest stretch: a machine takes up its play first, and the steel yields later."""
    levels = np.linspace(max(y[0], 0), y.max(), 41)[4:33]
    places = np.array([first_crossing(y, level, x) for level in levels], float)
    lines = [np.polyfit(levels[k : k + 9], places[k : k + 9], 1) for k in range(len(levels) - 8)]
    flexibility, slack = min(lines, key=lambda line: line[0])
    return Line(max(float(flexibility), 0.0), float(slack))


def in_newtons_and_mm(curve: MeasuredCurve, coupon: Coupon) -> tuple[Floats, Floats]:
    x, y = curve.x, curve.y
    if curve.measure == "true":
        require(
            (curve.x_quantity, curve.y_quantity) == ("strain", "stress"),
            "A true curve needs both strain and stress. Choose other columns with x and y.",
        )
        x, y = np.expm1(x), y * np.exp(-x)
    return (
        x * (coupon.gauge_length if curve.x_quantity == "strain" else 1),
        y * (coupon.area if curve.y_quantity == "stress" else 1),
    )


def parallel_length(
    travel: MeasuredCurve, gauge: MeasuredCurve, gauge_length: float
) -> float | None:
    """The crosshead's plastic travel over the plastic strain, as the extensometer comes off.

    Earlier points would mislead: on a yield plateau, bands form outside the gauge as well as in it.
    """
    _, own, other = np.intersect1d(travel.lines, gauge.lines, return_indices=True)
    if len(own) < 10:
        return None
    strain = gauge.x[other] / (1 if gauge.x_quantity == "strain" else gauge_length)
    force, moved, last = travel.y[own], travel.x[own], slice(-max(1, len(own) // 20), None)
    # From necking on, the strain is no longer even along the coupon.
    end = int(force.argmax()) + 1
    plastic = []
    for x in (moved[:end], strain[:end]):
        line = elastic_line(x, force[:end])
        plastic.append((x - line.slack - line.flexibility * force[:end])[last].mean())
    return float(plastic[0] / plastic[1]) if plastic[1] > _LEAST_STRAIN else None


def default_fit(x: Floats, force: Floats, coupon: Coupon, length: float) -> dict[str, Parameter]:
    """The flow curve's parameters, read roughly off a curve whose x spans `length`."""
    line, stress = elastic_line(x, force), force / coupon.area
    plastic = (x - line.slack - line.flexibility * force) / length
    strength = float(stress.max())
    require(
        20 < strength < 4000,
        f"The data's peak is a stress of {strength:.3g} MPa in this coupon. Check its sizes "
        "(mm) and the units.",
    )
    require(
        0.004 < plastic[-1] < 1.5,
        f"The data end at a plastic strain of {plastic[-1]:.3g} over {length:g} mm. Check "
        "gauge_length and x's unit.",
    )
    # The top of a coupon's curve is flat, so its middle is a better guess than its highest point.
    elongation = float(
        np.clip(plastic[stress > 0.997 * strength].mean() + strength / coupon.young, 0.015, 1)
    )
    proof = min(first_crossing(plastic, 0.003, stress) or strength, 0.97 * strength)
    level = plastic[: stress.argmax() + 1][stress[: stress.argmax() + 1] < 1.015 * proof].max(
        initial=0
    )
    has_plateau = level > 0.008 and proof < 0.95 * strength
    longest = min(0.4 * elongation, 0.06)
    return {
        "yield_stress": Parameter(
            proof * (1 if has_plateau else 0.9), 0.4 * proof, min(1.2 * proof, 0.98 * strength)
        ),
        "tensile_strength": Parameter(strength, 0.985 * strength, 1.15 * strength),
        "uniform_elongation": Parameter(elongation, 0.65 * elongation, min(2 * elongation, 1.4)),
        "plateau": Parameter(min(0.9 * level if has_plateau else 5e-4, 0.9 * longest), 0, longest),
        "hardening_rate": Parameter(2.5, 0.2, 12),
        "knee_share": Parameter(0.1 if has_plateau else 0.2, 0, 0.8),
        "knee_rate": Parameter(20 if has_plateau else 60, 8, 1000),
        "necked_hardening": Parameter(0.4, 0, 1.5),
        "necked_decay": Parameter(max(elongation, 0.1), 0.02, 2),
    }
