"""Elements that stand twice, are twisted, or face the wrong way."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.conditions import Pressure
from .._model.faces import Faces
from .._model.model import Model
from .._model.parts import RigidFaces
from .._solver.pressure import loaded_faces
from .finding import Finding, counted, place

# The normals at the corners of a sound face differ by less.
_MOST_WARP = np.cos(np.radians(60))
# Faces at a time, which bounds the memory.
_CHUNK = 50_000


def duplicates(model: Model) -> Iterator[Finding]:
    """Of another material or thickness, the second may be meant as a layer."""
    blocks: dict[str, list[Any]] = {}
    materials, first = [part.material.name for part in model.parts], 0
    for part in model.parts:
        count, material = len(part.cells), materials.index(part.material.name)
        columns = np.sort(part.cells, axis=1), first + np.arange(count), np.full(count, material)
        blocks.setdefault(part._formulation().cell_type, []).append((*columns, part._thickness()))
        first += count
    for own in blocks.values():
        keys, numbers, laws, thickness = map(np.concatenate, zip(*own, strict=True))
        order = np.lexsort(keys.T)
        twice = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(1))
        one, other = order[twice], order[twice + 1]
        if one.size:
            is_alike = (laws[one] == laws[other]) & (thickness[one] == thickness[other])
            shown = is_alike.argmax()
            yield Finding(
                "duplicates",
                f"The mesh has {counted(len(one), 'duplicate element')}, whose stiffness and mass "
                f"count twice: {place(model, numbers[one[shown]])} has the same nodes as element "
                f"{numbers[other[shown]]}.",
                bool(is_alike.any()) or keys.shape[1] > 4,
            )


def _are_warped(corners: Any) -> Any:
    found, (a, b, c, d) = np.zeros(len(corners), bool), np.moveaxis(corners, 1, 0)
    # A face that is nearly a parallelogram is nearly flat.
    shortest = np.minimum(((b - a) ** 2).sum(1), ((d - a) ** 2).sum(1))
    suspects = np.flatnonzero(((a - b + c - d) ** 2).sum(1) > 0.1 * shortest)
    corners = corners[suspects]
    normals = np.cross(np.roll(corners, -1, 1) - corners, np.roll(corners, 1, 1) - corners)
    sizes = np.linalg.norm(normals, axis=2, keepdims=True)
    normals /= np.maximum(sizes, 1e-300)
    # A corner that is nearly straight has no normal to speak of.
    has_normal = sizes[..., 0] > 0.2 * sizes.max(1)
    cosines = np.where(has_normal[:, None] & has_normal[:, :, None], normals @ normals.mT, 1.0)
    found[suspects] = cosines.min((1, 2), initial=1) < _MOST_WARP
    return found


def twisted_elements(model: Model, faces: Faces) -> Iterator[Finding]:
    points = np.asarray(model.points, float)
    quads = np.flatnonzero(
        faces.is_quad & ((faces.neighbour < 0) | (faces.neighbour > faces.element))
    )
    chunks = np.array_split(quads, 1 + len(quads) // _CHUNK)
    warped = np.concatenate([own[_are_warped(points[faces.corners[own]])] for own in chunks])
    twisted = np.unique(faces.element[warped])
    if twisted.size:
        yield Finding(
            "twisted",
            f"The mesh has {counted(len(twisted), 'twisted element')}, with a face that is warped by "
            f"over 60°. The first is {place(model, twisted[0])}.",
            True,
        )


def flipped_faces(model: Model, faces: Faces) -> Iterator[Finding]:
    """Which way a shell faces matters only under a pressure. A rigid face touches on one side."""
    pressures = [
        one for step in model.steps for one in step.conditions if isinstance(one, Pressure)
    ]
    is_rigid = np.concatenate(
        [np.full(len(p.cells), isinstance(p, RigidFaces)) for p in model.parts]
    )
    trials = [
        (loaded_faces(one, faces), "the pressure pushes on one and pulls on the other")
        for one in pressures
    ]
    trials.append(
        (faces.take(is_rigid[faces.element]), "one of these rigid faces lets parts through")
    )
    for own, harm in trials:
        start, end = own.corners.ravel(), np.roll(own.corners, -1, axis=1).ravel()
        edges = np.flatnonzero(start != end)
        keys = np.minimum(start, end)[edges] * len(model.points) + np.maximum(start, end)[edges]
        _, edge, counts = np.unique(keys, return_inverse=True, return_counts=True)
        # Neighbours that agree run along their shared edge in opposite directions.
        sense = np.bincount(edge, np.sign(end - start)[edges])
        clashes = np.flatnonzero((counts == 2) & (sense != 0))
        if clashes.size:
            one, other = own.element[edges[edge == clashes[0]] // 4]
            yield Finding(
                "flipped",
                f"Neighbouring faces have opposite normals along {counted(len(clashes), 'edge')}, "
                f"as do {place(model, one)} and element {other}. So {harm}.",
                True,
            )
            return
