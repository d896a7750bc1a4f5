"""`tearout validate`: runs the published specimens, and tabulates them beside ours."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explicit._errors import require

from .._catalogue import SCENARIOS, find_scenario
from .._output import files
from .._output.validation_tables import Results, Run, tables
from .._runner import earlier_summary, execute
from .._scenario import Scenario
from .common import Solver, console, progress_bar, say

_TABLES = "validation.md"


def validate(
    name: str | None, solver: Solver, out: Path | None, overwrite: bool, resume: bool, studies: bool
) -> int:
    kinds = [find_scenario(name)] if name else list(SCENARIOS.values())
    kinds = [kind for kind in kinds if kind.validation.specimens]
    require(kinds, f"{name} has no published specimens; name a joint, or none for all of them.")
    folder = files.choose_folder(out, "validation", overwrite, resume)
    files.open_folder(folder, [_TABLES])

    def run(kind: type[Scenario], label: str, settings: Mapping[str, Any]) -> Run:
        place = folder / kind.name / re.sub(r"[^\w.=+-]+", "_", label)
        summary = _finished(place, kind.with_settings(settings).model_dump()) if resume else None
        if summary is None:
            prepared = solver.prepare(kind.name, settings)
            with progress_bar(f"{kind.name} {label}", prepared.job.expected_share) as show:
                summary = execute(prepared, place, show, resume=resume)
            if summary["status"] == "interrupted":
                say(f"Go on with: tearout validate --out {folder} --resume", stderr=True)
                raise KeyboardInterrupt
        return Run(label, summary)

    results = []
    for kind in kinds:
        specimens = [run(kind, one.name, one.settings) for one in kind.validation.specimens]
        changes = [
            run(kind, " ".join(f"{key}={value}" for key, value in study.items()), study)
            for study in kind.validation.studies
            if studies
        ]
        for one in (*specimens, *changes):
            for warning in one.summary["quality"]["warnings"]:
                say(f"{kind.name} {one.label}: {warning}", stderr=True)
        series = [run(kind, one.name, one.settings) for one in kind.validation.series if studies]
        results.append(Results(kind, specimens, changes, series))

    made = tables(results)
    files.write_text(folder / _TABLES, "\n".join(table.markdown() for table in made))
    for table in made:
        console().print(table.rich())
    say(f"These tables and every run's report are in {folder}.")
    runs = [one for joint in results for one in (*joint.specimens, *joint.changes, *joint.series)]
    return 0 if all(one.summary["status"] == "done" for one in runs) else 3


def _finished(place: Path, parameters: dict[str, Any]) -> dict[str, Any] | None:
    summary = earlier_summary(place) or {}
    same = summary.get("parameters") == json.loads(files.json_text(parameters))
    return summary if same and summary["status"] == "done" else None
