"""Reads a fit file with all that it names: cases, material files and measured curves."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import calibration as cal
from explicit import InputError
from explicit.modelling import at, require
from scenarios.coupon import Coupon
from scenarios.scenario import Scenario

from .case import Case, read_case
from .fit_file import ExperimentTable, FitFile, read_fit_file
from .scenario import checked_scenario, find_scenario
from .text import located


class Test(NamedTuple):
    """One experiment of a fit file."""

    table: ExperimentTable
    label: str
    # None for a coupon's cycles, which need no model.
    subject: Scenario | Case | None
    # Its loading branch, or all its cycles.
    curve: cal.MeasuredCurve | None = None
    # An extensometer's readings beside the crosshead's travel.
    gauge: cal.MeasuredCurve | None = None


class FitInput(NamedTuple):
    path: Path
    file: FitFile
    tests: list[Test]


def read_fit(path: Path) -> FitInput:
    file, tests = read_fit_file(path), []
    for number, table in enumerate(file.experiment, 1):
        with at(f"{path}, experiment {number}"):
            tests.append(_read_test(table, number, path.parent, file.fit or {}))
    return FitInput(path, file, tests)


def _read_test(table: ExperimentTable, number: int, folder: Path, fitted: Collection[str]) -> Test:
    name, case, table = _subject(table, folder)
    case = case and case.for_fit(fitted)
    label = Path(table.data).name if table.data else f"{name} {number}"
    is_coupon = case is None and find_scenario(name) is Coupon
    require(
        case or find_scenario(name).is_monotonic,
        f"{name} is cyclic, and only a coupon's cycles can be fitted.",
    )
    breaks = case.erodes_by(fitted) if case else any("erosion" in key for key in fitted)
    curve = gauge = None
    if table.data is not None:
        curve = _read_data(cal.read_curve, folder / table.data, table.file_options("x_unit"))
        if is_coupon and cal.is_cyclic(curve):
            return Test(table, label, None, curve)
        curve = cal.loading_branch(curve, zero_force=table.zero_force, through_fracture=breaks)
    unbreakable = {"erosion_strain": None} if is_coupon and not breaks else {}
    subject = case or checked_scenario(name, unbreakable | table.set)
    if isinstance(subject, Coupon) and table.data is not None and table.compliance is not None:
        gauge = _read_gauge(folder / table.data, table, subject)
    elif curve is not None and not is_coupon:
        require(
            (curve.x_quantity, curve.y_quantity) == ("displacement", "force"),
            f"{name} needs force against displacement; choose other columns with x and y.",
        )
    return Test(table, label, subject, curve, gauge)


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


def _read_gauge(path: Path, table: ExperimentTable, coupon: Coupon) -> cal.MeasuredCurve | None:
    column = {"column": table.extensometer, "column_unit": table.extensometer_unit}
    try:
        return _read_data(cal.read_extensometer, path, table.file_options() | column)
    except InputError:
        if coupon.parallel_length is None or table.extensometer is not None:
            raise
        return None


def _read_data(reader: Any, path: Path, options: Mapping[str, Any]) -> Any:
    try:
        return reader(path, **options)
    except InputError as error:
        # The reader names the command line's options; here they are keys.
        keys = re.sub(r"--([xy])-unit\b", r"\1_unit", str(error))
        raise InputError(re.sub(r"--(x|y|sheet|encoding|decimal|measure)\b", r"\1", keys)) from None
