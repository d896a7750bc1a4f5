"""The sweep's summary plot and its one-page report."""

import math
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from scenarios.catalogue import SCENARIOS
from scenarios.scenario import unit_of

from ..formats import output as files
from ..reports import charts
from ..reports.page import write_page
from .folder import PLOT
from .plan import Plan
from .plot import Measure, layout_of, plot, value_of
from .survey import Survey
from .table import Row, table_columns, tally

_MOST_CHARTS = 3


def write_report(folder: Path, plan: Plan, found: Survey, rows: Sequence[Row]) -> None:
    measures = _measures(folder, rows, found.own_units)
    drawn = {one.label: plot(plan.varied, rows, one, _axis_label(plan)) for one in measures}
    if drawn:
        with files.replacing(folder / PLOT) as scratch:
            scratch.write_bytes(next(iter(drawn.values())))
    keys = [one.key for one in measures]
    keys += ["failure_mode"] * any(row.part("results").get("failure_mode") for row in rows)
    write_page(
        folder / files.REPORT,
        "sweep.html",
        title=f"Sweep: {found.title}",
        tally=tally(table_columns(rows)),
        good=all(row.status == "done" and row.part("quality")["trusted"] for row in rows),
        plan=plan,
        rows=rows,
        keys=keys,
        charts=drawn,
        own_units=found.own_units,
        version=version("tearout"),
    )


def _axis_label(plan: Plan) -> str:
    name, kind = layout_of(plan.varied).axis, SCENARIOS.get(plan.target)
    unit = unit_of(kind.model_fields[name]) if kind else ""
    return f"{name}, {unit}" if unit else name


def _measures(folder: Path, rows: Sequence[Row], own_units: bool) -> list[Measure]:
    """The first results that are numbers: for a joint, its peak and where that is, and its slope."""
    done = [row for row in rows if row.status == "done"]
    names = dict.fromkeys(key for row in done for key in row.part("results"))
    keys = [key for key in names if any(math.isfinite(value_of(row, key)) for row in done)]
    known = {}
    # The results are named for forces even where the curve is of moments.
    with suppress(OSError, ValueError, IndexError):
        with (folder / done[0].folder / files.CURVE).open(encoding="utf-8") as curve:
            x, y = curve.readline().split(",")[:2]
        (x_label, x_scale), (y_label, y_scale) = (charts.axis(one, own_units) for one in (x, y))
        (x_name, _, x_unit), (y_name, _, y_unit) = (s.partition(", ") for s in (x_label, y_label))
        known["peak_force"] = (f"Peak {y_name.lower()}", y_unit, y_scale)
        known["displacement_at_peak"] = (f"{x_name} at the peak", x_unit, x_scale)
        if x_unit and y_unit:
            known["initial_stiffness"] = (
                "Initial stiffness",
                f"{y_unit}/{x_unit}",
                y_scale / x_scale,
            )
    measures = []
    for key in keys[:_MOST_CHARTS]:
        name, unit, scale = known.get(key, (key, "", 1.0))
        measures.append(Measure(key, f"{name}, {unit}" if unit else name, scale))
    return measures
