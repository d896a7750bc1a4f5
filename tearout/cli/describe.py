"""What the commands print."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from scenarios.catalogue import SCENARIOS
from scenarios.scenario import unit_of

from ..formats.output import REPORT
from ..formats.scenario import allowed_values, find_scenario
from ..formats.targets import build_job
from ..reports.page import format_value
from ..running.runs import Run
from .terminal import console, say


def list_scenarios(name: str | None) -> None:
    if name is None:
        table = Table("scenario", "what it is", box=box.SIMPLE_HEAD)
        for kind in SCENARIOS.values():
            table.add_row(kind.name, kind.description)
    elif name.lower().endswith(".toml"):
        table = _values_of_case(Path(name))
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


def _values_of_case(path: Path) -> Table:
    table = Table("parameter", "value", title="What --set can change", box=box.SIMPLE_HEAD)
    for key, value in build_job(str(path), {})[1].items():
        table.add_row(key, format_value(value))
    return table


def print_check(found: Mapping[str, Any]) -> None:
    facts, units = dict(found), {"steps": " at most", "memory": " bytes"}
    if "groups" in facts:
        groups, bounds = facts.pop("groups"), facts.pop("bounds")
        facts["element_types"] = _counted(facts["element_types"])
        facts |= {a: f"{low:g} to {high:g}" for a, low, high in zip("xyz", *bounds, strict=True)}
        facts |= {f"group {name} ": _counted(sizes) for name, sizes in groups.items()}
    elif not facts.pop("own_units"):
        units |= {"mass": " t", "time_step": " s"}
    warnings = facts.pop("warnings")
    for key, value in facts.items():
        say(f"{key:<18}{format_value(value)}{units.get(key, '')}")
    for warning in warnings or ["none"]:
        say(f"{'warnings':<18}{warning}")


def _counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {noun}" for noun, count in counts.items())


def print_run(run: Run, folder: Path) -> None:
    speed, units = run.summary["performance"], "the deck's own" if run.own_units else "N, mm"
    for key, value in run.summary["results"].items():
        say(f"{key:<28}{format_value(value)}")
    for key, change in run.summary.get("convergence", {}).items():
        say(f"{f'convergence.{key}':<28}{'none' if change is None else f'{change:+.2%}'}")
    say(
        f"{speed['steps']:,} steps of {speed['elements']:,} elements in {speed['solve_seconds']:.1f} s "
        f"({speed['backend']}, {speed['device']}). Units: {units}."
    )
    verdict = "can" if run.summary["quality"]["trusted"] else "cannot"
    say(f"This run {verdict} be trusted. Report: {folder / REPORT}")


def print_fit(summary: Mapping[str, Any], folder: Path) -> None:
    for name, one in summary["parameters"].items():
        spread = f"± {format_value(one['stderr'])}" if one["determined"] else "undetermined"
        say(f"{name:<23} {format_value(one['value']):<12}{spread}")
    say(
        f"Error {summary['rms_error']:.2%} of the peak, after {summary['rollouts']} rollouts. "
        f"Report: {folder / REPORT}"
    )
