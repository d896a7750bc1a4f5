"""From a path to the one table in it that holds the curve."""

import os
import stat
from itertools import pairwise

from explicit import InputError

from .cells import Row, is_number, marks_shown, to_number
from .curve import name_lines
from .decoding import decode
from .delimited import split_text
from .documents import sheets_of
from .json_text import is_json, read_json
from .matlab import is_matlab, read_matlab
from .table import FEW_ROWS, Table, find_tables
from .vocabulary import fold
from .workbook import read_sheets

FilePath = str | os.PathLike[str]
MAX_MEGABYTES = 50


def load_table(
    path: FilePath, sheet: str | int | None, encoding: str | None
) -> tuple[Table, list[str]]:
    """The table, and notes on where and how it was found."""
    sheets, notes = _sheets(_read_bytes(path), encoding)
    tables = {}
    for name, rows in sheets.items():
        found = _curve_tables(rows)
        for number, table in enumerate(found, 1):
            tables[name if name and len(found) == 1 else f"{name}:{number}".lstrip(":")] = table
    label = _choose_table(tables, sheet, list(sheets))
    table = tables[label]
    is_text = "" in sheets
    if not is_text or len(tables) > 1:
        notes.append(f'Took {"table" if is_text else "sheet"} "{label}".')
    if is_text:
        _check_alignment(table)
    return table, notes + _layout_notes(table)


def _sheets(data: bytes, encoding: str | None) -> tuple[dict[str, list[Row]], list[str]]:
    """With notes on the format. Delimited text is one sheet without a name."""
    needless = ", which needs no --encoding." if encoding else "."
    counted = "Its names count as line 1, and its readings from line 2."
    if data.startswith(b"PK\x03\x04"):
        return read_sheets(data), [f"Read as an xlsx workbook{needless}"]
    if is_matlab(data):
        return sheets_of(read_matlab(data)), [f"Read as a MATLAB file{needless}", counted]
    text, encoding_note = decode(data, encoding)
    if is_json(text):
        return sheets_of(read_json(text)), [encoding_note, f"It is JSON. {counted}"]
    rows, separator_note = split_text(text)
    return {"": rows}, [encoding_note, separator_note]


def _read_bytes(path: FilePath) -> bytes:
    limit = MAX_MEGABYTES * 10**6
    try:
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            too_large = stat.S_ISREG(status.st_mode) and status.st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read ({reason}). Give the path of a curve file.") from None
    if too_large or len(data) > limit:
        raise InputError(
            f"it is larger than {MAX_MEGABYTES} MB. Export fewer columns, or every tenth row."
        )
    if not data.strip():
        raise InputError("the file is empty. Export the curve again.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old (xls) or password-protected workbook. Save it as plain xlsx or CSV."
        )
    return data


def _curve_tables(rows: list[Row]) -> list[Table]:
    """A sheet's tables, without the short ones that list results or dimensions."""
    tables: list[Table] = []
    for table in find_tables(rows):
        if tables and _continues(tables[-1], table):
            tables[-1].rows += table.rows
            tables[-1].skipped += [row.line for row in table.above] + table.skipped
        else:
            tables.append(table)
    longest = max(tables, key=lambda table: len(table.rows), default=Table([]))
    count = len(longest.rows)
    enough = max(2, min(count, FEW_ROWS), min(count / 5, 30))
    kept = [
        table
        for table in tables
        if len(table.columns) >= 2
        and (len(table.rows) >= enough or (table.columns == longest.columns and table.rows[1:]))
    ]
    for table in tables:
        if not any(table is other for other in kept) and table.rows[0] > longest.rows[0]:
            longest.skipped += [row.line for row in table.above + table.rows] + table.skipped
    return kept


def _continues(before: Table, after: Table) -> bool:
    """Some controllers repeat the headings at each buffer; a new specimen starts from zero."""
    if before.columns != after.columns:
        return False
    carries_on = [True] if len(before.rows) == 1 else []
    recent = before.rows[:: 1 + len(before.rows) // 50]
    for column in before.columns:
        cells = [row.at(column.position) for row in [*recent, after.rows[0]]]
        mark = next(iter(marks_shown(cells)), ".")
        *values, following = (to_number(cell, mark) for cell in cells)
        if values[0] < values[-1] and all(a <= b for a, b in pairwise(values)):
            carries_on.append(following > (values[0] + values[-1]) / 2)
    return bool(carries_on) and all(carries_on)


def _choose_table(tables: dict[str, Table], sheet: str | int | None, names: list[str]) -> str:
    if not tables:
        raise InputError(
            "it holds no table with two columns and two rows of numbers. Export the readings "
            "one per row, as plain numbers: no formulas, and no units in the cells."
        )
    listing = ", ".join(
        f'"{label}" (lines {table.rows[0].line}-{table.rows[-1].line})'
        for label, table in tables.items()
    )
    if sheet is not None:
        wanted = str(sheet)
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        for matches in (
            [label for label in tables if label == wanted],
            [label for label in tables if fold(label) == fold(wanted)],
            [label for label in tables if label == by_number.get(wanted)],
        ):
            if len(matches) == 1:
                return matches[0]
        raise InputError(f"--sheet {wanted} names no table of numbers. Give one of {listing}.")
    likely = [label for label, table in tables.items() if _may_hold_curve(table)] or list(tables)
    if len(likely) > 1:
        raise InputError(f"it holds several tables. Choose one with --sheet: {listing}.")
    return likely[0]


def _may_hold_curve(table: Table) -> bool:
    quantities = {column.quantity for column in table.columns}
    return len(table.rows) >= FEW_ROWS and bool(quantities & {"force", "stress", None})


def _check_alignment(table: Table) -> None:
    """With fewer headings than numbers, no heading can be trusted to stand over its own."""
    if table.names is None:
        return
    width = len(table.names.cells)
    wider = [row for row in table.rows if any(map(is_number, row.cells[width:]))]
    whole_numbers = all(
        str(cell).lstrip("+-").isdigit() for row in wider for cell in row.cells if is_number(cell)
    )
    if len(wider) > len(table.rows) / 2 or (wider and whole_numbers):
        raise InputError(
            f"line {wider[0].line} has {len(wider[0].cells)} cells, but line {table.names.line} "
            f"has {width} headings. Give every column a heading or, if commas are both separator "
            "and decimal mark, save the file with semicolons."
        )


def _layout_notes(table: Table) -> list[str]:
    headings = f"Headings are on line {table.names.line}" if table.names else "No headings found"
    notes = [f"{headings}; readings start on line {table.rows[0].line}."]
    below_headings = [row for row in table.above if table.names and row.line > table.names.line]
    skipped = [row.line for row in below_headings if any(map(is_number, row.cells))] + table.skipped
    if skipped:
        notes.append(f"Skipped rows that are no readings: {name_lines(skipped)}.")
    return notes
