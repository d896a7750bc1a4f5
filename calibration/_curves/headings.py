"""Each column's name and unit, from the rows above a table's numbers."""

import re
from dataclasses import dataclass, replace

from .cells import Row, is_number
from .curve import Measure
from .units import Unit, parse_unit, split_heading
from .vocabulary import Quantity, fold, measure_named, quantity_named

_ROWS_SEARCHED = 200


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    unit: Unit | None = None
    description: str = ""

    @property
    def name(self) -> str:
        return split_heading(self.heading)[0]

    @property
    def quantity(self) -> Quantity | None:
        """The unit decides, since "elongation" may be in mm or in per cent."""
        named = quantity_named(self.name) or quantity_named(self.description)
        if self.unit is None or named == "other":
            return named
        # "-" also stands under counters and labels.
        says_little = self.unit.name in ("-", "1") and named not in ("strain", "displacement")
        return named if says_little else self.unit.quantity

    @property
    def measure(self) -> Measure | None:
        return measure_named(self.name) or measure_named(self.description)

    def __str__(self) -> str:
        unit = f" [{self.unit.name}]" if self.unit and self.unit.name not in self.heading else ""
        heading = f' "{self.heading}"' if self.heading else ""
        return f"column {self.position + 1}{heading}{unit}"


def count_headings(row: Row) -> int:
    """The number of cells that read as a column's heading."""
    texts = [str(cell)[:200] for cell in row.cells if cell and not is_number(cell)]
    return sum(
        bool(quantity_named(text) or split_heading(text)[1])
        for text in texts
        if not parse_unit(text)
    )


def find_names_row(above: list[Row], positions: list[int]) -> Row | None:
    """The nearest row of known words or, failing that, of any words over the numbers."""
    candidates: list[Row] = []
    for row in reversed(above[-_ROWS_SEARCHED:]):
        cells = [row.at(position) for position in positions]
        words = sum(cell != "" and not is_number(cell) for cell in cells)
        if words >= 2 and not _is_units_row(row, positions):
            known = count_headings(Row(row.line, cells))
            numbers = sum(map(is_number, cells))
            # Settings such as "Load cell;100;kN;Extensometer" must not outrank nearer words.
            if known >= 2 and words > numbers and not (numbers and candidates):
                return row
            if not numbers and words >= len(positions) / 2:
                candidates.append(row)
    return candidates[0] if candidates else None


def describe_columns(above: list[Row], names: Row | None, positions: list[int]) -> list[Column]:
    start = above.index(names) if names else max(len(above) - 1, 0)
    nearby = [row for row in above[start:] + above[:start][-1:] if row is not names]
    units = next((row for row in nearby if _is_units_row(row, positions)), None)
    columns = []
    for position in positions:
        heading = str(names.at(position))[:200] if names else ""
        unit = split_heading(heading)[1]
        if units and units.at(position):
            below = parse_unit(str(units.at(position)))
            # Two statements that disagree are worth none: the user is asked.
            disagree = unit and below and unit[1:] != below[1:] and below.name != "-"
            unit = None if disagree else unit or below
        columns.append(_with_comment(Column(position, heading, unit), above[:start]))
    return _tell_apart(columns, [row for row in nearby if row is not units])


def _is_units_row(row: Row, positions: list[int]) -> bool:
    cells = [row.at(position) for position in positions if row.at(position) != ""]
    if any(is_number(cell) and cell != "1" for cell in cells) or count_headings(row) >= 2:
        return False
    if len(cells) == 2 and cells[0] == row.cells[0] and quantity_named(str(cells[0])):
        return False  # A setting, such as "Force;kN".
    units = [unit.name for cell in cells if (unit := parse_unit(str(cell)))]
    return bool(set(units) - {"-", "1"}) and len(units) >= len(cells) / 2


def _with_comment(column: Column, preamble: list[Row]) -> Column:
    """Takes what a comment row says of the column: "#;Force;;N;Load cell" or "# Force: kN"."""
    for row in preamble[-_ROWS_SEARCHED:]:
        # Comments keep their old separator when a program rewrites only the table.
        parts = (part for cell in row.cells for part in str(cell)[:200].split(";"))
        texts = [text for part in parts if (text := part.strip("# "))]
        if len(texts) == 1:
            words = texts[0].replace('"', " ").split(maxsplit=2)
            if len(words) == 3 and words[1] != "in" and parse_unit(words[1]):
                texts = words
        if not texts or not column.name or any(map(is_number, texts)):
            continue
        name, unit = split_heading(texts[0].replace("=", ":"))
        if fold(name) == fold(column.name):
            unit = unit or next(filter(None, map(parse_unit, texts[1:])), None)
            if unit:
                return replace(column, unit=column.unit or unit, description=" ".join(texts[1:]))
    return column


def _tell_apart(columns: list[Column], nearby: list[Row]) -> list[Column]:
    """Puts the specimen's or group's name before headings that repeat."""
    headings = [column.heading for column in columns]
    labels = next((row for row in nearby if sum(cell != "" for cell in row.cells) >= 2), None)
    if labels is None:
        return columns
    told = []
    for column in columns:
        # A merged cell holds its text in its leftmost column.
        label = next((str(cell) for cell in labels.cells[column.position :: -1] if cell), "")
        repeats = headings.count(column.heading) > 1 and re.search(r"\w", label)
        told.append(replace(column, heading=f"{label} {column.heading}") if repeats else column)
    return told
