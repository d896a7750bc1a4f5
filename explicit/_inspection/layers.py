"""Plates and beams that are one solid thick. Such a solid bends exactly, but only while elastic."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.bodies import node_bodies
from .._model.conditions import Move, Velocity
from .._model.faces import Faces, Indices
from .._model.model import Model
from .._model.parts import Solids
from .finding import Finding, counted, place
from .holds import held_directions, nodal_loads

# The pairs of opposite faces, as places among a solid's faces, by its number of corners.
_OPPOSITE = {8: ((0, 1), (2, 4), (3, 5)), 6: ((0, 1),)}
# A load bends a layer if it has this share across it, and the body is this many times as long.
_ACROSS, _SLENDER = 0.3, 2.5


def one_layer_elements(model: Model, faces: Faces) -> tuple[Indices, Any]:
    """The solids with two opposite faces that are outside and not held, and the way through each."""
    points, held = np.asarray(model.points, float), held_directions(model, model.steps[-1])[0]
    elements, ways, first = [np.zeros(0, np.int64)], [np.zeros((0, 3))], 0
    for part in model.parts:
        count, sides = len(part.cells), len(part._formulation().faces)
        own = first + np.arange(sides * count).reshape(sides, count)
        first += own.size
        for pair in _OPPOSITE.get(part.cells.shape[1], ()) if isinstance(part, Solids) else ():
            both = own[list(pair)][:, (faces.neighbour[own[list(pair)]] < 0).all(0)]
            way = np.diff(points[faces.corners[both]].mean(2), axis=0)[0]
            fixity = np.einsum("ei,secij,ej->sec", way, held[faces.corners[both]], way)
            is_free = (fixity.min(2) < 0.5 * (way**2).sum(1)).all(0)
            elements.append(faces.element[both[0, is_free]])
            ways.append(way[is_free])
    return np.concatenate(elements), np.concatenate(ways)


def single_layers(model: Model, faces: Faces) -> Iterator[Finding]:
    elements, ways = one_layer_elements(model, faces)
    yields = np.concatenate(
        [np.full(len(p.cells), p.material.hardening is not None) for p in model.parts]
    )
    elements, ways = elements[yields[elements]], ways[yields[elements]]
    if not elements.size:
        return
    points, cells = np.asarray(model.points, float), [part.cells for part in model.parts]
    bodies = node_bodies(len(points), cells)
    owner = bodies[np.concatenate([c[:, 0] for c in cells])[elements]]
    lows, highs = np.full((2, bodies.max() + 1, 3), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(lows, bodies, points)
    np.maximum.at(highs, bodies, points)
    depths = np.linalg.norm(ways, axis=1)
    across = np.einsum("ei,ij,ej->e", ways, _loading(model), ways) / depths**2
    is_bent = (across > _ACROSS**2) & ((highs - lows).max(1)[owner] > _SLENDER * depths)
    if is_bent.any():
        yield Finding(
            "one_layer",
            f"The part with {place(model, elements[is_bent][0])} has one layer of solids through its "
            f"thickness ({counted(len(np.unique(elements[is_bent])), 'element')}), and is loaded "
            "across it. One layer bends exactly while elastic, but cannot show a plastic hinge.",
            False,
        )


def _loading(model: Model) -> Any:
    """The sum of d dᵀ over the directions d in which the model is loaded, moved or bent."""
    total = np.zeros((3, 3))
    for step in model.steps:
        spreads = [(loads.T @ loads, turns) for turns, loads in enumerate(nodal_loads(model, step))]
        for one in step.conditions:
            if isinstance(one, Move | Velocity) and np.any(getattr(one, "distance", True)):
                spreads.append(
                    (np.outer(one.direction.vector, one.direction.vector), one.direction.rotation)
                )
        for spread, turns in spreads:
            if size := np.trace(spread):
                total += np.eye(3) - spread / size if turns else spread / size
    return total
