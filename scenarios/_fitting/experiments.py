"""Turns an experiment of a fit file into its set-up."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import calibration as cal
from explicit._errors import require

from .._case import Case, read_case
from .._catalogue import checked_scenario, find_scenario
from .._joints.coupon import Coupon
from .._text import located
from . import coupon_data
from .coupon_setup import set_up_cycles, suit_coupon
from .fit_file import ExperimentTable
from .setup import Setup, read_data


def set_up(table: ExperimentTable, number: int, folder: Path, fitted: Mapping[str, Any]) -> Setup:
    name, case, table = _subject(table, folder)
    case = case and case.for_fit(fitted)
    label = Path(table.data).name if table.data else f"{name} {number}"
    is_coupon = case is None and find_scenario(name) is Coupon
    require(
        case or find_scenario(name).is_monotonic,
        f"{name} is cyclic, and only a coupon's cycles can be fitted.",
    )
    breaks = case.erodes_by(fitted) if case else any("erosion" in key for key in fitted)
    settings = dict(table.set)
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
        curve = cal.loading_branch(curve, zero_force=table.zero_force, through_fracture=breaks)
    if is_coupon and not breaks:
        settings.setdefault("erosion_strain", None)
    scenario = case or checked_scenario(name, settings)

    if curve is not None and isinstance(scenario, Coupon):
        data = cal.Curve(*coupon_data.in_newtons_and_mm(curve, scenario))
    elif curve is not None:
        require(
            (curve.x_quantity, curve.y_quantity) == ("displacement", "force"),
            f"{name} needs force against displacement; choose other columns with x and y.",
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


def _subject(table: ExperimentTable, folder: Path) -> tuple[str, Case | None, ExperimentTable]:
    """A case that describes a model, or else a scenario's name and a table with all its settings."""
    settings, name = dict(table.set), (table.scenario or "").strip().lower()
    material = settings.get("material")
    if isinstance(material, str) and material.lower() != "none":
        settings["material"] = str(located(folder, material))
    if table.case is not None:
        case = read_case(located(folder, table.case), settings)
        if isinstance(case, Case):
            return case.path.name, case, table
        name, settings = case.name, case.settings
    return name, None, table.model_copy(update={"set": settings})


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
