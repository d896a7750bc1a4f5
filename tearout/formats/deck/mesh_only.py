"""The mesh of any deck, whatever else it holds or lacks."""

from pathlib import Path

import numpy as np

from explicit.modelling import require
from scenarios.labels import Labels

from ..mesh_file import MeshFile
from .analytic import is_analytic
from .element_types import uncollapsed
from .fields import Indices, distinct, joined
from .findings import Findings
from .keywords import MESH_KEYWORDS, screen
from .lexer import read_cards
from .mesh import Mesh, read_mesh
from .outline import read_outline
from .surfaces import Surface, Surfaces


def has_steps(path: Path) -> bool:
    """Whether it is a whole analysis, and not only a mesh or a part."""
    return any(card.keyword == "STEP" for card in read_cards(path))


def deck_mesh(path: Path) -> MeshFile:
    """Groups within an instance are named INSTANCE.SET."""
    findings = Findings()
    outline = read_outline(path, findings, mesh_only=True)
    outline.model = [card for card in outline.model if not is_analytic(card)]
    for card in (*outline.frame, *outline.model):
        if card.keyword in MESH_KEYWORDS:
            screen(card, findings)
    mesh = read_mesh(outline, findings)
    cards = [card for card in outline.model if card.keyword == "SURFACE"]
    surfaces = Surfaces(mesh, cards, findings)
    findings.stop_if_refused()
    blocks, origin = _blocks(mesh, findings)
    require(blocks, f"{path} has no elements. Add them under *Element.")
    number = np.full(len(mesh.kind), -1)
    number[origin] = np.arange(len(origin))

    node_groups = {
        name: distinct(mesh.nodes.members(key)) for key, name in mesh.nodes.names.items()
    }
    face_groups = {}
    for key, surface in surfaces.table.items():
        if isinstance(surface, Surface) and len(surface.faces):
            face_groups[surfaces.names[key]] = surface.faces
        elif isinstance(surface, Surface):
            node_groups.setdefault(surfaces.names[key], surface.nodes)
    members = {
        name: number[mesh.elements.members(key)] for key, name in mesh.elements.names.items()
    }
    return MeshFile(
        mesh.points,
        blocks,
        node_groups,
        {name: distinct(numbers[numbers >= 0]) for name, numbers in members.items()},
        face_groups,
        Labels(mesh.nodes.label, lambda element: mesh.elements.label(origin[element])),
        tuple(findings.notes),
    )


def _blocks(mesh: Mesh, findings: Findings) -> tuple[list[tuple[str, Indices]], Indices]:
    """One block for each shape, and the mesh's number of each of their elements."""
    shapes: dict[str, list[tuple[Indices, Indices]]] = {}
    for kind, elements, cells in mesh.by_kind(np.arange(len(mesh.kind))):
        if not kind.width:
            findings.note(mesh.place_of(elements[0]), f"Elements of type {kind.name} are left out.")
            continue
        pieces = [(np.arange(len(cells)), None)]
        for rows, kept in uncollapsed(cells, kind.dimension) if kind.family else pieces:
            own = cells[rows] if kept is None else kept
            cell_type = kind._replace(width=own.shape[1]).cell_type
            shapes.setdefault(cell_type, []).append((elements[rows], own))
    blocks = [(name, np.concatenate([cells for _, cells in own])) for name, own in shapes.items()]
    return blocks, joined([elements for own in shapes.values() for elements, _ in own])
