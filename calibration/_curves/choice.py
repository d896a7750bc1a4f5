"""Which columns make the curve: those named, or the only ones that fit."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from explicit import InputError

from .headings import Column
from .table import Table
from .units import AXIS_OF, Unit, split_heading
from .vocabulary import fold

_PARTNERS = {"force": "displacement", "stress": "strain"}
# Twins may differ by this share of the greatest reading.
_ROUNDING, _MOST_COMPARED = 1e-3, 30
_WANTED = {"x": "displacement or strain", "y": "force or stress"}


def list_columns(columns: Sequence[Column]) -> str:
    more = f", and {len(columns) - 30} more" if len(columns) > 30 else ""
    return ", ".join(map(str, columns[:30])) + more


def find_column(columns: list[Column], wanted: str | int, option: str) -> Column:
    """By number from 1, else by heading, from the most exact match to a unique part."""
    text = str(wanted).strip()

    def squeezed(heading: str) -> str:
        return fold(heading).replace(" ", "")

    if text.lstrip("-").isdecimal():
        attempts = [[column for column in columns if str(column.position + 1) == text]]
    else:
        whole, (name, unit) = squeezed(text), split_heading(text)
        same_unit = [c for c in columns if not unit or not c.unit or c.unit[1:] == unit[1:]]
        attempts = [
            [column for column in columns if column.heading == text],
            [column for column in same_unit if whole and squeezed(column.heading) == whole],
            [column for column in same_unit if whole and squeezed(column.name) == squeezed(name)],
            [column for column in columns if whole and whole in squeezed(column.heading)],
        ]
    for matches in attempts:
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                f"{option} {text!r} fits {list_columns(matches)}. Give the whole heading or "
                "the column's number."
            )
    raise InputError(
        f"{option} {text!r} is no column of numbers. Give the heading or number of one of: "
        f"{list_columns(columns)}."
    )


def candidates(columns: list[Column], axis: str, unit: Unit | None) -> list[Column]:
    """The columns that may go on an axis. A unit that the user gave tells force from stress."""
    fitting = [column for column in columns if AXIS_OF.get(column.quantity or "") == axis]
    return [column for column in fitting if unit and column.quantity == unit.quantity] or fitting


def choose_pair(
    columns: list[Column],
    x: str | int | None,
    y: str | int | None,
    x_unit: Unit | None,
    y_unit: Unit | None,
    distinct: list[Column],
) -> tuple[Column, Column]:
    """A column that is not named is one of the `distinct` ones."""
    xs = candidates(distinct, "x", x_unit) if x is None else [find_column(columns, x, "--x")]
    ys = candidates(distinct, "y", y_unit) if y is None else [find_column(columns, y, "--y")]
    if x is not None and y is not None and xs == ys:
        raise InputError(f"--x and --y both name {xs[0]}; give two different columns.")
    pairs = [(across, up) for across in xs for up in ys if across != up]
    pairs = [(a, b) for a, b in pairs if _PARTNERS.get(b.quantity or "") == a.quantity] or pairs
    pairs = [(a, b) for a, b in pairs if not _measures_differ(a, b)] or pairs
    if x is not None or y is not None:
        pairs = [(a, b) for a, b in pairs if a.measure and a.measure == b.measure] or pairs
    if len(pairs) == 1:
        return pairs[0]
    if pairs:
        xs = list(dict.fromkeys(pair[0] for pair in pairs))
        ys = list(dict.fromkeys(pair[1] for pair in pairs))
    elif xs == ys:
        xs, ys = ([], ys) if x is None else (xs, [])
    questions = [
        f"Choose the {_WANTED[axis]} with --{axis}: {list_columns(fitting or columns)}."
        for axis, fitting in (("x", xs), ("y", ys))
        if len(fitting) != 1
    ]
    if not (xs and ys):
        questions.append("If it is not listed, see that its cells hold numbers without units.")
    raise InputError(f"the headings leave open which columns to take. {' '.join(questions)}")


def without_twins(table: Table, decimal: str | None) -> tuple[list[Column], list[str]]:
    """Of columns that hold the same readings in different units, the finest; and notes on that."""
    kept, notes = list(table.columns), []
    for one, other in combinations(table.columns[:_MOST_COMPARED], 2):
        if one in kept and other in kept and (coarser := _coarser_twin(table, one, other, decimal)):
            kept.remove(coarser)
            notes.append(f"The readings of {one} and {other} are the same.")
    return kept, notes


def _coarser_twin(table: Table, one: Column, other: Column, decimal: str | None) -> Column | None:
    if not (one.unit and other.unit and one.unit.factor != other.unit.factor):
        return None
    if (one.quantity, one.measure) != (
        other.quantity,
        other.measure,
    ) or one.quantity not in AXIS_OF:
        return None
    try:
        first = table.values(one, decimal)[0] * one.unit.factor
        second = table.values(other, decimal)[0] * other.unit.factor
    except InputError:
        return None
    rounding = _ROUNDING * np.nanmax(abs(first), initial=0)
    if not np.allclose(first, second, rtol=0, atol=rounding, equal_nan=True):
        return None
    return one if np.unique(first).size < np.unique(second).size else other


def _measures_differ(x: Column, y: Column) -> bool:
    return {x.measure, y.measure} == {"nominal", "true"}
