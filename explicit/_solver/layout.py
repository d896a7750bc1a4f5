"""Where each node lives in the nodal arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .._errors import InputError
from .._kernels import Backend
from .._model.parts import Part

Indices = NDArray[np.int64]
_ROW_MULTIPLE = 16


@dataclass(frozen=True, eq=False)
class Layout:
    """Rows are ordered so that neighbours are close in memory; -1 means that there is none."""

    translation_rows: Indices
    rotation_rows: Indices
    row_count: int

    @staticmethod
    def of(node_count: int, parts: Sequence[Part], references: Indices) -> "Layout":
        widths = np.zeros(node_count, np.int64)
        require_nodes(references, node_count, "A constraint's reference")
        widths[references] = 2
        for part in parts:
            widths[part.cells] = np.maximum(
                widths[part.cells], 1 + part._formulation().has_rotations
            )
        order = _banded_order(node_count, [part.cells for part in parts])
        first = np.empty(node_count, np.int64)
        first[order] = np.cumsum(widths[order]) - widths[order]
        used = int(widths.sum())
        return Layout(
            np.where(widths > 0, first, -1),
            np.where(widths > 1, first + 1, -1),
            used + -used % _ROW_MULTIPLE,
        )

    def rows(self, nodes: Indices, rotation: bool, user: str) -> Indices:
        require_nodes(nodes, len(self.translation_rows), user)
        if (self.translation_rows[nodes] < 0).any():
            node = nodes[self.translation_rows[nodes] < 0][0]
            raise InputError(f"{user} names node {node}, which no element uses; leave it out.")
        rows = (self.rotation_rows if rotation else self.translation_rows)[nodes]
        if (rows < 0).any():
            node = nodes[rows < 0][0]
            raise InputError(
                f"{user} turns node {node}, but only shell nodes and reference nodes rotate."
            )
        return rows

    def to_nodes(self, nodal: Any) -> NDArray[np.float64]:
        """The translation rows of an array, in node order; zero for unused nodes."""
        values = np.asarray(nodal, float)[self.translation_rows]
        values[self.translation_rows < 0] = 0
        return values


@dataclass(frozen=True, eq=False)
class Site:
    """What an interaction may know of the model that it joins."""

    backend: Backend
    _layout: Layout
    points: NDArray[np.float64]
    parts: Sequence[Part]
    # By node: the elements' bound on its stiffness, their mean size, and half the shells' thickness.
    stiffness: NDArray[np.float64]
    size: NDArray[np.float64]
    half_thickness: NDArray[np.float64]
    # An interaction adds what the user should know before the run.
    warnings: list[str]
    # The points as the nodal arrays hold them. In float32 they are rounded, and about the model's middle.
    reference: NDArray[np.float64]
    # All the nodes that are tied, and all those of the surfaces that they are tied to.
    tied: tuple[Indices, Indices]

    def rotation_rows(self, nodes: Indices) -> Indices:
        """Where these nodes' rotations are in the nodal arrays; -1 for those that have none."""
        return self._layout.rotation_rows[nodes]

    def rows(self, nodes: Indices, user: str = "An interaction") -> Indices:
        """Where these nodes' translations are in the nodal arrays. An error names the `user`."""
        return self._layout.rows(nodes, False, user)


def require_nodes(nodes: Indices, count: int, user: str) -> None:
    outside = nodes[(nodes < 0) | (nodes >= count)]
    if outside.size:
        raise InputError(f"{user} names node {outside[0]}, but they run from 0 to {count - 1}.")


def _banded_order(node_count: int, cell_blocks: Sequence[Indices]) -> Indices:
    first = np.concatenate([cells.ravel() for cells in cell_blocks])
    second = np.concatenate([np.roll(cells, 1, axis=1).ravel() for cells in cell_blocks])
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(node_count, node_count))
    return np.asarray(reverse_cuthill_mckee((links + links.T).tocsr(), symmetric_mode=True))
