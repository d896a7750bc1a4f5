"""`tearout list` and `tearout check`."""

from collections.abc import Mapping
from typing import Any

from rich import box
from rich.table import Table

from .._catalogue import SCENARIOS, find_scenario
from .._output.files import json_text
from .._output.page import format_value
from .._scenario import allowed_values, unit_of
from .common import Solver, console, say


def list_scenarios(name: str | None) -> None:
    if name is None:
        table = Table("scenario", "what it is", box=box.SIMPLE_HEAD)
        for kind in SCENARIOS.values():
            table.add_row(kind.name, kind.description)
    else:
        kind = find_scenario(name)
        headings = ("parameter", "default", "unit", "range", "meaning")
        table = Table(*headings, title=kind.description, box=box.SIMPLE_HEAD)
        for key, field in kind.model_fields.items():
            default = "none" if field.default is None else str(field.default).removesuffix(".0")
            limits = allowed_values(field).removeprefix("a number ")
            table.add_row(key, default, unit_of(field), limits, field.description)
    table.columns[0].no_wrap = True
    console().print(table)


def check(target: str, settings: Mapping[str, Any], as_json: bool) -> None:
    prepared = Solver().prepare(target, settings)
    facts = prepared.simulation.summary._asdict()
    facts["expected_steps"] = round(facts["steps"] * prepared.job.expected_share)
    warnings = list(facts.pop("warnings"))
    if as_json:
        print(json_text(facts | {"warnings": warnings}), end="")
        return
    units = {"mass": " t", "time_step": " s", "steps": " at most"}
    for key, value in facts.items():
        say(f"{key:<18}{format_value(value)}{units.get(key, '')}")
    for warning in warnings or ["none"]:
        say(f"{'warnings':<18}{warning}")
