"""The comma-separated fields of a line: names and numbers."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Products of a few such numbers stay finite.
LARGEST = 1e40
_BATCH = 50_000
_FIELD = re.compile(r'((?:"[^"]*"|[^,])*),')
# Fortran also writes 1.5D-3, and 1.5-3.
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d+))?", re.I | re.A)


class NotANumber(ValueError):
    def __init__(self, field: str, row: int = 0) -> None:
        hint = "separate numbers with commas" if len(field.split()) > 1 else "correct it"
        super().__init__(f"{field.strip()[:40]!r} is not a usable number; {hint}.")
        self.row = row


def split(line: str) -> list[str]:
    fields = _FIELD.findall(line + ",") if '"' in line else line.split(",")
    return [field.strip() for field in fields]


def name_key(name: str) -> str:
    """Letter case never counts in a name, and blanks only between quotes."""
    pieces = name.upper().split('"')
    return "".join(piece if k % 2 else "".join(piece.split()) for k, piece in enumerate(pieces))


def word_key(word: str) -> str:
    return "".join(word.upper().replace('"', "").split())


def spelt_out(word: str, known: Sequence[str]) -> str | None:
    """The known word that it is, or the only one that it starts."""
    key = word_key(word)
    starts = [one for one in known if key and word_key(one).startswith(key)]
    whole = [one for one in starts if word_key(one) == key] or starts
    return whole[0] if len(whole) == 1 else None


def to_number(field: str, row: int = 0) -> float:
    """NaN for an empty field."""
    if not (text := field.strip()):
        return math.nan
    found = _NUMBER.fullmatch(text)
    if not found or not abs(value := float(f"{found[1]}e{found[2] or found[3] or 0}")) < LARGEST:
        raise NotANumber(field, row)
    return value


def to_numbers(lines: Sequence[str]) -> tuple[Floats, Indices]:
    """All the lines' numbers in a row, and how many each line has."""
    counts = np.array([line.count(",") + 1 for line in lines], np.int64)
    batches = [_batch(lines[k : k + _BATCH], k) for k in range(0, len(lines), _BATCH)]
    return np.concatenate([np.zeros(0), *batches]), counts


def _batch(lines: Sequence[str], first_row: int) -> Floats:
    text = ",".join(lines)
    # Python's `float` is quick, but it also takes "nan", "1_0" and other scripts' digits.
    if text.isascii() and "_" not in text:
        fields = text.replace("D", "e").replace("d", "e").split(",")
        try:
            values = np.fromiter(map(float, fields), float, len(fields))
            if (abs(values) < LARGEST).all():
                return values
        except ValueError:
            pass
    rows = enumerate(lines, first_row)
    return np.array([to_number(field, row) for row, line in rows for field in line.split(",")])


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths laid end to end: each entry's run, and its place in that."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def joined(arrays: Sequence[Indices]) -> Indices:
    return np.concatenate([np.zeros(0, np.int64), *arrays])


def distinct(numbers: Indices) -> Indices:
    """Sorted. NumPy's `unique` hashes, which is many times slower on a large mesh."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def groups(labels: Indices) -> list[Indices]:
    """The places of each label, in the labels' rising order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def last_of_each(keys: Indices) -> Indices:
    """The place where each key stands last, in the keys' rising order."""
    return len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
