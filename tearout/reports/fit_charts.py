"""Charts of a fit, as PNG bytes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import calibration as cal
import explicit as ex
from scenarios.job import Columns

from ..formats.material_file import monotonic_stress
from .charts import OURS, PUBLISHED, axis, new_chart, png

_START: dict[str, Any] = {"color": "grey", "linestyle": ":", "label": "start"}
_FITTED: dict[str, Any] = {"color": OURS, "label": "fitted"}


def comparison(data: cal.Measurement, before: Any, after: Columns) -> bytes:
    (x_label, x_scale), (y_label, y_scale) = map(axis, after)
    axes = new_chart(x_label, y_label)
    measured: dict[str, Any] = {"color": PUBLISHED[0], "label": "measured"}
    if isinstance(data, cal.Peak):
        axes.axhline(data.peak * y_scale, linestyle="--", **measured)
    elif data.continuous:
        axes.plot(data.x * x_scale, data.y * y_scale, linewidth=3.5, alpha=0.45, **measured)
    else:
        axes.plot(data.x * x_scale, data.y * y_scale, "o", **measured)
    for (x, y), style in ((before, _START), (after.values(), _FITTED)):
        axes.plot(np.asarray(x) * x_scale, np.asarray(y) * y_scale, linewidth=1.2, **style)
    return png(axes)


def flow_curves(start: ex.Material, fitted: ex.Material, reach: float) -> bytes:
    axes, strains = (
        new_chart("Plastic strain", "True stress in monotonic tension, MPa"),
        np.linspace(0, reach, 1000),
    )
    for material, style in ((start, _START), (fitted, _FITTED)):
        axes.plot(strains, monotonic_stress(material, strains), **style)
    axes.set_ylim(bottom=0)
    return png(axes)


def descent(history: Sequence[float]) -> bytes:
    axes = new_chart("Step", "Root mean square error, % of the peak")
    axes.semilogy(100 * np.maximum(history, 1e-9), "o-", color=OURS, markersize=3)
    return png(axes)
