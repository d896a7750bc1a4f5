"""The tables in a tree of named arrays, such as a JSON or a MATLAB file, as rows of cells."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from explicit import InputError

from .cells import Cell, Row, clean, is_blank, is_number, require_few_cells
from .vocabulary import fold

_HEADINGS = ("columns", "colheaders", "headers", "header", "headings", "names", "labels", "fields")
_VALUES, _UNITS = ("values", "data", "value"), ("unit", "units")
_DEEPEST = 20
Columns = list[tuple[str, list[Any]]]


def sheets_of(document: Any) -> dict[str, list[Row]]:
    """`document` has dicts, lists, numbers and text. Each table is named by its place in it."""
    sheets, count = {}, 0
    for name, columns in _tables(document, ()):
        require_few_cells(count := count + sum(len(values) for _, values in columns))
        rows = [[heading for heading, _ in columns], *zip(*(v for _, v in columns), strict=True)]
        sheets[name or "curve"] = [
            Row(line, [_cell(value) for value in row]) for line, row in enumerate(rows, 1)
        ]
    if not sheets:
        raise InputError(
            "it holds no two arrays of numbers of the same length, and no matrix. Save each "
            "column as an array whose name ends in its unit, such as force_kN."
        )
    return sheets


def _tables(node: Any, path: tuple[str, ...], beside: Any = None) -> Iterator[tuple[str, Columns]]:
    if len(path) > _DEEPEST:
        raise InputError(f"it is nested more than {_DEEPEST} deep. Save the curve alone.")
    if isinstance(node, dict):
        yield from _named_tables(node, path)
    elif isinstance(node, list) and node:
        if _are_records(node):
            keys = dict.fromkeys(key for record in node for key in record)
            require_few_cells(len(keys) * len(node))
            columns = [(key, [record.get(key) for record in node]) for key in keys]
            yield ".".join(path), _with_units(columns, beside)
        elif all(isinstance(row, list) and all(map(_is_scalar, row)) for row in node):
            yield ".".join(path), _with_units(_matrix(node, path, beside), beside)
        elif all(isinstance(one, dict) and "name" in one and _vector(one) for one in node):
            yield from _named_tables(_by_name(node), path)
        else:
            for number, one in enumerate(node, 1):
                yield from _tables(one, (*path, str(number)), beside)


def _named_tables(node: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[str, Columns]]:
    by_length: dict[int, Columns] = defaultdict(list)
    for key, value in node.items():
        if not (values := _vector(value)):
            yield from _tables(value, (*path, key), node)
        elif fold(key) != "index":
            unit = _member(value, _UNITS) or _member(node, [fold(f"{key} {u}") for u in _UNITS])
            by_length[len(values)].append((_labelled(key, unit), values))
    found = {length: columns for length, columns in by_length.items() if len(columns) > 1}
    for length, columns in found.items():
        name = ".".join(path) + f" {length} rows" * (len(found) > 1)
        yield name.strip(), _with_units(columns, node)


def _by_name(channels: list[dict[str, Any]]) -> dict[str, Any]:
    named = {str(channel["name"]): channel for channel in channels}
    if len(named) < len(channels):
        raise InputError("two of its channels have the same name. Rename one.")
    return named


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _are_records(node: list[Any]) -> bool:
    return all(isinstance(one, dict) and all(map(_is_scalar, one.values())) for one in node)


def _vector(value: Any) -> list[Any] | None:
    """Readings: in a list, in a channel beside its unit, or by their numbers as pandas has them."""
    if isinstance(value, dict):
        is_numbered = all(key.isdecimal() for key in value)
        value = (
            [value[k] for k in sorted(value, key=int)] if is_numbered else _member(value, _VALUES)
        )
    if not (isinstance(value, list) and len(value) > 1 and all(map(_is_scalar, value))):
        return None
    cells = [cell for cell in map(_cell, value[:: 1 + len(value) // 100]) if not is_blank(cell)]
    return value if sum(map(is_number, cells)) > len(cells) / 2 else None


def _matrix(rows: list[list[Any]], path: tuple[str, ...], beside: Any) -> Columns:
    if len({len(row) for row in rows}) > 1:
        raise InputError(
            f"the rows of {'.'.join(path) or 'its table'} differ in length. Fill them."
        )
    headings = _member(beside, _HEADINGS)
    if rows[0] and all(isinstance(one, str) and not is_number(one) for one in rows[0]):
        headings, *rows = rows
    columns = [list(column) for column in zip(*rows, strict=True)]
    if not (isinstance(headings, list) and len(headings) in (len(rows), len(columns))):
        headings = [""] * min(len(rows), len(columns))
    # A matrix may hold a channel in each row.
    channels = columns if len(headings) == len(columns) else rows
    return list(zip(map(str, headings), channels, strict=False))


def _with_units(columns: Columns, beside: Any) -> Columns:
    units = _member(beside, _UNITS)
    if isinstance(units, dict):
        units = [units.get(heading) for heading, _ in columns]
    if not (isinstance(units, list) and len(units) == len(columns)):
        return columns
    return [(_labelled(h, unit), values) for (h, values), unit in zip(columns, units, strict=True)]


def _labelled(heading: str, unit: Any) -> str:
    return f"{heading} [{unit}]" if unit and isinstance(unit, str) else heading


def _member(node: Any, names: Any) -> Any:
    members = node.items() if isinstance(node, dict) else ()
    return next((value for key, value in members if fold(key) in names), None)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else clean(str(value))
    return float(value) if abs(value) < math.inf else ""
