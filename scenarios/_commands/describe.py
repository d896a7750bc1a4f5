"""`tearout list` and `tearout check`."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.table import Table

from explicit._solver.prepare import expected_memory

from .._catalogue import SCENARIOS, find_scenario
from .._output.files import json_text
from .._output.page import format_value
from .._scenario import allowed_values, unit_of
from .common import Solver, console, say

# Python, JAX and the compiled program.
_BASE_MEMORY = 700_000_000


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
    job, simulation = prepared.job, prepared.simulation
    facts = simulation.summary._asdict()
    del facts["warnings"]
    facts["expected_steps"] = round(facts["steps"] * job.expected_share)
    facts["critical_element"] = job.labels.element(simulation.critical_element)
    facts["memory"] = _BASE_MEMORY + expected_memory(facts["elements"], simulation.backend)
    units = {} if job.own_units else {"mass": " t", "time_step": " s"}
    print_facts(
        facts, prepared.warnings, as_json, units | {"steps": " at most", "memory": " bytes"}
    )


def print_facts(
    facts: Mapping[str, Any], warnings: Sequence[str], as_json: bool, units: Mapping[str, str]
) -> None:
    if as_json:
        print(json_text({**facts, "warnings": warnings}), end="")
        return
    for key, value in facts.items():
        say(f"{key:<18}{format_value(value)}{units.get(key, '')}")
    for warning in warnings or ["none"]:
        say(f"{'warnings':<18}{warning}")
