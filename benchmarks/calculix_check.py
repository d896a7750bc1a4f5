"""An elastoplastic punch with friction, beside CalculiX's implicit solution of the same mesh.

`python -m benchmarks.calculix_check` needs `ccx` on the PATH (Debian: calculix-ccx).
"""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import explicit as ex
from contact import Contact, Friction
from scenarios.meshing.grid import graded_line
from scenarios.meshing.solid import side_by_side

from .solid_problems import block

FLOW = np.array([(0.0, 300.0), (0.05, 400.0), (0.3, 550.0), (1.0, 700.0)])
TRAVELS = np.array([0.05, 0.1, 0.15])
FRICTION, DEPTH = 0.2, 0.25


def punch() -> ex.Model:
    """Half of an elastic punch, 20 mm in radius, on a steel block, in plane strain."""
    stations = graded_line([0, 12], lambda x: 0.2 + 0.4 * np.maximum(x - 2.5, 0))
    steel = block(stations, -stations[::-1], [0, DEPTH])
    tool = block(np.linspace(0, 4, 17), np.linspace(0, 4, 6), [0, DEPTH])
    tool.points[:, 1] += (20 - np.sqrt(400 - tool.points[:, 0] ** 2)) * (1 - tool.points[:, 1] / 4)
    mesh, _ = side_by_side([steel, tool])
    x, y, _ = mesh.points.T
    top = y > 4 - 1e-9
    parts = [
        ex.Solids(mesh.cells[: len(steel.cells)], ex.Material(ex.Tabulated(*FLOW.T), erosion=None)),
        ex.Solids(mesh.cells[len(steel.cells) :], ex.Material(erosion=None, name="tool")),
    ]
    return ex.Model(
        mesh.points,
        parts,
        [ex.Step(3e-4, [ex.Move(top, "-y", 0.05)], samples=1) for _ in TRAVELS],
        [ex.Fix(x == 0, "x"), ex.Fix(y == -12, "y"), ex.Fix(x >= 0, "z")],
        interactions=[Contact(friction=Friction(FRICTION), stiffness=4)],
        probes={"force": ex.Reaction(top, "-y")},
        mass_scaling=ex.MassScaling(time_step=5e-8),
    )


def ours(model: ex.Model) -> NDArray[np.float64]:
    return ex.run(ex.prepare(model)).history["force"][1:]


def calculix(model: ex.Model) -> NDArray[np.float64]:
    def card(keyword: str, rows: Any) -> str:
        return keyword + "\n" + "".join(", ".join(f"{v:.9g}" for v in row) + "\n" for row in rows)

    points, (steel, tool) = model.points, (part.cells for part in model.parts)
    numbers = 1 + np.arange(len(steel)), 1 + len(steel) + np.arange(len(tool))
    deck = card("*NODE", np.c_[1 + np.arange(len(points)), points])
    for name, cells, ids in (("STEEL", steel, numbers[0]), ("TOOL", tool, numbers[1])):
        deck += card(f"*ELEMENT, TYPE=C3D8R, ELSET={name}", np.c_[ids, cells + 1])
        deck += f"*MATERIAL, NAME={name}\n*ELASTIC\n205000, 0.3\n"
        deck += card("*PLASTIC", FLOW[:, ::-1]) if name == "STEEL" else ""
        deck += f"*SOLID SECTION, ELSET={name}, MATERIAL={name}\n"
    upper = numbers[0][points[steel[:, 2], 1] == 0]
    lower = numbers[1][~np.isin(tool[:, 0], tool[:, 3])]
    deck += "*SURFACE, NAME=UPPER\n" + "".join(f"{k}, S5\n" for k in upper)
    deck += "*SURFACE, NAME=LOWER\n" + "".join(f"{k}, S3\n" for k in lower)
    deck += (
        "*SURFACE INTERACTION, NAME=ROUGH\n*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n4e6\n"
    )
    deck += f"*FRICTION\n{FRICTION}, 1e5\n"
    deck += "*CONTACT PAIR, INTERACTION=ROUGH, TYPE=SURFACE TO SURFACE\nUPPER, LOWER\n"
    deck += card("*NSET, NSET=TOP", model.probes["force"].nodes[:, None] + 1)  # type: ignore[attr-defined]
    held = [(n + 1, axis, axis) for axis, fix in enumerate(model.supports, 1) for n in fix.nodes]
    deck += card("*BOUNDARY", held)
    for travel in TRAVELS:
        deck += "*STEP, NLGEOM, INC=1000\n*STATIC\n0.1, 1, 1e-4, 0.25\n"
        deck += f"*BOUNDARY\nTOP, 2, 2, {-travel}\n"
        deck += "*NODE PRINT, NSET=TOP, TOTALS=ONLY, FREQUENCY=1000\nRF\n*END STEP\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "punch.inp").write_text(deck)
        subprocess.run(["ccx", "punch"], cwd=folder, check=True, capture_output=True, timeout=300)
        totals = re.findall(r"total force.*\s+\S+\s+(\S+)", Path(folder, "punch.dat").read_text())
    return -np.array(totals, float)


def main() -> None:
    model = punch()
    print("| travel, mm | CalculiX, N | Tearout, N | ratio |\n|---|---|---|---|")
    for travel, theirs, own in zip(TRAVELS, calculix(model), ours(model), strict=True):
        print(f"| {travel:g} | {theirs:.1f} | {own:.1f} | {own / theirs:.3f} |")


if __name__ == "__main__":
    main()
