"""`tearout.run`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explicit.modelling import require

from ..formats import output as files
from ..formats.targets import all_settings
from ..log import log
from . import convergence
from .execution import Progress, execute
from .folder import RunFolder, at_earlier_pace, earlier_summary, read_summary
from .placement import find_device, settle
from .signals import Interrupted
from .solver import Prepared, Solver
from .summary import INTERRUPTED


@dataclass(frozen=True)
class Run:
    """`summary.json` as a dict, the columns of `curve.csv`, and their folder if one was written."""

    summary: dict[str, Any]
    curve: dict[str, NDArray[np.float64]] = field(repr=False)
    folder: Path | None
    # Whether the numbers are in a deck's own units, and not in N, mm and s.
    own_units: bool


def run(
    target: files.FilePath,
    /,
    *,
    out: files.FilePath | None = None,
    overwrite: bool = False,
    resume: bool = False,
    verify: bool = False,
    backend: str = "auto",
    precision: int = 64,
    threads: int | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> Run:
    """Run a scenario, a case file or an Abaqus deck. Files are written only if `out` is given.

    Other keywords set the target's parameters, as does `settings` for names with dots in them.
    `verify` also runs a slower and a finer twin, and adds `convergence` to the summary.
    `progress` is called with the share that is done. A run that fails numerically is returned
    with the status "failed". Bad input raises `InputError`, and Ctrl-C raises `Interrupted`.
    """
    folder = files.checked_folder(out, overwrite, resume)
    solver = Solver(backend, precision, threads, device)
    with solver.in_use():
        given = all_settings(settings, parameters)
        if folder and resume:
            _keep_earlier_device(folder)
            given = at_earlier_pace(folder, os.fspath(target), given)
        prepared = solver.prepare(os.fspath(target), given)
        for warning in prepared.warnings:
            log.warning(warning)

        def amend(summary: dict[str, Any]) -> None:
            if verify:
                convergence.verify(summary, prepared, solver, given, progress)

        if folder and resume and (summary := _already_ended(folder, prepared, verify)):
            curve = files.read_table(folder / files.CURVE)
        else:
            writer = RunFolder(folder, prepared, resume) if folder else None
            summary, outcome = execute(prepared, writer, progress, amend=amend)
            curve = {name: np.asarray(column) for name, column in outcome.curve.items()}
    for warning in summary["quality"]["warnings"]:
        if warning not in prepared.warnings:
            (log.warning if summary["status"] == "done" else log.error)(warning)
    result = Run(summary, curve, folder, prepared.job.own_units)
    if summary["status"] == "interrupted":
        raise Interrupted(INTERRUPTED, result)
    return result


def _keep_earlier_device(folder: Path) -> None:
    """Another device would change the round-off, and a trial would be time lost."""
    if earlier := read_summary(folder):
        was_on_cpu = earlier["performance"].get("device", "cpu") == "cpu"
        settle(lambda: find_device("cpu" if was_on_cpu else "gpu"))


def _already_ended(folder: Path, prepared: Prepared, verify: bool) -> dict[str, Any] | None:
    # A checkpoint checks itself, but a run that has none would be replaced unasked.
    if earlier := read_summary(folder):
        require(
            earlier.get("fingerprint") == prepared.fingerprint
            and earlier["performance"].get("precision") == prepared.simulation.precision,
            f"{folder} holds a run of another model, or of other settings or precision, or a correction "
            "to Tearout has changed the model since. Its results are left as they are. Use the same "
            "settings, name another folder with --out, or use --overwrite without --resume.",
        )
    summary = earlier_summary(folder)
    # Its report has to be made again, to show the twins.
    if verify and summary and summary["status"] == "done" and "convergence" not in summary:
        return None
    if summary:
        (folder / files.CHECKPOINT).unlink(missing_ok=True)
        log.info(f"The run in {folder} had already ended.")
    return summary
