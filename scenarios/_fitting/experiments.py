"""Turns an experiment of a fit file into its set-up."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import calibration as cal
from explicit._errors import require

from .._catalogue import checked_scenario, find_scenario
from .._joints.coupon import Coupon
from . import coupon_data
from .coupon_setup import set_up_cycles, suit_coupon
from .fit_file import ExperimentTable
from .setup import Setup, read_data


def set_up(table: ExperimentTable, number: int, folder: Path, fitted: Mapping[str, Any]) -> Setup:
    label = Path(table.data).name if table.data else f"{table.scenario} {number}"
    is_coupon = find_scenario(table.scenario) is Coupon
    require(
        find_scenario(table.scenario).is_monotonic,
        f"{table.scenario} is cyclic, and only a coupon's cycles can be fitted.",
    )
    settings = dict(table.set)
    if isinstance(settings.get("material"), str):
        settings["material"] = str(folder / settings["material"])
    data: cal.Measurement
    if table.data is None:
        curve = None
        data = (
            cal.Peak(table.peak_force)
            if table.peak_force
            else cal.Points(*np.array(table.points).T)
        )
    else:
        curve = read_data(cal.read_curve, folder / table.data, table.file_options("x_unit"))
        if is_coupon and cal.is_cyclic(curve):
            return set_up_cycles(label, table, curve)
        breaks = any("erosion" in name for name in fitted)
        curve = cal.loading_branch(curve, zero_force=table.zero_force, through_fracture=breaks)
    if is_coupon and not any("erosion" in name for name in fitted):
        settings.setdefault("erosion_strain", None)
    scenario = checked_scenario(table.scenario, settings)

    if curve is not None and isinstance(scenario, Coupon):
        data = cal.Curve(*coupon_data.in_newtons_and_mm(curve, scenario))
    elif curve is not None:
        require(
            (curve.x_quantity, curve.y_quantity) == ("displacement", "force"),
            f"{table.scenario} needs force against displacement; choose other columns with x and y.",
        )
        data = cal.Curve(curve.x, curve.y)
    setup = Setup(
        label,
        scenario,
        data,
        "" if number == 1 else f"_{number}",
        notes=list(curve.notes) if curve else [],
    )
    if isinstance(scenario, Coupon) and not isinstance(data, cal.Peak):
        suit_coupon(setup, scenario, table, folder, curve, wants_defaults=not fitted)
    if table.compliance is not None:
        _add_machine(setup, table)
    return setup


def _add_machine(setup: Setup, table: ExperimentTable) -> None:
    if table.compliance != "fit":
        setup.machine = (table.compliance, 0.0)
        return
    x, y = setup.data.x, setup.data.y
    line, own = coupon_data.elastic_line(x, y), 0.0
    if isinstance(setup.scenario, Coupon):
        own = setup.scenario.length / setup.scenario.young / setup.scenario.area
    most = 2 * line.flexibility or x.max() / y.max()
    play = max(0.03 * x.max(), 0.5 * line.flexibility * y.max())
    setup.machine = names = f"compliance{setup.suffix}", f"slack{setup.suffix}"
    start = line.flexibility - own if own else line.flexibility / 3
    setup.own_parameters = {
        names[0]: cal.Parameter(max(start, 0.0), 0, most),
        names[1]: cal.Parameter(line.slack, line.slack - play, line.slack + play),
    }
