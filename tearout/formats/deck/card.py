"""A keyword line with its data lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .fields import Floats, Indices, NotANumber, runs, spelt_out, split, to_number, to_numbers
from .findings import Fault, Place


class Scope(NamedTuple):
    """An instance of a part, or the model outside all instances."""

    number: int = 0
    name: str = ""
    rotation: Floats = np.eye(3)
    shift: Floats = np.zeros(3)

    def placed(self, points: Floats) -> Floats:
        return points @ self.rotation.T + self.shift

    def qualified(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name


@dataclass(eq=False)
class Card:
    """Known keywords and options are spelt out, in capitals."""

    keyword: str
    options: dict[str, str]
    place: Place
    # Stretches of data lines, between which comments or the ends of files lie.
    chunks: list[tuple[Place, str]] = field(default_factory=list)
    scope: Scope = field(default_factory=Scope)
    # The options of a material, an interaction, a coupling or general contact.
    children: list["Card"] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"*{self.keyword[:40]}"

    @cached_property
    def lines(self) -> list[str]:
        """Without blank lines and trailing commas. A line of only commas becomes an empty one."""
        lines = (line for _, text in self.chunks for line in text.split("\n"))
        return [line.rstrip(", \t") for line in lines if line and not line.isspace()]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        return [
            (chunk, offset)
            for chunk, (_, text) in enumerate(self.chunks)
            for offset, line in enumerate(text.split("\n"))
            if line.strip()
        ]

    def place_of(self, row: Any) -> Place:
        if row is None or row >= len(self.lines):
            return self.place
        chunk, offset = self._places[row]
        file, line = self.chunks[chunk][0]
        return Place(file, line + offset)

    def fault(self, message: str, row: Any = None) -> Fault:
        return Fault(self.place_of(row), message)

    def require(self, condition: Any, message: str, row: Any = None) -> None:
        if not condition:
            raise self.fault(message, row)

    def require_all(self, good: Any, message: str, rows: Indices | None = None) -> None:
        """`good` has an entry for each data line, or for each of `rows`."""
        if not np.all(good):
            first = np.argmin(good)
            raise self.fault(message, first if rows is None else rows[first])

    def unsupported(self, what: str, remedy: str, row: Any = None) -> Fault:
        return self.fault(f"{self.title} {what} is not supported. {remedy}", row)

    def text(self, option: str) -> str:
        self.require(self.options.get(option), f"{self.title} needs {option}=...; add it.")
        return self.options[option]

    def number(self, option: str, default: float) -> float:
        return self.value(self.text(option)) if option in self.options else default

    def value(self, text: str, row: int | None = None) -> float:
        try:
            return to_number(text)
        except NotANumber as error:
            raise self.fault(str(error), row) from None

    def choice(self, option: str, *supported: str, required: bool = False) -> str:
        """The option's value, spelt out. The first is the default."""
        given = self.text(option) if required else self.options.get(option) or supported[0]
        if found := spelt_out(given, supported):
            return found
        raise self.unsupported(f"with {option}={given[:40]}", f"Use {' or '.join(supported)}.")

    def rows(self, width: int) -> Iterator[tuple[int, list[str]]]:
        """Each line's number among the data lines, and exactly `width` fields."""
        for row, line in enumerate(self.lines):
            fields = split(line)
            self.require(len(fields) <= width, self._too_wide(width), row)
            yield row, fields + [""] * (width - len(fields))

    def numbers(self, lines: Sequence[str] | None = None) -> tuple[Floats, Indices]:
        try:
            return to_numbers(self.lines if lines is None else lines)
        except NotANumber as error:
            raise self.fault(str(error), error.row) from None

    def table(
        self, width: int, lines: Sequence[str] | None = None, blank: float = 0.0, least: int = 0
    ) -> Floats:
        """A row for each line; there must be at least `least`."""
        values, counts = self.numbers(lines)
        self.require(len(counts) >= least, f"{self.title} lacks a data line; add it.")
        self.require_all(counts <= width, self._too_wide(width + (lines is not None)))
        table = np.full((len(counts), width), blank)
        table[runs(counts)] = np.where(np.isnan(values), blank, values)
        return table

    def single(self, width: int, blank: float = 0.0) -> Floats:
        """The only data line, which may be left out."""
        table = self.table(width, blank=blank)
        self.require(len(table) < 2, f"{self.title} takes one data line; remove this one.", 1)
        return table[0] if len(table) else np.full(width, blank)

    def named_lines(self) -> tuple[list[str], list[str]]:
        """Each line's first field, and the rest of it."""
        names, rests = [], []
        for line in self.lines:
            name, _, rest = line.partition(",")
            if '"' in name:
                name, *fields = split(line)
                rest = ",".join(fields)
            names.append(name)
            rests.append(rest)
        return names, rests

    def _too_wide(self, width: int) -> str:
        return f"{self.title} takes at most {width} entries on this line; remove the rest."
