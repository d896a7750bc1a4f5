"""The one-page report of a run."""

from pathlib import Path
from typing import Any

from .._job import Job, Outcome
from . import charts
from .files import REPORT
from .page import write_page
from .pictures import render


def write_report(
    folder: Path, job: Job, outcome: Outcome, summary: dict[str, Any], pictures: bool
) -> str | None:
    """Returns what is missing from it, if anything."""
    moments = {"At the peak load": outcome.at_peak, "At the end of the run": outcome.final}
    snapshots = {caption: result.snapshot for caption, result in moments.items()}
    shapes, missing = render(snapshots, job.view) if pictures else ({}, None)
    write_page(
        folder / REPORT,
        "run.html",
        title=job.title,
        summary=summary,
        charts={
            "Load against deformation": charts.curve_chart(
                {"Tearout": outcome.curve}, job.references
            ),
            "The energy ledger": charts.energy_chart(outcome.curve),
        },
        shapes=shapes,
        missing=missing,
        assumptions=job.assumptions,
    )
    return missing
