"""`tearout run`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explicit._errors import require

from .._output import files
from .._output.page import format_value
from .._runner import earlier_summary, execute, read_summary
from .common import Solver, progress_bar, say

EXIT_STATUS = {"done": 0, "failed": 3, "interrupted": 130}


def run(
    target: str,
    settings: Mapping[str, Any],
    solver: Solver,
    out: Path | None,
    overwrite: bool,
    resume: bool,
) -> int:
    folder = files.choose_folder(out, Path(target).stem, overwrite, resume)
    prepared = solver.prepare(target, settings)
    for warning in prepared.warnings:
        say(f"Warning: {warning}", stderr=True)
    # A checkpoint checks itself, but a run that has none would be replaced unasked.
    if resume and (earlier := read_summary(folder)):
        require(
            earlier.get("fingerprint") == prepared.fingerprint
            and earlier["performance"].get("precision") == solver.precision,
            f"{folder} holds a run of another model, or of other settings or precision. Use those, "
            "name another folder with --out, or use --overwrite without --resume.",
        )
    if summary := earlier_summary(folder) if resume else None:
        (folder / files.CHECKPOINT).unlink(missing_ok=True)
        say(f"The run in {folder} had already ended.", stderr=True)
    else:
        with progress_bar(target, prepared.job.expected_share) as show:
            summary = execute(prepared, folder, show, resume=resume)

    quality, speed = summary["quality"], summary["performance"]
    units = "the deck's own" if prepared.job.own_units else "N, mm"
    for key, value in summary["results"].items():
        say(f"{key:<28}{format_value(value)}")
    say(
        f"{speed['steps']:,} steps of {speed['elements']:,} elements in {speed['solve_seconds']:.1f} s "
        f"({speed['backend']}, {speed['device']}). Units: {units}."
    )
    for warning in (text for text in quality["warnings"] if text not in prepared.warnings):
        say(f"{'Warning' if summary['status'] == 'done' else 'Error'}: {warning}", stderr=True)
    verdict = "can" if quality["trusted"] else "cannot"
    say(f"This run {verdict} be trusted. Report: {folder / files.REPORT}")
    return EXIT_STATUS[summary["status"]]
