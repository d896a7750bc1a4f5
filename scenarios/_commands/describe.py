"""`tearout list` and `tearout check`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table

from explicit._errors import require
from explicit._solver.prepare import expected_memory

from .._catalogue import SCENARIOS, find_scenario
from .._mesh_reader import is_mesh_file, read_mesh
from .._output.files import json_text
from .._output.page import format_value
from .._scenario import allowed_values, unit_of
from .._targets import build_job
from .common import Solver, console, say

# Python, JAX and the compiled program.
_BASE_MEMORY = 700_000_000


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


def _check_mesh(path: Path, as_json: bool) -> None:
    mesh, types = read_mesh(path), Counter[str]()
    for kind, cells in mesh.blocks:
        types[kind] += len(cells)
    groups: dict[str, dict[str, int]] = {}
    kinds = {"elements": mesh.element_groups, "faces": mesh.face_groups, "nodes": mesh.node_groups}
    for noun, named in kinds.items():
        for name, members in named.items():
            groups.setdefault(name, {})[noun] = len(members)
    facts: dict[str, Any] = {"nodes": len(mesh.points), "elements": types.total()}
    ends = mesh.points.min(0), mesh.points.max(0)
    if as_json:
        facts |= {"element_types": types, "bounds": ends, "groups": groups}
    else:
        facts["element_types"] = _counted(types)
        facts |= {a: f"{low:g} to {high:g}" for a, low, high in zip("xyz", *ends, strict=True)}
        facts |= {f"group {name} ": _counted(sizes) for name, sizes in groups.items()}
    print_facts(facts, mesh.warnings, as_json, {})


def _counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {noun}" for noun, count in counts.items())


def check(target: str, settings: Mapping[str, Any], as_json: bool) -> None:
    if is_mesh_file(Path(target)):
        require(not settings, f"{target} is only a mesh, with nothing to set. Leave out --set.")
        _check_mesh(Path(target), as_json)
        return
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
