"""One result against the varied parameters: one on the axis, one in colour, others in panels."""

import io
import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..reports.charts import styled
from .plan import as_number
from .table import Row

Varied = Mapping[str, Sequence[str]]
_MOST_PANELS, _MOST_COLUMNS, _MOST_LABELS = 12, 4, 12
_COLOURS = ("#1f5fa8", "#d9730d", "#15803d", "#9333ea", "#0e9fb5", "#7c4a21", "#db5fa2", "#6b7280")
_MARKERS = "os^Dv<>p"
_INK, _FAILED = "#374151", "#b91c1c"


class Measure(NamedTuple):
    key: str
    label: str
    scale: float = 1.0


class Layout(NamedTuple):
    axis: str
    colour: str | None
    panels: list[str]


def layout_of(varied: Varied) -> Layout:
    """Parameters beyond these have lines of their own, which the legend does not tell apart."""
    names = [name for name in varied if len(varied[name]) > 1] or list(varied)[:1]
    names.sort(key=lambda name: -len(varied[name]))
    axis = next((name for name in names if _is_numeric(varied[name])), names[0])
    rest = [name for name in names if name != axis]
    panels: list[str] = []
    for name in rest[1:]:
        if math.prod(len(varied[one]) for one in (*panels, name)) <= _MOST_PANELS:
            panels.append(name)
    return Layout(axis, rest[0] if rest else None, panels)


def plot(varied: Varied, rows: Sequence[Row], measure: Measure, axis_label: str) -> bytes:
    # A user's "$" is not mathematics.
    with matplotlib.rc_context({"text.parse_math": False}):
        buffer = io.BytesIO()
        figure(varied, rows, measure, axis_label).savefig(buffer, format="png", dpi=120)
    return buffer.getvalue()


def figure(varied: Varied, rows: Sequence[Row], measure: Measure, axis_label: str) -> Figure:
    layout = layout_of(varied)
    page, panels = _panels(varied, layout, axis_label, measure.label)
    values = varied[layout.axis]
    numeric = _is_numeric(values)
    places = {value: float(value) if numeric else float(k) for k, value in enumerate(values)}
    colours = _colours(varied[layout.colour]) if layout.colour else {"": _COLOURS[0]}
    modes = dict.fromkeys(_mode(row) for row in rows if row.status == "done")
    markers = dict(zip(modes, itertools.cycle(_MARKERS)))
    size = 6.0 if len(values) <= 20 else 3.5

    lines: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: places[row.case.values[layout.axis]]):
        lines[tuple(value for name, value in row.case.pairs if name != layout.axis)].append(row)
    for line in lines.values():
        shared = line[0].case.values
        axes = panels[tuple(shared[name] for name in layout.panels)]
        colour = colours[shared[layout.colour] if layout.colour else ""]
        x = np.array([places[row.case.values[layout.axis]] for row in line])
        y = np.array([value_of(row, measure.key) for row in line]) * measure.scale
        axes.plot(x, y, "-" if numeric else ":", color=colour, linewidth=1.3)
        kinds = [(row.status, _mode(row), row.part("quality").get("trusted")) for row in line]
        for kind in dict.fromkeys(kinds):
            (status, mode, trusted), own = kind, np.array([one == kind for one in kinds])
            if status == "done":
                # Where cases coincide, an untrusted one lies on top.
                face, layer = (colour, 3) if trusted else ("white", 4)
                axes.plot(x[own], y[own], markers[mode], c=colour, mfc=face, ms=size, zorder=layer)
            elif status in ("failed", "refused"):
                foot = axes.get_xaxis_transform()
                axes.plot(x[own], np.full(own.sum(), 0.03), "x", color=_FAILED, transform=foot)
    _mark_axis(next(iter(panels.values())), places, numeric)
    if not numeric and sum(map(len, values)) > 36:
        for axes in panels.values():
            axes.tick_params(axis="x", labelrotation=60)
    _add_legend(page, layout.colour, colours, markers, rows)
    return page


def value_of(row: Row, key: str) -> float:
    """NaN unless the case is done: a failed run's figures are only as far as it got."""
    value = row.part("results").get(key) if row.status == "done" else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan


def _panels(
    varied: Varied, layout: Layout, x_label: str, y_label: str
) -> tuple[Figure, dict[tuple[str, ...], Axes]]:
    keys = list(itertools.product(*(varied[name] for name in layout.panels)))
    down = math.ceil(len(keys) / _MOST_COLUMNS)
    across = math.ceil(len(keys) / down)
    size = (3.4 + 4.0 * across, max(4.8, 3.3 * down))
    page = Figure(figsize=size, layout="constrained")
    grid = page.subplots(down, across, sharex=True, sharey=True, squeeze=False)
    for spare in grid.flat[len(keys) :]:
        spare.remove()
    for k, (key, axes) in enumerate(zip(keys, grid.flat, strict=False)):
        title = (f"{name} = {_short(v)}" for name, v in zip(layout.panels, key, strict=True))
        styled(axes).set_title("\n".join(title), fontsize=11)
        axes.ticklabel_format(axis="y", useOffset=False)
        if k % across == 0:
            axes.set_ylabel(y_label)
        if k + across >= len(keys):
            axes.set_xlabel(x_label)
            axes.tick_params(labelbottom=True)
    return page, dict(zip(keys, grid.flat, strict=False))


def _mark_axis(axes: Axes, places: Mapping[str, float], numeric: bool) -> None:
    """A tick at each value, unless they would crowd."""
    x = np.sort(list(places.values()))
    if numeric and len(x) > 2 and x[0] > 0 and x[-1] >= 30 * x[0] and x[1] >= 1.5 * x[0]:
        axes.set_xscale("log")
        axes.minorticks_off()
        x = np.log(x)
    elif numeric and np.diff(x).min(initial=np.inf) < np.ptp(x) / 14:
        return
    shown = list(places)[:: math.ceil(len(places) / _MOST_LABELS)]
    axes.set_xticks([places[value] for value in shown], [_short(value) for value in shown])


def _add_legend(
    page: Figure,
    name: str | None,
    colours: Mapping[str, Any],
    markers: Mapping[str, str],
    rows: Sequence[Row],
) -> None:
    def sign(marker: str, **style: Any) -> Line2D:
        return Line2D([], [], marker=marker, linestyle="", **{"color": _INK, **style})

    entries = []
    if name:
        shown = list(colours)[:: math.ceil(len(colours) / _MOST_LABELS)]
        entries += [(Line2D([], [], color=colours[v]), f"{name} = {_short(v)}") for v in shown]
    entries += [(sign(marker), f"mode: {_short(mode)}") for mode, marker in markers.items() if mode]
    if any(row.status == "done" and not row.part("quality")["trusted"] for row in rows):
        entries.append((sign("o", mfc="white"), "hollow: not trusted"))
    if any(row.status in ("failed", "refused") for row in rows):
        entries.append((sign("x", color=_FAILED), "failed or refused"))
    if entries:
        page.legend(*zip(*entries, strict=True), loc="outside right upper", frameon=False)


def _colours(values: Sequence[str]) -> dict[str, Any]:
    if not _is_numeric(values) and len(values) <= len(_COLOURS):
        return dict(zip(values, _COLOURS, strict=False))
    ordered = sorted(values, key=float) if _is_numeric(values) else values
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 0.85, len(values)))
    return dict(zip(ordered, shades, strict=True))


def _is_numeric(values: Sequence[str]) -> bool:
    return all(as_number(value) is not None for value in values)


def _mode(row: Row) -> str:
    return str(row.part("results").get("failure_mode") or "")


def _short(text: str) -> str:
    return text if len(text) <= 28 else f"{text[:10]}…{text[-17:]}"
