"""Cells of a sheet or a text file, and the numbers in them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from explicit import InputError

Cell = str | float
MARK_NAMES = {".": "point", ",": "comma"}
MAX_CELLS = 5_000_000


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eEdD][-+]?[0-9]+)?"
    return re.compile(rf"(?:[-+]? ?{digits}|{digits}-|\({digits}\))(?: ?%)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_NO_READING = re.compile(
    r"|[-+*?.]+|[-+]?(nan|inf|infinity|over|overflow|ovf)|n/?a|n\.a\.|null|none|#[\w/]+[!?]?",
    re.IGNORECASE,
)


def clean(text: str) -> str:
    """Plain characters for full-width digits and typographic signs, and single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return " ".join(text.split())


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    if isinstance(cell, float):
        return True
    return bool(_NUMBERS["."].fullmatch(cell) or _NUMBERS[","].fullmatch(cell))


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty, or says that there is no reading."""
    return isinstance(cell, str) and bool(_NO_READING.fullmatch(cell))


def to_number(cell: Cell, mark: str) -> float:
    """The cell's value, or NaN if it is no number under this decimal mark.

    >>> to_number("-1.234,5", ",")
    -1234.5
    """
    if isinstance(cell, float):
        return cell
    if not _NUMBERS[mark].fullmatch(cell):
        return math.nan
    text = cell.translate(_TO_PYTHON[mark])
    return -float(text.strip("()-")) if text[-1] in ")-" else float(text)


_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '’%"),
    ",": str.maketrans("dD,", "ee.", ". '’%"),
}


def marks_shown(cells: Iterable[Cell]) -> dict[str, int]:
    """For each decimal mark, the first cell that is a number under that mark alone."""
    shown: dict[str, int] = {}
    for index, cell in enumerate(cells):
        if isinstance(cell, str):
            point, comma = _NUMBERS["."].fullmatch(cell), _NUMBERS[","].fullmatch(cell)
            if bool(point) != bool(comma):
                shown.setdefault("." if point else ",", index)
    return shown


def parse_mark(decimal: str | None) -> str | None:
    """The decimal mark that the user named."""
    if decimal is None:
        return None
    marks = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
    if decimal not in marks:
        raise InputError(f"--decimal is {decimal!r}; give point or comma.")
    return marks[decimal]


def require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"it has more than {MAX_CELLS:,} cells. Export fewer columns, or every tenth row."
        )
