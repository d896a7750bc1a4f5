"""Finds the nodes, cells and faces that a case file's selections mean."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explicit import InputError
from explicit.modelling import as_direction, at, require

from ..mesh_file import Indices, MeshFile
from ..meshes.shapes import incidence
from ..suggest import suggestion
from ..toml import plain_key
from .selection_tables import Selection

# Of the mesh's size. Some formats keep only six digits.
_TOLERANCE = 1e-5
_MOST_LISTED = 30


class Region(NamedTuple):
    # Masks over the mesh's nodes, and over its cells.
    nodes: Any
    cells: Any
    # If the mesh file names it as faces.
    faces: Indices | None = None


class Regions:
    def __init__(self, mesh: MeshFile, defined: Mapping[str, Sequence[Selection]]) -> None:
        self.mesh, self._defined = mesh, defined
        # The nodes that take part. Once the sections are known, those of their elements.
        self.used = np.ones(len(mesh.points), bool)
        self._names = [*dict.fromkeys([*mesh.element_groups, *mesh.face_groups, *mesh.node_groups])]
        self._open: list[str] = []
        for name in defined:
            require(
                name not in map(plain_key, self._names),
                f"groups.{name}: the mesh has a group of that name; choose another.",
            )

    @cached_property
    def incidence(self) -> Any:
        return incidence([cells for _, cells in self.mesh.blocks], len(self.mesh.points))

    def nodes(self, where: Sequence[Selection] | None) -> Indices:
        """All of the model's, without a selection."""
        return np.flatnonzero(self.used if where is None else self.find(where).nodes)

    def find(self, where: Sequence[Selection]) -> Region:
        nodes, cells, faces = zip(*map(self._selected, where), strict=True)
        whole = all(one is not None for one in faces)
        return Region(
            np.any(nodes, 0),
            np.any(cells, 0),
            np.unique(np.concatenate(faces), axis=0) if whole else None,
        )

    def _within(self, nodes: Any) -> Any:
        return self.incidence @ (~nodes).astype(np.int16) == 0

    def _selected(self, selection: Selection) -> Region:
        group = self._group("all" if selection.group is None else selection.group)
        nodes = group.nodes & self.used
        require(
            nodes.any(),
            f"the group {selection.group!r} has no nodes on elements with a section. Name another.",
        )
        for name in selection.without:
            nodes &= ~self._group(name).nodes
        require(nodes.any(), "without leaves no node. Take less away.")
        points = self.mesh.points[nodes]
        slack = selection.tolerance or _TOLERANCE * float(np.ptp(self.mesh.points, axis=0).max())
        nodes[nodes] = _meeting(selection, points, slack)
        if not nodes.any():
            spans = zip("xyz", points.min(0), points.max(0), strict=True)
            raise InputError(
                f"no node lies at the selected place. {selection.group or 'The mesh'} spans "
                f"{', '.join(f'{a} = {low:g} to {high:g}' for a, low, high in spans)} mm. "
                "Correct the place, or give a range or a tolerance."
            )
        faces = None if group.faces is None else group.faces[nodes[group.faces].all(1)]
        return Region(nodes, group.cells & self._within(nodes), faces)

    def _group(self, given: str) -> Region:
        key, mesh = plain_key(given), self.mesh
        if key in self._defined:
            require(
                key not in self._open and len(self._open) < 8,
                f"{key} is built on itself, or too deeply.",
            )
            self._open.append(key)
            try:
                with at(f"groups.{key}"):
                    return self.find(self._defined[key])
            finally:
                self._open.pop()
        nodes, cells = np.zeros(len(mesh.points), bool), np.zeros(self.incidence.shape[0], bool)
        if (name := self._spelt(given)) is None:
            return Region(~nodes, ~cells)
        faces = mesh.face_groups.get(name)
        cells[mesh.element_groups.get(name, [])] = True
        # A deck may give one name to a few nodes, and to the elements next to them.
        if name in mesh.node_groups:
            nodes[mesh.node_groups[name]] = True
        else:
            nodes[self.incidence[cells].indices if faces is None else faces] = True
        return Region(nodes, cells if name in mesh.element_groups else self._within(nodes), faces)

    def _spelt(self, given: str) -> str | None:
        """The mesh's name for a group; None for the whole mesh."""
        key = plain_key(given)
        alike = [name for name in self._names if plain_key(name) == key]
        # A bare number is a tag, and a deck's names may go without their instance's.
        mark = "_" if key.isdigit() else "."
        alike = alike or [
            n for n in self._names if key != "all" and plain_key(n).endswith(mark + key)
        ]
        if given in alike or len(alike) == 1:
            return given if given in alike else alike[0]
        require(not alike, f"{given!r} could be {' or '.join(alike[:4])}; write the one in full.")
        if key == "all":
            return None
        known = [*self._names, *self._defined]
        listed = ", ".join(known[:_MOST_LISTED]) + " and more" * (len(known) > _MOST_LISTED)
        raise InputError(
            f"the mesh has no group {given!r}. {suggestion(given, known)}"
            + (f"Its groups are: {listed}." if known else 'Select by place instead: { x = "max" }.')
        )


def _meeting(selection: Selection, points: Any, slack: float) -> Any:
    chosen = np.ones(len(points), bool)
    for span, values in zip((selection.x, selection.y, selection.z), points.T, strict=True):
        if span is not None:
            ends: dict[Any, float] = {"min": values.min(), "max": values.max()}
            limits = [ends.get(one, one) for one in span]
            chosen &= (values >= min(limits) - slack) & (values <= max(limits) + slack)
    if selection.point is not None:
        offsets = points - selection.point
        if selection.axis is not None:
            offsets = np.cross(offsets, as_direction(selection.axis).vector)
        if selection.radius is None:
            chosen &= abs(offsets @ as_direction(selection.normal).vector) <= slack
        else:
            chosen &= np.linalg.norm(offsets, axis=1) <= selection.radius + slack
    if selection.near is not None and chosen.any():
        distances = np.where(chosen, np.linalg.norm(points - selection.near, axis=1), np.inf)
        chosen = np.arange(len(points)) == distances.argmin()
    return chosen


def only_name(where: Sequence[Selection] | None) -> str | None:
    """The group's name, if that is all that the selection says."""
    if where and len(where) == 1 and where[0].model_fields_set == {"group"}:
        return plain_key(where[0].group or "")
    return None
