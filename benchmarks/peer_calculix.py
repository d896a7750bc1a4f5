"""A case of solids without contact on CalculiX's explicit solver (`ccx`; Debian: calculix-ccx)."""

import math
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .cases import DENSITY, FLOW, POISSON, YOUNG, Case, Floats, Integers
from .measurement import Measurement, failure, timed_lines


def measure(case: Case, threads: int) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / "case.inp").write_text(deck(case))
        lines = timed_lines(["ccx", "case"], work, {"OMP_NUM_THREADS": str(threads)})
        listing = (work / "case.dat").read_text()

    marks = [line for line in lines if re.search("SELECTED time increment|Job finished", line.text)]
    totals = re.findall(r"total (\w+ energy) for set.*\s+(\S+)", listing)
    if len(marks) != 2 or not totals:
        raise failure("CalculiX stopped before the end", lines)
    start, end = marks
    # It keeps the step that it selects at the start.
    steps = math.ceil(case.duration / float(start.text.partition(":")[2]))
    answers = {name: float(value) for name, value in totals}
    return Measurement(len(case.cells), steps, end.seconds - start.seconds, answers)


def deck(case: Case) -> str:
    if case.thickness or case.friction is not None or any(drive.speed for drive in case.drives):
        raise ValueError(
            "Only solids on fixed supports, without contact, are written for CalculiX."
        )
    held = [(node + 1, axis + 1, axis + 1) for nodes, axis, _ in case.drives for node in nodes]
    moving = np.argwhere(case.velocity)
    cards = [
        _card("*NODE", _numbered(case.points)),
        _card("*ELEMENT, TYPE=C3D8R, ELSET=STEEL", _numbered(case.cells + 1)),
        _card("*MATERIAL, NAME=STEEL"),
        _card("*ELASTIC", [(YOUNG, POISSON)]),
        _card("*PLASTIC", FLOW[:, ::-1]),
        _card("*DENSITY", [(DENSITY,)]),
        _card("*SOLID SECTION, ELSET=STEEL, MATERIAL=STEEL"),
        _card("*BOUNDARY", held),
        _card("*INITIAL CONDITIONS, TYPE=VELOCITY", np.c_[moving + 1, case.velocity[*moving.T]]),
        _card("*STEP, NLGEOM, INC=1000000"),
        _card("*DYNAMIC, EXPLICIT", [(case.duration, case.duration)]),
        _card("*EL PRINT, ELSET=STEEL, TOTALS=ONLY, FREQUENCY=1000000\nELSE, ELKE"),
        _card("*END STEP"),
    ]
    return "".join(cards)


def _numbered(rows: Floats | Integers) -> Floats:
    return np.c_[1 + np.arange(len(rows)), rows]


def _card(keyword: str, rows: Iterable[Iterable[float]] = ()) -> str:
    return keyword + "\n" + "".join(", ".join(f"{x:.10g}" for x in row) + "\n" for row in rows)
