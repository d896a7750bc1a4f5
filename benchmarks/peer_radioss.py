"""A case on OpenRadioss, with its elements of Tearout's class and its faster way to sum forces.

Those are the HEPH solid and the QEPH shell, both with physical hourglass stabilisation, LAW36,
type 7 contact and /PARITH/OFF. The environment must be as OpenRadioss's own instructions have it
(`RAD_CFG_PATH`, `LD_LIBRARY_PATH`), unless `hm_cfg_files` lies in or beside the executables' folder.
"""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .cases import DENSITY, FLOW, POISSON, THICKNESS_POINTS, YOUNG, Case
from .measurement import Measurement, SolverError, failure, timed_lines

_HEPH = _QEPH = 24
# Type 7 keeps surfaces a gap apart, so each body is lifted just clear of the one below.
_GAP, _LIFT = 0.1, 0.100001
# A run's last instant is up to a step before its end, and a sample must be due by then.
_LONGEST_STEP = 1.8e-7
# Columns of the time history: internal and hourglass energy; that of translation and of rotation.
_INTERNAL, _KINETIC = [0, 11], [1, 7]
_FLOW_FUNCTION, _CONSTANT_FUNCTION, _SURFACE_NODES = 1, 2, 100


def executables(folder: Path) -> tuple[Path, Path]:
    """The starter and the engine, in double precision and without MPI."""

    def find(name: str) -> Path:
        for path in sorted(folder.resolve().glob(f"{name}*")):
            if path.is_file() and os.access(path, os.X_OK) and not re.search("_sp|mpi", path.name):
                return path
        raise SolverError(f"{folder} has no {name} of OpenRadioss, such as {name}_linux64_gf.")

    return find("starter"), find("engine")


def measure(case: Case, threads: int, folder: Path) -> Measurement:
    starter, engine = executables(folder)
    environment = {"OMP_NUM_THREADS": str(threads), "OMP_STACKSIZE": "400m"}
    for place in (starter.parent.parent, starter.parent):
        if (place / "hm_cfg_files").is_dir():
            environment["RAD_CFG_PATH"] = str(place / "hm_cfg_files")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / "case_0000.rad").write_text(starter_deck(case))
        (work / "case_0001.rad").write_text(engine_deck(case))
        options = ["-nt", str(threads), "-i"]
        timed_lines([str(starter), "-np", "1", *options, "case_0000.rad"], work, environment)
        lines = timed_lines([str(engine), *options, "case_0001.rad"], work, environment)
        history = (work / "caseT01").read_text(errors="replace")

    marks = [line for line in lines if re.match(r" *(NC= +0 |NORMAL TERMINATION)", line.text)]
    cycles = re.search(r"TOTAL NUMBER OF CYCLES *: *(\d+)", "\n".join(line.text for line in lines))
    # A sample is two records: the time, and the totals of the whole model.
    samples = re.findall(r"EOR +1R\s+\S+\s+Z+EOR +\d+R([^Z]+)", history)
    if len(marks) != 2 or not cycles or len(samples) < 2:
        raise failure("OpenRadioss stopped before the end", lines)
    totals = np.array(samples[-1].split(), float)
    answers = {
        "internal energy": float(totals[_INTERNAL].sum()),
        "kinetic energy": float(totals[_KINETIC].sum()),
    }
    start, end = marks
    return Measurement(len(case.cells), int(cycles[1]), end.seconds - start.seconds, answers)


def starter_deck(case: Case) -> str:
    units = "".join(f"{unit:>20}" for unit in ("Mg", "mm", "s"))
    head = ["#RADIOSS STARTER", "/BEGIN", "case", _row(2022, 0), units, units]
    blocks = (head, _steel(), _mesh(case), _motion(case), _contact(case), ["/END", ""])
    return "\n".join(line for block in blocks for line in block)


def engine_deck(case: Case) -> str:
    """No fields, restart file or timers, and energies only at the start and the end."""
    quiet = ["/PRINT/-1000000", "/RFILE/OFF", "/MON/OFF"]
    history = ["/TFILE/3", _row(case.duration - _LONGEST_STEP)]
    return "\n".join(["/RUN/case/1", _row(case.duration), "/PARITH/OFF", *quiet, *history, ""])


def _row(*fields: Any) -> str:
    """Real numbers take 20 columns, and all else 10."""
    return "".join(f"{x:20.12g}" if isinstance(x, float) else f"{x:>10}" for x in fields)


def _card(keyword: str, rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    yield from (keyword, "untitled")
    yield from (_row(*row) for row in rows)


def _steel() -> Iterator[str]:
    # One flow curve, with the scale 1, for the strain rate 0.
    curve: list[list[Any]] = [[1], [0], [_FLOW_FUNCTION], [1.0], [0.0]]
    yield from _card("/MAT/LAW36/1", [[DENSITY], [YOUNG, POISSON], *curve])
    yield from _card(f"/FUNCT/{_FLOW_FUNCTION}", FLOW)


def _mesh(case: Case) -> Iterator[str]:
    points = case.points + np.outer(case.body, [0, 0, _LIFT])
    yield "/NODE"
    yield from (_row(number, *point) for number, point in enumerate(points, 1))
    yield from _card("/PART/1", [[1, 1]])
    if case.thickness is None:
        yield from _card("/PROP/SOLID/1", [[_HEPH], [0.0], [0.0]])
        yield "/BRICK/1"
    else:
        # As in Tearout, the shell thins (Ithick) and its plane-stress return is exact (Iplas).
        section = [THICKNESS_POINTS, 0, case.thickness, 0.0, "", 1, 1]
        yield from _card("/PROP/SHELL/1", [[_QEPH], [0.0], section])
        yield "/SHELL/1"
    yield from (_row(number, *cell) for number, cell in enumerate(case.cells + 1, 1))


def _motion(case: Case) -> Iterator[str]:
    yield from ("/INIVEL/NODE/1", "untitled")
    for node in np.flatnonzero(case.velocity.any(axis=1)):
        yield from (_row(node + 1, 0, *case.velocity[node]), _row("", "", 0.0, 0.0, 0.0))
    yield from _card(f"/FUNCT/{_CONSTANT_FUNCTION}", [[0.0, 1.0], [1.0, 1.0]])
    for group, (nodes, axis, speed) in enumerate(case.drives, 1):
        yield from _card(f"/GRNOD/NODE/{group}", nodes[:, None] + 1)
        if speed:
            rows: list[list[Any]] = [[_CONSTANT_FUNCTION, "XYZ"[axis], 0, 0, group], [1.0, speed]]
            yield from _card(f"/IMPVEL/{group}", rows)
        else:
            yield from _card(f"/BCS/{group}", [[("100", "010", "001")[axis] + " 000", 0, group]])


def _contact(case: Case) -> Iterator[str]:
    if case.friction is None:
        return
    yield from _card("/SURF/PART/EXT/1", [[1]])
    yield from _card(f"/GRNOD/SURF/{_SURFACE_NODES}", [[1]])
    # The last row asks for friction with elastic stick (Iform).
    law: list[list[Any]] = [[0.0], [0.0], [1.0, case.friction, _GAP], [""], [0, 0, 0.0, 2]]
    yield from _card("/INTER/TYPE7/1", [[_SURFACE_NODES, 1], *law])
