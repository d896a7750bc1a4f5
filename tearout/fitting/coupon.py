"""Suits a coupon to its data: cycles, the gauge or the crosshead, and where to start."""

import re
from typing import Any

import numpy as np

import calibration as cal
from explicit import InputError
from explicit.modelling import require
from scenarios.coupon import Coupon
from scenarios.curves import first_crossing

from ..formats.experiments import Test
from ..formats.scenario import with_settings
from . import cycles, estimates
from .setup import Setup


def set_up_cycles(test: Test) -> Setup:
    table, curve = test.table, test.curve
    assert curve is not None
    require(curve.x_quantity == "strain", "Cycles are fitted at one point, so x must be a strain.")
    require(table.compliance is None, "Cycles are fitted to a strain, so remove compliance.")
    sizes = {
        key: value
        for key, value in table.set.items()
        if key in ("shape", "diameter", "width", "thickness", "gauge_length")
    }
    require(
        curve.y_quantity == "stress" or sizes, "y is a force; give the coupon's section in set."
    )
    steel = with_settings(
        cycles.CyclicSteel, {k: v for k, v in table.set.items() if k not in sizes}
    )
    strain, stress = (
        curve.x,
        curve.y / (with_settings(Coupon, sizes).area if curve.y_quantity == "force" else 1),
    )
    notes = [
        *curve.notes,
        "The load reverses, so one material point is fitted, with kinematic hardening.",
    ]
    if curve.measure != "true":
        strain, stress = np.log1p(strain), stress * (1 + strain)
        notes.append(
            'Stress and strain are taken as nominal, and made true. If they are true, set measure = "true".'
        )
    defaults = {k: v for k, v in cycles.default_fit(stress).items() if k not in table.set}
    return Setup(
        test.label, steel, cal.Series(strain, stress), default_parameters=defaults, notes=notes
    )


def suit_coupon(setup: Setup, coupon: Coupon, test: Test, wants_defaults: bool) -> None:
    table, curve = test.table, test.curve
    x, y, changes = setup.data.x, setup.data.y, dict[str, Any]()
    crosshead = table.compliance is not None
    if curve is not None:
        needed = [
            "gauge_length",
            *(["diameter"] if coupon.shape == "round" else ["width", "thickness"]),
        ]
        missing = [
            key
            for key in needed
            if key not in table.set and not (crosshead and key == "gauge_length")
        ]
        require(
            not missing,
            f"Give the coupon's {' and '.join(missing)} in set, in mm: the neck depends on it.",
        )
        require(
            crosshead
            or not re.search(r"cross.?head|travers|stroke", curve.x_heading, re.IGNORECASE),
            f'"{curve.x_heading}" is the travel of the crosshead, not of a gauge. Add compliance = "fit", '
            "or choose an extensometer's column with x.",
        )
    if crosshead:
        setup.column = "grip_displacement"
        length = _parallel_length(setup, coupon, test)
        changes = {"parallel_length": length, "gauge_length": min(coupon.gauge_length, length)}
        if "gauge_length" in table.set:
            require(
                length >= coupon.gauge_length,
                f"The parallel length ({length:.3g}) is under gauge_length; correct them.",
            )
    coupon = coupon.model_copy(update=changes)
    span = coupon.length if crosshead else coupon.gauge_length
    if coupon.travel is None:
        # Outside the gauge the coupon stretches only until it necks.
        coupon = coupon.model_copy(
            update={"travel": 1.2 * (x.max() + x[y.argmax()] * (coupon.length / span - 1))}
        )
    if wants_defaults and curve is not None:
        defaults = estimates.default_fit(x, y, coupon, span)
        if not crosshead:
            defaults |= _suit_gauge(setup, coupon)
        setup.default_parameters = {k: one for k, one in defaults.items() if k not in table.set}
        # The speed of the pull follows from the steel.
        coupon = coupon.model_copy(
            update={k: one.start for k, one in setup.default_parameters.items()}
        )
    setup.scenario = coupon


def _suit_gauge(setup: Setup, coupon: Coupon) -> dict[str, cal.Parameter]:
    """Fit the gauge's zero, since gauges stick at first. Returns the modulus, if that must be fitted."""
    x, y = setup.data.x, setup.data.y
    forces = max(y[0], 0) + np.array([0.15, 0.35]) * (y.max() - max(y[0], 0))
    places = np.array([first_crossing(y, force, x) for force in forces])
    stiffness = np.ptp(forces) / (np.ptp(places) or np.inf)
    young = float(stiffness * coupon.gauge_length / coupon.area)
    usual = (
        0.75 < young / coupon.young < 1.33
        or "young" in coupon.model_fields_set
        or not 5e3 < young < 5e5
    )
    if usual:
        stiffness = coupon.young * coupon.area / coupon.gauge_length
    slack, play = float(np.mean(places - forces / stiffness)), y.max() / stiffness / 2
    name = f"slack{setup.suffix}"
    setup.machine, setup.own_parameters = (
        (0.0, name),
        {name: cal.Parameter(slack, slack - play, slack + play)},
    )
    if usual:
        return {}
    setup.notes.append(
        f"The elastic slope gives a modulus of {young:.3g} MPa, so young is fitted too. If this is "
        'steel, x may include the machine\'s give: add compliance = "fit".'
    )
    return {"young": cal.Parameter(young, 0.7 * young, 1.4 * young)}


def _parallel_length(setup: Setup, coupon: Coupon, test: Test) -> float:
    length, curve, gauge = coupon.parallel_length, test.curve, test.gauge
    if curve and gauge and (gauge.x_quantity == "strain" or "gauge_length" in test.table.set):
        gauge = gauge.keeping(np.isin(gauge.lines, curve.lines))
        elongation, force = estimates.in_newtons_and_mm(gauge, coupon)
        setup.extensometer = (elongation / coupon.gauge_length, force) if len(force) > 1 else None
        if length is None and (
            length := estimates.parallel_length(curve, gauge, coupon.gauge_length)
        ):
            setup.notes.append(
                f'The parallel length is {length:.1f} mm, by "{gauge.x_heading}" against the travel.'
            )
    if length is None or length <= 0:
        raise InputError(
            "The crosshead's travel spans the parallel length, and no extensometer column shows it. "
            "Add parallel_length to set, in mm."
        )
    return length
