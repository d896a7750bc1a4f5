"""Runs a job, follows its progress, and writes its folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import numpy as np

import explicit as ex

from ._curves import secant_stiffness
from ._job import Columns, Job, Outcome
from ._output import files
from ._output.fields import FieldSeries
from ._quality import assess

SUMMARY_FORMAT = 1
_FRAMES = 30
# The load has passed its peak once it has fallen by this share.
_PAST_PEAK = 0.01


@dataclass(frozen=True)
class Prepared:
    target: str
    job: Job
    parameters: Mapping[str, Any]
    simulation: ex.Simulation
    seconds: float


def curve_of(job: Job, history: Columns) -> dict[str, Any]:
    """The job's own columns, then the rest of the history."""
    own = dict(job.curve(history))
    first_two = dict(list(own.items())[:2])
    return first_two | {k: v for k, v in {**history, **own}.items() if k not in first_two}


class _Watcher:
    """Keeps the moments that the report shows, and writes fields as the run goes."""

    def __init__(self, job: Job, folder: Path, show: Callable[[float], None]) -> None:
        self._job, self._folder, self._show = job, folder, show
        self.fields = FieldSeries(folder)
        self._next_frame, self._peak = 0.0, -np.inf
        self.outcome: Outcome | None = None

    def __call__(self, result: ex.Result) -> bool:
        curve = self.note(result)
        share = result.progress / self._job.expected_share
        if share >= self._next_frame:
            self._next_frame = share + max(1.0, share) / _FRAMES
            self.fields.add(result.snapshot)
            files.write_table(self._folder / files.CURVE, curve)
        self._show(result.progress)
        return self._job.is_done(curve)

    def note(self, result: ex.Result) -> dict[str, Any]:
        curve = curve_of(self._job, result.history)
        at_peak, at_crack, after_first = (
            self.outcome[2:] if self.outcome else (result, None, result)
        )
        load = abs(list(curve.values())[1][-1])
        if load > self._peak:
            at_peak, self._peak = result, load
        if at_crack is None and curve["eroded_elements"][-1] > 0:
            at_crack = result
        if curve["time"][-1] <= self._job.model.steps[0].duration * (1 + 1e-9):
            after_first = result
        self.outcome = Outcome(curve, result, at_peak, at_crack, after_first)
        return curve


def execute(
    prepared: Prepared, folder: Path, show: Callable[[float], None], pictures: bool = True
) -> dict[str, Any]:
    """Returns the summary. Its "status" is "done", "failed" or "interrupted"."""
    from ._output.report import write_report

    job, watcher = prepared.job, _Watcher(prepared.job, folder, show)
    status, faults = "done", []
    try:
        ex.run(prepared.simulation, watcher)
    except ex.RunError as error:
        status, faults = "failed", [str(error)]
        watcher.note(error.result)
    except KeyboardInterrupt:
        if watcher.outcome is None:
            raise
        status, faults = "interrupted", ["The run was interrupted. Run it again to the end."]
    outcome = watcher.outcome
    assert outcome is not None
    watcher.fields.add(outcome.final.snapshot)
    files.write_table(folder / files.CURVE, outcome.curve)
    summary = _summary(prepared, outcome, status, faults)
    files.write_json(folder / files.SUMMARY, summary)
    if missing := write_report(folder, job, outcome, summary, pictures):
        summary["quality"]["warnings"].append(missing)
        files.write_json(folder / files.SUMMARY, summary)
    return summary


def _summary(
    prepared: Prepared, outcome: Outcome, status: str, faults: list[str]
) -> dict[str, Any]:
    job, simulation, final = prepared.job, prepared.simulation, outcome.final
    results = _curve_results(outcome) | job.results(outcome)
    if job.remedy_before_peak and status == "done" and not results["passed_peak"]:
        faults = [f"The load had not passed its peak when the run ended. {job.remedy_before_peak}"]
    backend, device = simulation._system.backend, jax.devices()[0]
    return {
        "format": SUMMARY_FORMAT,
        "version": version("tearout"),
        "target": prepared.target,
        "status": status,
        "parameters": dict(prepared.parameters),
        "results": results,
        "design": dict(job.design),
        "quality": assess(outcome, simulation.summary.mass, simulation.summary.warnings, faults),
        "performance": {
            "elements": simulation.summary.elements,
            "steps": final.steps,
            "solve_seconds": final.solve_seconds,
            "compile_seconds": prepared.seconds + final.compile_seconds,
            "backend": backend.name,
            "precision": 8 * backend.real.itemsize,
            "device": "cpu" if device.platform == "cpu" else f"{device} ({device.device_kind})",
            "threads": backend.threads,
        },
    }


def _curve_results(outcome: Outcome) -> dict[str, Any]:
    displacement, force = list(outcome.curve.values())[:2]
    peak = len(outcome.at_peak.history["time"]) - 1
    return {
        "peak_force": float(force[peak]),
        "displacement_at_peak": float(displacement[peak]),
        "initial_stiffness": secant_stiffness(displacement[: peak + 1], force[: peak + 1]),
        "failure_mode": None,
        "passed_peak": bool(abs(force[-1]) < (1 - _PAST_PEAK) * abs(force[peak])),
    }
