"""The cards of Nastran bulk data, in small, large or free fields, through its includes."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from explicit import InputError
from explicit.modelling import require

from ..text import decoded, located

_MOST_FILES = 1000
# "1.5-3" and "1.5D-3" both mean 1.5e-3.
_EXPONENT = re.compile(r"(?<=[\d.])(?:[DE]|(?=[+-]))")


class Card(NamedTuple):
    name: str
    fields: list[str]
    where: str

    def text(self, place: int) -> str:
        return self.fields[place] if place < len(self.fields) else ""

    def whole(self, place: int, default: int | None = None) -> int:
        text = self.text(place)
        if not text and default is not None:
            return default
        if not (text.isascii() and text.lstrip("+").isdigit() and len(text) < 18):
            raise self._wrong(place, "a whole number")
        return int(text)

    def real(self, place: int) -> float:
        try:
            return float(_EXPONENT.sub("E", self.text(place).replace(" ", ""), 1) or 0)
        except ValueError:
            raise self._wrong(place, "a number") from None

    def _wrong(self, place: int, wanted: str) -> InputError:
        return InputError(
            f"{self.where}: {self.name} has {self.text(place)!r} where {wanted} belongs. "
            "Check that its fields are 8 columns wide, or have commas between them."
        )


def cards(path: Path) -> Iterator[Card]:
    lines = list(_lines(path, []))
    starts = [k + 1 for k, (line, _) in enumerate(lines) if re.match(r"\s*BEGIN\s+BULK", line)]
    card = None
    for line, where in lines[starts[0] if starts else 0 :]:
        if line.lstrip().startswith("ENDDATA"):
            break
        require(
            not re.match(r"\s*(=|BEGIN\s+SUPER)", line),
            f"{where}: replication and superelements are not read. Export a plain mesh.",
        )
        head, fields = _fields(line)
        if head[:1] in ("", "+", "*"):
            if card:
                card.fields.extend(fields)
            continue
        if card:
            yield card
        require(
            not re.match(r"(GRID|C[A-Z]+\d?)\*? +\S", head), f"{where}: its fields are out of line."
        )
        card = Card(head.rstrip("* "), fields, where)
    if card:
        yield card


def _fields(line: str) -> tuple[str, list[str]]:
    """The first field, and the data fields without the continuation mark."""
    if "," in line:
        head, *fields = (field.strip() for field in line.split(","))
        count = 4 if "*" in head else 8
        if len(fields) == count + 1 and not fields[-1].isdigit():
            fields.pop()
        return head, fields + [""] * (count - len(fields))
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    return line[:8].strip(), [line[k : k + width].strip() for k in range(8, 72, width)]


def _lines(path: Path, opened: list[Path]) -> Iterator[tuple[str, str]]:
    require(
        path.resolve() not in opened and len(opened) < _MOST_FILES,
        f"{path.name} is included twice, or includes itself. Include it once.",
    )
    inner = f"{path.name}, " if opened else ""
    opened.append(path.resolve())
    for number, whole in enumerate(decoded(path.read_bytes()).split("\n"), 1):
        line, where = whole.partition("$")[0].rstrip(), f"{inner}line {number}"
        if line[:7].upper() == "INCLUDE":
            included = located(opened[0].parent, line[7:].strip(" '\""))
            included = (
                included if included.is_file() else located(path.parent, line[7:].strip(" '\""))
            )
            require(included.is_file(), f"{where}: there is no file {included} to include.")
            yield from _lines(included, opened)
        elif line:
            yield line.upper(), where
