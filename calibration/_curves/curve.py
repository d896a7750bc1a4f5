"""A measured curve, and the record of how it was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Measure = Literal["nominal", "true"]


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """Points in N, mm, MPa and strain as a fraction, with the file's line for each.

    `measure` is None where the file does not say whether stress and strain are nominal or true.
    `notes` are sentences for the user: everything that was detected, converted or skipped.
    """

    x: Floats
    y: Floats
    x_quantity: Literal["displacement", "strain"]
    y_quantity: Literal["force", "stress"]
    measure: Measure | None
    x_heading: str
    y_heading: str
    lines: Indices
    notes: tuple[str, ...]

    def keeping(self, points: slice | Indices | NDArray[np.bool_]) -> Self:
        return replace(self, x=self.x[points], y=self.y[points], lines=self.lines[points])

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))


def name_lines(lines: Iterable[int]) -> str:
    """Line numbers for a message.

    >>> name_lines([3, 4, 5, 9])
    'lines 3-5, 9'
    """
    runs: list[list[int]] = []
    for line in lines:
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    spans = [f"{first}-{last}" if last > first else f"{first}" for first, last in runs]
    single = len(runs) == 1 and runs[0][0] == runs[0][1]
    more = f" and {len(spans) - 6} more places" if len(spans) > 6 else ""
    return f"{'line' if single else 'lines'} {', '.join(spans[:6])}{more}"
