"""The elements of a case, with what loads and connections need to know of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

import explicit as ex
from explicit.modelling import Faces, Part, face_keys, require

from ..mesh_file import Indices
from ..meshes.shapes import incidence
from .regions import Regions, only_name
from .selection_tables import Selection


class Structure:
    def __init__(self, regions: Regions, parts: Sequence[Part], cells: Indices) -> None:
        self.regions, self.parts, self._cells = regions, parts, cells
        # The mesh's nodes, then the reference points of rigid bodies and couplings.
        self.points = regions.mesh.points
        self.references: dict[str, int] = {}
        # The nodes that can rotate.
        self.turning = np.zeros(len(self.points), bool)
        regions.used = np.zeros(len(self.points), bool)
        for part in parts:
            regions.used[part.cells] = True
            self.turning[part.cells] |= isinstance(part, ex.Shells)

    def add_reference(self, name: str, point: Any) -> int:
        require(name not in self.references, f"two bodies are named {name!r}; give one a name.")
        self.references[name] = len(self.points)
        self.points, self.turning = np.vstack([self.points, point]), np.append(self.turning, True)
        return self.references[name]

    def handles(self, where: Sequence[Selection] | None) -> Indices:
        """The nodes to hold, move, load or watch. A body's name means its reference point."""
        if where is None:
            return np.array([*self.regions.nodes(None), *self.references.values()])
        found = [
            [self.references[name]]
            if (name := only_name([one])) in self.references
            else self.regions.nodes([one])
            for one in where
        ]
        return np.unique(np.concatenate(found))

    @cached_property
    def outer_faces(self) -> Faces:
        faces = Faces.of(self.parts)
        return faces.take(faces.neighbour < 0)

    def faces(self, where: Sequence[Selection]) -> Indices:
        region, outer = self.regions.find(where), self.outer_faces
        if region.faces is not None and len(region.faces):
            # Seen from outside the model, which may lack a solid that the mesh has.
            keys = face_keys(np.r_[outer.corners, region.faces])
            own, named = np.split(
                np.unique(keys, axis=0, return_inverse=True)[1], [len(outer.element)]
            )
            require(
                np.isin(named, own).all(), "some of its faces lie inside a solid; leave them out."
            )
            on_shells = np.isin(named, own[outer.half_thickness > 0])
            return np.r_[region.faces[on_shells], outer.corners[np.isin(own, named[~on_shells])]]
        chosen = outer.within(np.flatnonzero(region.nodes))
        # All the corners of a shell may be in a group that the shell is not in.
        chosen &= (outer.half_thickness == 0) | region.cells[self._cells[outer.element]]
        require(chosen.any(), "its nodes make up no outer face. Select a surface.")
        return outer.corners[chosen]

    def shares(self, nodes: Indices) -> Any:
        """Of an even load: by area if the nodes make up faces, by length if edges, else equal."""
        outer, count = self.outer_faces, len(self.points)
        faces = outer.take(outer.within(nodes))
        weights = np.where(faces.is_quad[:, None], 1 / 4, [1 / 3, 1 / 6, 1 / 6, 1 / 3])
        weights *= np.linalg.norm(faces.area_vectors(self.points), axis=1)[:, None]
        edges = np.c_[outer.corners.ravel(), np.roll(outer.corners, 1, axis=1).ravel()]
        edges = np.unique(np.sort(edges[np.isin(edges, nodes).all(1)], axis=1), axis=0)
        lengths = np.linalg.norm(np.diff(self.points[edges], axis=1), axis=2).repeat(2, axis=1)
        for corners, sizes in ((faces.corners, weights), (edges, lengths)):
            shares = np.bincount(corners.ravel(), sizes.ravel(), count)[nodes]
            if (shares > 0).all():
                return shares / shares.sum()
        return np.full(len(nodes), 1 / len(nodes))

    def bodies(self, nodes: Indices) -> list[Indices]:
        """The pieces into which the elements of these nodes fall."""
        cells = [part.cells[np.isin(part.cells, nodes).all(1)] for part in self.parts]
        links = incidence(cells, len(self.points)).astype(bool)
        nodes = np.unique(links.indices)
        labels = connected_components(links.T @ links, directed=False)[1][nodes]
        order = np.argsort(labels, kind="stable")
        return (
            np.split(nodes[order], np.flatnonzero(np.diff(labels[order])) + 1) if nodes.size else []
        )
