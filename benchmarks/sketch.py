"""A small mesh of named parts, and a case file run on it, as a user would."""

import tempfile
from pathlib import Path
from typing import Any, Self

import numpy as np

import tearout
from scenarios.meshing.grid import Mesh, rectangle
from scenarios.meshing.solid import extrude

YOUNG, DENSITY = 205e3, 7.85e-9
# Without Poisson's effect, the formulas for bars and beams hold for strips of any width.
ELASTIC = "[material.steel]\npoisson = 0\n"
_TYPES = {2: "T3D2", 3: "S3R", 4: "S4R", 6: "C3D6", 8: "C3D8R"}


def plastic(yield_stress: float = 300, poisson: float = 0.0) -> str:
    return (
        f"[material.steel]\nyield_stress = {yield_stress}\npoisson = {poisson}\nerosion = false\n"
    )


def span(start: float, end: float, elements: int) -> Any:
    return np.linspace(start, end, elements + 1)


class Sketch:
    """Each part has its own nodes, and is a group under its name."""

    def __init__(self) -> None:
        self.points: Any = np.zeros((0, 3))
        self.parts: dict[str, Any] = {}

    def add(self, name: str, points: Any, cells: Any) -> Self:
        self.parts[name] = np.asarray(cells) + len(self.points)
        self.points = np.r_[self.points, points]
        return self

    def grid(self, name: str, *stations: Any) -> Self:
        """Hexahedra between these x, y and z, or shells if one of them is a single number."""
        flat = [k for k, one in enumerate(stations) if not np.ndim(one)]
        lines = [np.asarray(one, float) for one in stations if np.ndim(one)]
        mesh: Mesh = rectangle(*lines[:2])
        if flat:
            return self.add(name, np.insert(mesh.points, flat[0], stations[flat[0]], 1), mesh.cells)
        return self.add(name, *extrude(mesh, lines[2]))

    def swept(self, name: str, x: Any, z: Any, y: Any) -> Self:
        """Shells through the line (x, z), from each y to the next."""
        mesh = rectangle(np.arange(float(len(x))), np.asarray(y, float))
        at = mesh.points[:, 0].round().astype(int)
        return self.add(name, np.c_[np.take(x, at), mesh.points[:, 1], np.take(z, at)], mesh.cells)

    def merged(self) -> Self:
        """Nodes at one place become one."""
        self.points, numbers = np.unique(self.points.round(9) + 0.0, axis=0, return_inverse=True)
        self.parts = {name: numbers[cells] for name, cells in self.parts.items()}
        return self

    def nodes(self, name: str) -> Any:
        return np.unique(self.parts[name])

    def deck(self) -> str:
        lines = [
            "*Node",
            *(f"{k}, {x!r}, {y!r}, {z!r}" for k, (x, y, z) in enumerate(self.points.tolist(), 1)),
        ]
        first = 1
        for name, cells in self.parts.items():
            lines.append(f"*Element, type={_TYPES[cells.shape[1]]}, elset={name}")
            lines += [", ".join(map(str, [k, *cell + 1])) for k, cell in enumerate(cells, first)]
            first += len(cells)
        return "\n".join(lines) + "\n"

    def write(self, folder: Path, case: str) -> Path:
        (folder / "mesh.inp").write_text(self.deck())
        (folder / "case.toml").write_text(f'mesh = "mesh.inp"\n{case}')
        return folder / "case.toml"

    def run(self, case: str, **options: Any) -> tearout.Run:
        with tempfile.TemporaryDirectory() as folder:
            return tearout.run(self.write(Path(folder), case), threads=1, **options)
