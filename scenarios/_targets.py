"""What `run`, `check` and `sweep` take: a scenario's name, a case file, or an Abaqus deck."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explicit import Model

from ._catalogue import scenario_job
from ._job import Job


def build_job(target: str, settings: Mapping[str, Any]) -> tuple[Job, dict[str, Any]]:
    """The job, and all its parameters as used."""
    path = Path(target)
    if path.suffix.lower() == ".inp":
        from ._deck import deck_job

        return deck_job(path, settings)
    if path.suffix.lower() == ".toml":
        from ._case import case_job

        return case_job(path, settings)
    return scenario_job(target, settings)


def build_model(name: str | Path, /, **parameters: Any) -> Model:
    """The model of a scenario, case file or deck, to run or differentiate in a script."""
    return build_job(str(name), parameters)[0].model
