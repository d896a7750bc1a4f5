"""The nodes and elements of Nastran bulk data, grouped by property.

meshio takes local coordinates for global ones, passes over includes, and can hang on a short file.
"""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from explicit.modelling import require

from ..mesh_file import MeshFile
from .nastran_cards import Card, cards
from .numbered import NumberedMesh
from .shapes import SHAPES

# The shape, and the most nodes that the card may list.
_ELEMENTS = {
    **dict.fromkeys(("CROD", "CONROD", "CTUBE", "CBAR", "CBEAM"), ("line", 2)),
    **dict.fromkeys(("CTRIA3", "CTRIAR"), ("triangle", 3)),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR"), ("quad", 4)),
    **dict.fromkeys(("CPYRAM", "CPYRA"), ("pyramid", 13)),
    "CTRIA6": ("triangle", 6),
    "CQUAD8": ("quad", 8),
    "CQUAD": ("quad", 9),
    "CQUAD9": ("quad", 9),
    "CTETRA": ("tetra", 10),
    "CPENTA": ("wedge", 15),
    "CHEXA": ("hexahedron", 20),
}


def has_grids(path: Path) -> bool:
    return bool(re.search(rb"(?im)^GRID[*, \t]", path.read_bytes()))


def read(path: Path) -> MeshFile:
    grids, systems, usual, passed = [], {}, 0, Counter[str]()
    rows, groups = defaultdict(list), defaultdict(list)
    for card in cards(path):
        if card.name == "GRID":
            grids.append(card)
        elif card.name == "GRDSET":
            usual = card.whole(1, 0)
        elif card.name in ("CORD2R", "CORD2C", "CORD2S"):
            systems[card.whole(0)] = card
        elif card.name in _ELEMENTS:
            kind, row = _element(card)
            rows[kind].append(row)
            own = card.name == "CONROD"
            groups["conrod" if own else f"property_{card.whole(1, row[0])}"].append(row[0])
        else:
            passed[card.name] += 1
    mesh = NumberedMesh()
    if grids:
        points = np.array([[grid.real(k) for k in (2, 3, 4)] for grid in grids])
        frames = np.array([grid.whole(1, usual) for grid in grids])
        for frame in np.unique(frames):
            points[frames == frame] = _in_basic(points[frames == frame], frame, systems)
        mesh.nodes.append((np.array([grid.whole(0) for grid in grids]), points))
    mesh.cells.update({kind: [np.array(block)] for kind, block in rows.items()})
    mesh.groups.update({name: [np.array(members)] for name, members in groups.items()})
    others = ", ".join(f"{count} {name}" for name, count in passed.most_common(20))
    warning = f"Only nodes and elements are read from {path.name}, and not its {others}."
    return mesh.finished([warning] if passed else [])


def _element(card: Card) -> tuple[str, list[int]]:
    """A second-order cell repeats its first node in place of those that will be dropped."""
    shape, most = _ELEMENTS[card.name]
    first, corners = 1 if card.name == "CONROD" else 2, SHAPES[shape].corners
    nodes = [card.whole(first + k) for k in range(corners)]
    if any(card.whole(first + k, 0) for k in range(corners, most)):
        return f"{shape}{most}", [card.whole(0), *nodes, *nodes[:1] * (most - corners)]
    return shape, [card.whole(0), *nodes]


def _in_basic(points: Any, frame: int, systems: dict[int, Card]) -> Any:
    if frame == 0:
        return points
    require(
        frame in systems,
        f"coordinate system {frame} is no CORD2R, CORD2C or CORD2S, or is built on itself. "
        "Export the nodes in the basic system.",
    )
    card, rest = systems[frame], {k: one for k, one in systems.items() if k != frame}
    given = np.reshape([card.real(k) for k in range(2, 11)], (3, 3))
    origin, on_z, in_xz = _in_basic(given, card.whole(1, 0), rest)
    y = np.cross(on_z - origin, in_xz - origin)
    require(y.any(), f"{card.where}: the three points of {card.name} lie in one line.")
    axes = np.array([np.cross(y, on_z - origin), y, on_z - origin])
    radius, (first, second) = points[:, 0], np.radians(points[:, 1:]).T
    if card.name == "CORD2C":
        points = np.c_[radius * np.cos(first), radius * np.sin(first), points[:, 2]]
    elif card.name == "CORD2S":
        flat = radius * np.sin(first)
        points = np.c_[flat * np.cos(second), flat * np.sin(second), radius * np.cos(first)]
    return origin + points @ (axes / np.linalg.norm(axes, axis=1, keepdims=True))
