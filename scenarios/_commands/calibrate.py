"""`tearout calibrate` and `tearout curve`."""

import dataclasses
import hashlib
import json
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jax
import numpy as np

import calibration as cal
from explicit import InputError
from explicit._errors import require

from .._fitting import folder as fit_folder
from .._fitting.plan import Plan, experiment_of, plan_fit
from .._output import files
from .._output.page import format_value
from .common import Solver, say

_PROGRESS_FORMAT = 1


def curve(path: Path, loading: bool, zero_force: bool, options: Mapping[str, Any]) -> None:
    require(loading or not zero_force, "--zero-force works on the loading branch; add --loading.")
    measured = cal.read_curve(path, **options)
    if loading:
        measured = cal.loading_branch(measured, zero_force=zero_force)
    for note in measured.notes:
        say(note, stderr=True)
    sys.stdout.write(
        files.table_text({measured.x_quantity: measured.x, measured.y_quantity: measured.y})
    )


def calibrate(path: Path, solver: Solver, out: Path | None, overwrite: bool, resume: bool) -> int:
    started = time.perf_counter()
    require(
        not (overwrite and resume), "--overwrite starts again and --resume goes on; choose one."
    )
    folder = files.choose_folder(out, path.stem, overwrite, resume)
    plan = plan_fit(path)
    first = {name: one.start for name, one in plan.parameters.items()}
    earlier = _earlier(folder, plan) if resume else {}
    earlier = earlier or {"values": first, "history": [], "rollouts": 0, "seconds": 0.0}
    for setup in plan.setups:
        for note in setup.notes:
            say(f"{setup.label}: {note}", stderr=True)
    made = [experiment_of(setup, earlier["values"], solver.settings) for setup in plan.setups]
    experiments, simulators = zip(*made, strict=True)
    files.open_folder(folder, fit_folder.FIT_FILES)
    history = list(earlier["history"][:-1])

    def effort(rollouts: int) -> dict[str, Any]:
        seconds = earlier["seconds"] + time.perf_counter() - started
        return {"rollouts": earlier["rollouts"] + rollouts, "seconds": seconds, "history": history}

    def watch(values: dict[str, float], error: float, rollouts: int) -> None:
        history.append(error)
        progress = {"format": _PROGRESS_FORMAT, "fingerprint": _fingerprint(plan), "values": values}
        files.write_json(folder / fit_folder.PROGRESS, progress | effort(rollouts))
        shown = ", ".join(f"{name} {value:.4g}" for name, value in list(values.items())[:4])
        say(
            f"step {len(history) - 1}: error {error:.3%} after "
            f"{time.perf_counter() - started:.0f} s; {shown}",
            stderr=True,
        )

    parameters = {
        n: dataclasses.replace(one, start=earlier["values"][n])
        for n, one in plan.parameters.items()
    }
    try:
        fit = cal.fit(experiments, parameters, **plan.file.optimiser.model_dump(), watch=watch)
    except KeyboardInterrupt:
        say(
            f"Interrupted. Go on with: tearout calibrate {path} --out {folder} --resume",
            stderr=True,
        )
        return 130
    before = (
        [jax.device_get(one.simulate(first)) for one in experiments] if resume else fit.first_curves
    )
    summary = fit_folder.write_fit(folder, plan, fit, simulators, before, effort(fit.rollouts))

    for name, value in fit.values.items():
        spread = (
            "undetermined" if name in fit.undetermined else f"± {format_value(fit.stderr[name])}"
        )
        say(f"{name:<23} {format_value(value):<12}{spread}")
    for warning in summary["warnings"]:
        say(f"Warning: {warning}", stderr=True)
    say(
        f"Error {fit.rms_error:.2%} of the peak, after {summary['rollouts']} rollouts. Report: "
        f"{folder / files.REPORT}"
    )
    return 0


def _fingerprint(plan: Plan) -> str:
    """Of all that makes it the same fit; the optimiser's settings may change."""
    # A case counts by its model. Its key stays out, so that fits from before cases can be resumed.
    left_out: Any = {"optimiser": True, "experiment": {"__all__": {"case"}}}
    described = plan.file.model_dump_json(exclude=left_out).encode()
    for table, setup in zip(plan.file.experiment, plan.setups, strict=True):
        described += setup.identity.encode() if table.case else b""
    data = b"".join(
        np.r_[setup.data.x, setup.data.y].astype(np.float32).tobytes() for setup in plan.setups
    )
    return hashlib.sha256(described + data).hexdigest()


def _earlier(folder: Path, plan: Plan) -> dict[str, Any]:
    path = folder / fit_folder.PROGRESS
    if not path.exists():
        require(
            not folder.exists() or not any(folder.iterdir()),
            f"{folder} holds no fit to resume. Name another folder with --out.",
        )
        return {}
    try:
        progress = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        raise InputError(f"{path} is damaged. Start again with --overwrite.") from None
    require(progress.get("format") == _PROGRESS_FORMAT, f"{path} is from a newer Tearout; upgrade.")
    require(
        progress.get("fingerprint") == _fingerprint(plan),
        f"The fit file or its data have changed since {folder} was written. Start again with --overwrite.",
    )
    return progress
