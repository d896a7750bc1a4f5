"""`results.csv`: one row for each case."""

import csv
import io
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..formats.output import as_cell
from .plan import Case, as_number, canonical

CASES = "cases"
_COSTS = ("elements", "steps", "solve_seconds", "compile_seconds", "backend", "device")


class Row(NamedTuple):
    case: Case
    # waiting, running, interrupted; or, at its end, done, failed or refused.
    status: str = "waiting"
    reason: str = ""
    summary: Mapping[str, Any] | None = None

    @staticmethod
    def of_run(case: Case, summary: Mapping[str, Any]) -> "Row":
        if summary["status"] == "interrupted":
            return Row(case, "interrupted")
        reason = summary["quality"]["warnings"][0] if summary["status"] == "failed" else ""
        return Row(case, summary["status"], reason, summary)

    @property
    def folder(self) -> str:
        return f"{CASES}/{self.case.folder}"

    def part(self, name: str) -> Mapping[str, Any]:
        return self.summary[name] if self.summary else {}


def table_columns(rows: Sequence[Row]) -> dict[str, list[Any]]:
    varied, sections = list(rows[0].case.values), [_sections(row) for row in rows]
    # Cases need not have the same results, so each section takes the names of all of them.
    columns = [
        (k, name)
        for k, section in enumerate(zip(*sections, strict=True))
        for name in dict.fromkeys(name for cells in section for name in cells)
    ]
    table: dict[str, list[Any]] = {
        name: [_number_or_text(row.case.values[name]) for row in rows] for name in varied
    }
    for k, name in columns:
        # A coupon's tensile_strength, for one, is both a parameter and a result.
        heading = name
        while heading in table:
            heading = f"result_{heading}"
        table[heading] = [own[k].get(name) for own in sections]
    return table


def _number_or_text(typed: str) -> float | str:
    return typed if (number := as_number(typed)) is None else number


def tally(table: Mapping[str, Sequence[Any]]) -> str:
    statuses = table["status"]
    counts = Counter(
        "done but not trusted" if status == "done" and not table["trusted"][k] else status
        for k, status in enumerate(statuses)
    )
    parts = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    return f"{len(statuses)} case{'s' * (len(statuses) > 1)}: {parts}"


def table_text(rows: Sequence[Row]) -> str:
    text, table = io.StringIO(), table_columns(rows)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_cell, table))
    for row, cells in zip(rows, zip(*table.values(), strict=True), strict=True):
        values = [as_cell(v) if as_number(v) is None else canonical(v) for _, v in row.case.pairs]
        writer.writerow([*values, *map(_cell, cells[len(values) :])])
    return text.getvalue()


def _sections(row: Row) -> list[Mapping[str, Any]]:
    return [
        {"status": row.status, "reason": row.reason},
        _flat(row.part("results")),
        _flat(row.part("design"), "design_"),
        row.part("quality"),
        {name: value for name, value in row.part("performance").items() if name in _COSTS},
        {"folder": row.folder if row.summary else ""},
    ]


def _flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        nested = isinstance(value, Mapping)
        flat |= _flat(value, f"{prefix}{name}_") if nested else {prefix + name: value}
    return flat


def _cell(value: Any) -> str:
    return _text(value) if isinstance(value, int | float) else as_cell(_text(value))


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    # A message stays on one line, so that a row is a line.
    return "" if value is None else " ".join(str(value).split())
