"""Charts of a run, as PNG bytes."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scenarios.job import Chart, Columns, Line, Reference

# A column's axis label, and the factor from its own unit to the label's.
_AXES = {
    "displacement": ("Displacement, mm", 1.0),
    "force": ("Force, kN", 1e-3),
    "rotation": ("Rotation, rad", 1.0),
    "moment": ("Moment, kN·m", 1e-6),
    "strain": ("Strain", 1.0),
    "stress": ("Stress, MPa", 1.0),
    "energy": ("Energy, J", 1e-3),
    "time": ("Time, ms", 1e3),
}
_ENERGIES = (
    "external_work",
    "internal_energy",
    "kinetic_energy",
    "hourglass_energy",
    "contact_energy",
    "friction_work",
    "damping_work",
    "energy_imbalance",
)
OURS, PUBLISHED = "#1f5fa8", ("#c2410c", "#15803d", "#6b21a8")


def new_chart(x_label: str, y_label: str) -> Axes:
    axes = Figure(figsize=(6.4, 4.4), layout="constrained").add_subplot()
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    return styled(axes)


def styled(axes: Axes) -> Axes:
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def png(axes: Axes) -> bytes:
    if axes.get_legend_handles_labels()[0]:
        for text in axes.legend(frameon=False).get_texts():
            text.set_parse_math(False)
    buffer = io.BytesIO()
    axes.figure.savefig(buffer, format="png", dpi=130)  # type: ignore[union-attr]
    return buffer.getvalue()


def axis(column: str, own_units: bool = False) -> tuple[str, float]:
    return (column.capitalize(), 1.0) if own_units else _AXES.get(column, (column, 1.0))


def curve_chart(
    curves: dict[str, Columns], references: Sequence[Reference], own_units: bool = False
) -> bytes:
    x, y = list(next(iter(curves.values())))[:2]
    (x_label, x_scale), (y_label, y_scale) = axis(x, own_units), axis(y, own_units)
    axes = new_chart(x_label, y_label)
    for (label, curve), style in zip(curves.items(), ("-", "--", ":"), strict=False):
        axes.plot(curve[x] * x_scale, curve[y] * y_scale, style, color=OURS, label=label)
    for (label, points, line), colour in zip(references, PUBLISHED, strict=False):
        places = [(a * x_scale, b * y_scale) for a, b in points if a is not None]
        if places:
            axes.plot(
                *zip(*places, strict=True),
                "-" if line else "o",
                color=colour,
                linewidth=0.8,
                label=label,
            )
        for level in (b * y_scale for a, b in points if a is None):
            axes.axhline(level, color=colour, linestyle="--", linewidth=1, label=label)
    return png(axes)


def draw(chart: Chart, own_units: bool = False) -> bytes:
    (x_label, x_scale), (y_label, y_scale) = axis(chart.x, own_units), axis(chart.y, own_units)
    axes = new_chart(x_label, y_label)
    for x, y, label, style, width in chart.lines:
        x, y = np.multiply(x, x_scale), np.multiply(y, y_scale)
        axes.plot(x, y, style, linewidth=width, label=label)
    return png(axes)


def energy_chart(curve: Columns) -> Chart:
    lines = [
        Line(
            curve["time"], curve[name], name.replace("_", " "), "--" if "internal" in name else "-"
        )
        for name in _ENERGIES
        if curve[name].any()
    ]
    return Chart("time", "energy", lines)
