"""Tables of numbers, found among titles, metadata and remarks."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from explicit import InputError

from .cells import MARK_NAMES, Row, is_blank, is_number, marks_shown, to_number
from .curve import Floats, name_lines
from .headings import Column, count_headings, describe_columns, find_names_row
from .units import parse_unit

FEW_ROWS = 5


@dataclass
class Table:
    """`above` is the text before the numbers; `skipped` the lines of text among and after them."""

    above: list[Row]
    rows: list[Row] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    names: Row | None = None
    columns: list[Column] = field(default_factory=list)

    def values(self, column: Column, decimal: str | None) -> tuple[Floats, list[str]]:
        """The column's numbers, NaN where there is none, and notes on how they were read."""
        cells = [row.at(column.position) for row in self.rows]
        mark = self._decimal_mark(column, decimal)
        values = np.array([to_number(cell, mark) for cell in cells])
        notes = ["Numbers have a decimal comma."] if mark == "," else []
        unread = [
            self.rows[index]
            for index in np.flatnonzero(~np.isfinite(values))
            if not is_blank(cells[index])
        ]
        if unread:
            example = f"{unread[0].at(column.position)!r:.40}"
            where = name_lines(row.line for row in unread)
            with_digits = [
                row for row in unread if any(map(str.isdigit, str(row.at(column.position))))
            ]
            if len(with_digits) > max(2, len(cells) / 20):
                raise InputError(
                    f"{column} holds text such as {example} on {where}. Correct these cells; "
                    "if a spreadsheet turned numbers into dates, export the file again."
                )
            notes.append(f"In {column}, {where} held no number ({example}).")
        return values, notes

    def _decimal_mark(self, column: Column, decimal: str | None) -> str:
        cells = [row.at(column.position) for row in self.rows]
        shown = marks_shown(cells)
        examples = {
            mark: f"a decimal {MARK_NAMES[mark]} on line {self.rows[index].line} ({cells[index]})"
            for mark, index in shown.items()
        }
        if len(shown) == 2:
            raise InputError(
                f"{column} has {examples['.']} and {examples[',']}. Use one mark throughout."
            )
        if shown:
            (mark,) = shown
            if decimal not in (None, mark):
                raise InputError(f"{column} has {examples[mark]}; leave --decimal out.")
            return mark
        doubtful = [
            index
            for index, cell in enumerate(cells)
            if is_number(cell) and to_number(cell, ".") != to_number(cell, ",")
        ]
        if decimal or not doubtful:
            return decimal or "."
        elsewhere = marks_shown(
            row.at(other.position) for row in self.rows for other in self.columns
        )
        if len(elsewhere) != 1:
            raise InputError(
                f"{cells[doubtful[0]]} on line {self.rows[doubtful[0]].line} may hold a decimal "
                "mark or a thousands separator. Give --decimal point or --decimal comma."
            )
        return next(iter(elsewhere))


def find_tables(rows: list[Row]) -> list[Table]:
    """Every run of numbers under its own headings."""
    numeric = [tuple(i for i, cell in enumerate(row.cells) if is_number(cell)) for row in rows]
    layouts = Counter(positions for positions in numeric if len(positions) >= 2)
    if not layouts:
        return []
    first = layouts.most_common(1)[0][0][0]
    tables: list[Table] = []
    text: list[Row] = []
    for row, positions in zip(rows, numeric, strict=True):
        if not _holds_readings(row, positions, first, within_table=bool(tables) and not text):
            text.append(row)
            continue
        if not tables or (text and _opens_table(text, positions, tables[-1])):
            tables.append(Table(text))
        else:
            tables[-1].skipped += [remark.line for remark in text]
        tables[-1].rows.append(row)
        text = []
    tables[-1].skipped += [remark.line for remark in text]
    return _describe(tables)


def _holds_readings(row: Row, numeric: tuple[int, ...], first: int, *, within_table: bool) -> bool:
    # A word where the numbers begin labels a setting or a summary: "Range;10;20", "Mean;1;2".
    if not (is_number(row.at(first)) or is_blank(row.at(first))):
        return False
    if len(numeric) >= 2:
        return True
    only_blanks = all(is_number(cell) or is_blank(cell) for cell in row.cells)
    return within_table and (only_blanks or (bool(numeric) and not count_headings(row)))


def _opens_table(text: list[Row], numeric: tuple[int, ...], before: Table) -> bool:
    names = find_names_row(text, list(numeric))
    return names is not None and (count_headings(names) >= 2 or len(before.rows) < FEW_ROWS)


def _describe(tables: list[Table]) -> list[Table]:
    for table in tables:
        counts = Counter(
            position
            for row in table.rows[:: 1 + len(table.rows) // 2000]
            for position, cell in enumerate(row.cells)
            if is_number(cell)
        )
        # A lone number beside the table is a remark, such as the specimen's area.
        positions = sorted(p for p, count in counts.items() if count >= min(2, len(table.rows)))
        table.names = find_names_row(table.above, positions)
        table.columns = [
            _with_unit_of_cells(column, table.rows)
            for column in describe_columns(table.above, table.names, positions)
        ]
    return tables


def _with_unit_of_cells(column: Column, rows: list[Row]) -> Column:
    cells = [row.at(column.position) for row in rows]
    in_percent = sum(isinstance(cell, str) and cell.endswith("%") for cell in cells)
    if in_percent and in_percent > sum(map(is_number, cells)) / 2:
        return replace(column, unit=parse_unit("%"))
    return column
