"""Text to rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from explicit import InputError

from .cells import Cell, Row, clean, is_number, require_few_cells
from .units import parse_unit

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_COMMENT_MARK = re.compile(r"^(#+|//|%(?= ?[^\W\d]))\s*")
_SAMPLE_LINES = 300
_LONGEST_LINE = 100_000


def split_text(text: str) -> tuple[list[Row], str]:
    """The rows that hold anything, and a note on the separator."""
    require_few_cells(max(map(text.count, "\n\r\t;,|")))
    lines = re.split(r"\r*\n|\r", text)
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"line {number} is too long for a table; write one row per reading.")
    separator = _find_separator(lines)
    rows = _split_at_spaces(lines) if separator == " " else _split_at(separator, lines)
    filled = [row for row in rows if any(row.cells)]
    for row in filled:
        if not is_number(first := row.cells[0]):
            row.cells[0] = _COMMENT_MARK.sub("", str(first))
    return filled, f"Columns are separated by {_SEPARATORS[separator]}."


def _find_separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip(' \t;,|"')]
    sample = filled[:: 1 + len(filled) // _SAMPLE_LINES]
    shares = {
        separator: [share for line in sample if (share := _share_of_numbers(line, separator))]
        for separator in _SEPARATORS
    }
    most = max(map(len, shares.values()))
    # Commas and spaces also occur inside cells, so the others go first.
    for separator in "\t;|":
        if len(shares[separator]) > most / 2:
            return separator
    return max(", ", key=lambda separator: sum(shares[separator]))


def _share_of_numbers(line: str, separator: str) -> float:
    cells = [cell for part in _split_line(line, separator) if (cell := clean(part))]
    numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
    return numbers / len(cells) if numbers >= 2 else 0.0


def _split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split_at(separator: str, lines: list[str]) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        count = _lines_in_row(lines, index, separator)
        parts = _split_line(" ".join(lines[index : index + count])[:_LONGEST_LINE], separator)
        yield Row(index + 1, [clean(part) for part in parts])
        index += count


def _lines_in_row(lines: list[str], index: int, separator: str) -> int:
    """A quoted heading may hold line breaks; an inch sign or a stray quote must swallow none."""
    line = lines[index]
    if line.count('"') % 2 and re.search(rf'(^|[{separator}]) ?"[^"]*$', line):
        for count in range(2, 8):
            following = lines[index + count - 1 : index + count]
            if not following or ('"' not in following[0] and separator in following[0]):
                break
            if "".join(lines[index : index + count]).count('"') % 2 == 0:
                return count
    return 1


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]


def _split_at_spaces(lines: list[str]) -> Iterator[Row]:
    counts = Counter(len(_words(line)) for line in lines if _share_of_numbers(line, " "))
    usual = counts.most_common(1)[0][0] if counts else 0
    width = max((count for count, rows in counts.items() if rows >= 3), default=usual)
    full = ""
    for number, line in enumerate(lines, 1):
        cells: list[Cell] = [clean(word) for word in _words(line)]
        if not any(map(is_number, cells)):
            cells = list(_split_headings(_COMMENT_MARK.sub("", line.strip()), usual, width))
        elif len(cells) >= width:
            full = line
        elif full and all(map(is_number, cells)):
            cells = _place_short_row(line, full)
        yield Row(number, cells)


def _split_headings(line: str, *widths: int) -> list[str]:
    """Headings hold spaces themselves, so only a split that fits the numbers is believed."""
    words = _words(line)
    with_units: list[str] = []
    for word in words:
        if with_units and (word.startswith(("(", "[")) or parse_unit(word)):
            with_units[-1] += f" {word}"
        else:
            with_units.append(word)
    only_units = all(map(parse_unit, words))
    for parts in (re.split(r"\s{2,}|\t", line), words if only_units else with_units):
        if len(parts) in widths:
            return [clean(part.strip('"')) for part in parts]
    return [clean(line)]


def _place_short_row(line: str, full: str) -> list[Cell]:
    """Finds which cells are blank, from where the others stand under the last full row."""
    if "  " not in full:
        return [clean(part) for part in line.split(" ")]
    middles = [sum(word.span()) for word in re.finditer(r"\S+", full)]
    cells: list[Cell] = [""] * len(middles)
    for word in re.finditer(r"\S+", line):
        distances = [abs(middle - sum(word.span())) for middle in middles]
        position = distances.index(min(distances))
        cells[position] = clean(f"{cells[position]} | {word[0]}" if cells[position] else word[0])
    return cells
