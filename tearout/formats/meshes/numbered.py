"""Gathers a mesh whose file gives nodes and elements numbers of its own."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explicit import InputError
from explicit.modelling import require
from scenarios.labels import Labels

from ..mesh_file import Indices, MeshFile, places_in


@dataclass
class NumberedMesh:
    # Pieces of node numbers and their coordinates.
    nodes: list[tuple[Any, Any]] = field(default_factory=list)
    # By cell type: pieces whose rows are an element's number, then its nodes' numbers.
    cells: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))
    # By name: pieces of element numbers.
    groups: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))

    def finished(self, warnings: Sequence[str] = ()) -> MeshFile:
        require(self.nodes and self.cells, "it has no nodes or no elements. Mesh it, then save it.")
        numbers, points = map(np.concatenate, zip(*self.nodes, strict=True))
        rows = {kind: np.concatenate(pieces) for kind, pieces in self.cells.items()}
        elements = np.concatenate([block[:, 0] for block in rows.values()])
        node_at, element_at = _Places("node", numbers), _Places("element", elements)
        return MeshFile(
            points,
            [(kind, node_at(block[:, 1:])) for kind, block in rows.items()],
            {},
            {name: element_at(np.concatenate(pieces)) for name, pieces in self.groups.items()},
            {},
            numbered_labels(numbers, elements),
            tuple(warnings),
        )


class _Places:
    def __init__(self, noun: str, numbers: Indices) -> None:
        self._noun, self._order = noun, np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        if (twice := self._sorted[1:][np.diff(self._sorted) == 0]).size:
            raise InputError(f"{noun} {twice[0]} is defined twice. Renumber the mesh.")

    def __call__(self, numbers: Indices) -> Indices:
        places = places_in(self._sorted, numbers)
        if (missing := numbers[places < 0]).size:
            raise InputError(f"{self._noun} {missing[0]} is used but not defined. Export it again.")
        return np.asarray(self._order[places])


def numbered_labels(nodes: Indices, elements: Indices) -> Labels:
    return Labels(lambda k: str(nodes[k]), lambda k: str(elements[k]))


def by_tag(tags: Any, names: Mapping[int, Sequence[str]], unnamed: str) -> dict[str, Indices]:
    """The places of each tag, under its names or else as `unnamed`_TAG."""
    order = np.argsort(tags, kind="stable")
    values, starts = np.unique(np.asarray(tags)[order], return_index=True)
    groups: dict[str, list[Indices]] = defaultdict(list)
    for tag, places in zip(map(int, values), np.split(order, starts[1:]), strict=False):
        for name in names.get(tag, [f"{unnamed}_{tag}"]):
            groups[name].append(places)
    return {name: np.sort(np.concatenate(pieces)) for name, pieces in groups.items()}
