"""`tearout run`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._output import files
from .._output.page import format_value
from .._runner import execute
from .common import Solver, progress_bar, say

EXIT_STATUS = {"done": 0, "failed": 3, "interrupted": 130}


def run(
    target: str, settings: Mapping[str, Any], solver: Solver, out: Path | None, overwrite: bool
) -> int:
    folder = files.choose_folder(out, Path(target).stem, overwrite)
    prepared = solver.prepare(target, settings)
    files.open_folder(folder, files.RUN_FILES)
    with progress_bar(target, prepared.job.expected_share) as show:
        summary = execute(prepared, folder, show)

    quality, speed = summary["quality"], summary["performance"]
    for key, value in summary["results"].items():
        say(f"{key:<28}{format_value(value)}")
    say(
        f"{speed['steps']:,} steps of {speed['elements']:,} elements in {speed['solve_seconds']:.1f} s "
        f"({speed['backend']}, {speed['device']}). Units: N, mm."
    )
    for warning in quality["warnings"]:
        say(f"{'Warning' if summary['status'] == 'done' else 'Error'}: {warning}", stderr=True)
    verdict = "can" if quality["trusted"] else "cannot"
    say(f"This run {verdict} be trusted. Report: {folder / files.REPORT}")
    return EXIT_STATUS[summary["status"]]
