"""The folder of a fit: `fit.json`, the report, the curves and the fitted material."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import calibration as cal
import explicit as ex

from .. import _material_file
from .._output import charts, files
from .._output.page import write_page
from . import fit_charts
from .fitted_laws import laws_with
from .plan import Plan
from .setup import Setup
from .simulator import Simulator

FORMAT = 1
FIT, PROGRESS, MATERIAL, ABAQUS = "fit.json", "progress.json", "material.toml", "material.inp"
FIT_FILES = (FIT, MATERIAL, ABAQUS, files.REPORT, "curve_[0-9]*.csv")


def write_fit(
    folder: Path,
    plan: Plan,
    fit: cal.Fit,
    simulators: Sequence[Simulator | None],
    before: Sequence[Any],
    effort: dict[str, Any],
) -> dict[str, Any]:
    """`before` has each experiment's curve at the start values, and `effort` the history and counts."""
    experiments: list[dict[str, Any]] = []
    pictures, warnings = {}, list(fit.notes)
    for k, (setup, simulator) in enumerate(zip(plan.setups, simulators, strict=True)):
        x, y = fit.curves[k]
        names = ("strain", "stress") if simulator is None else ("displacement", "force")
        files.write_table(
            folder / f"curve_{k + 1}.csv",
            dict(zip(names, (x[~np.isnan(y)], y[~np.isnan(y)]), strict=True)),
        )
        pictures[f"{k + 1}. {setup.label}"] = fit_charts.comparison(
            setup.data, before[k], (x, y), names
        )
        facts: dict[str, Any] = {"label": setup.label, "rms_error": fit.rms_errors[k]}
        if simulator is not None:
            result = simulator.run(fit.values)
            facts |= _of_the_run(setup, simulator, result, x, warnings)
            if setup.extensometer is not None:
                facts["extensometer_error"], chart = _against_extensometer(
                    setup, simulator.job.curve(result.history)
                )
                pictures[f"{k + 1}. The extensometer, which was not fitted"] = chart
        experiments.append(
            facts
            | {
                "parameters": setup.scenario.with_values(fit.values).described(),
                "notes": setup.notes,
            }
        )
    if not fit.converged:
        warnings.insert(0, "The fit stopped before it converged. Run it again with --resume.")

    summary = {
        "format": FORMAT,
        "version": version("tearout"),
        "parameters": {
            name: {
                "value": fit.values[name],
                "stderr": fit.stderr[name],
                "determined": name not in fit.undetermined,
                "start": given.start,
                "min": given.min,
                "max": given.max,
            }
            for name, given in plan.parameters.items()
        },
        "correlations": {
            name: dict(zip(fit.values, row, strict=True))
            for name, row in zip(fit.values, fit.correlations, strict=True)
        },
        "rms_error": fit.rms_error,
        "converged": fit.converged,
        **effort,
        "experiments": experiments,
        "warnings": warnings,
    }
    start = {name: one.start for name, one in plan.parameters.items()}
    first, fitted = (
        laws_with(plan.setups[0].scenario, values)[0] for values in (start, fit.values)
    )
    # A case may be elastic throughout.
    summary["proof_stress"] = None
    if fitted.hardening is not None:
        summary["proof_stress"] = fit_charts.monotonic_stress(fitted, np.array([0.002]))[0]
        files.write_text(folder / MATERIAL, _material_file.as_toml(fitted))
        files.write_text(folder / ABAQUS, _material_file.as_abaqus(fitted))
        reached = max(one.get("greatest_plastic_strain", 0.3) for one in experiments)
        pictures["The flow curve, as far as the tests strain it"] = fit_charts.flow_curves(
            first, fitted, np.clip(reached, 0.002, 3)
        )
    files.write_json(folder / FIT, summary)
    pictures["The error at each step"] = fit_charts.descent(effort["history"])
    write_page(folder / files.REPORT, "fit.html", summary=summary, charts=pictures)
    return summary


def _of_the_run(
    setup: Setup, simulator: Simulator, result: ex.Result, x: Any, warnings: list[str]
) -> dict[str, Any]:
    if not isinstance(setup.data, cal.Peak) and np.nanmax(x) < 0.995 * setup.data.x.max():
        warnings.append(
            f"{setup.label}: the run ends at {np.nanmax(x):.3g} mm, short of the data. Raise "
            "the travel."
        )
    return {
        "peak_force": simulator.job.curve(result.history)["force"].max(),
        "greatest_plastic_strain": float(result.snapshot.plastic_strain.max()),
        "energy_error": result.energy_error,
    }


def _against_extensometer(setup: Setup, curve: Any) -> tuple[float, bytes]:
    """The root mean square error in force at the measured strains, over the peak force."""
    assert setup.extensometer is not None
    strain, force = setup.extensometer
    modelled = curve["nominal_strain"], curve["force"]
    # The gauge need not read zero at no load.
    strain = strain - strain[0] + np.interp(force[0], modelled[1][:20], modelled[0][:20])
    even, strain = np.linspace(strain[0], strain.max(), 1000), np.maximum.accumulate(strain)
    error = np.sqrt(np.mean((np.interp(even, *modelled) - np.interp(even, strain, force)) ** 2))
    axes = charts.new_chart("Nominal strain", "Force, kN")
    axes.plot(strain, force / 1e3, color=charts.PUBLISHED[0], label="measured")
    axes.plot(even, np.interp(even, *modelled) / 1e3, color=charts.OURS, label="fitted")
    return float(error / setup.data.peak), charts.png(axes)
