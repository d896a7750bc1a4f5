"""Something that is, or may be, wrong with a model."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._errors import coordinates
from .._model.model import Model

# For a model that is built in Python.
_REMEDIES = {
    "duplicates": "List each element once.",
    "twisted": "List their nodes in the right order, or mesh there again.",
    "flipped": "List the nodes of all these faces the same way round.",
    "seam": "Merge the nodes there, or add a Tie. If the parts are meant to be apart, add a Contact.",
    "loose": "Hold it with a Fix, or join it to the rest with a Tie or a Contact.",
    "one_layer": "Use four or more solids through the thickness, or shells.",
}


class Finding(NamedTuple):
    kind: str
    problem: str
    # Whether the results cannot be trusted while it stands.
    is_fault: bool

    def __str__(self) -> str:
        return f"{self.problem} {_REMEDIES[self.kind]}"


def element_at(points: Any, cell_blocks: Sequence[Any], element: int) -> str:
    """In words: its number, its part, and where it starts."""
    ends = np.cumsum([len(cells) for cells in cell_blocks])
    part = int(np.searchsorted(ends, element, side="right"))
    centre = np.asarray(points, float)[cell_blocks[part][element - ends[part]]].mean(0)
    return f"element {element} of parts[{part}] at {coordinates(centre)}"


def place(model: Model, element: Any) -> str:
    return element_at(model.points, [part.cells for part in model.parts], int(element))


def counted(count: Any, noun: str) -> str:
    return f"{count} {noun}{'s' * bool(count != 1)}"
