"""Sorts tied nodes into groups that share a kernel, in the order in which they hand their forces on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels import Backend
from .layout import Indices, Layout
from .supports import Supports
from .tie_feet import Feet, Floats, padded
from .ties import Link, Ties


def tie_groups(
    feet: Sequence[Feet], points: Floats, layout: Layout, supports: Supports, backend: Backend
) -> list[Ties]:
    """The far end of a chain comes first."""
    depths = _depths(feet, len(points))
    is_held = (supports.places_of(np.c_[layout.translation_rows, layout.rotation_rows]) >= 0).any(1)
    groups: dict[tuple[Any, ...], list[Feet]] = {}
    for one in feet:
        depth, held = depths[one.nodes], is_held[one.nodes]
        for kind in sorted(set(zip(depth.tolist(), held.tolist(), strict=True))):
            key = *kind, one.attachment, one.corners.shape[1]
            groups.setdefault(key, []).append(one.take((depth == kind[0]) & (held == kind[1])))
    made = []
    for key in sorted(groups, key=lambda key: -key[0]):
        _, *columns = zip(*groups[key], strict=True)
        joined = Feet(key[2], *map(np.concatenate, columns))
        joined = joined.take(np.argsort(layout.translation_rows[joined.nodes]))
        made.append(_group(joined, points, layout, supports, backend))
    return made


def _depths(feet: Sequence[Feet], node_count: int) -> Indices:
    """By node: the number of ties between it and a node that follows nothing."""
    depths = np.where(
        np.isin(np.arange(node_count), np.concatenate([f.nodes for f in feet])), -1, 0
    )
    while waiting := (depths < 0).sum():
        for one in feet:
            below = depths[padded(one.corners, one.weights)]
            depths[one.nodes] = np.where((below >= 0).all(1), below.max(1) + 1, -1)
        if (depths < 0).sum() == waiting:
            raise InputError(
                f"Node {depths.argmin()} is tied in a ring, to nodes that are tied back to it. Tie "
                "each pair of surfaces one way only."
            )
    return depths


def _group(
    feet: Feet, points: Floats, layout: Layout, supports: Supports, backend: Backend
) -> Ties:
    attachment, tables = feet.attachment, (layout.translation_rows, layout.rotation_rows)
    own = np.stack([table[feet.nodes] for table in tables[: attachment.own_rows]], axis=1)
    face = [table[feet.corners] for table in tables[: 1 + (attachment.spin == "shell")]]
    centres = (feet.weights[:, :, None] * points[feet.corners]).sum(1)
    lever = np.linalg.norm(points[feet.nodes] - centres, axis=1)
    masses, springs = _shares(feet, lever[:, None], points[feet.corners] - centres[:, None])
    places = supports.places_of(own)
    arrays: Any = {
        "masses": masses[:, : own.shape[1]],
        "support_items": places if (places >= 0).any() else None,
    }
    return Ties(
        items=backend.items(np.concatenate([own, *face], axis=1)),
        link=Link(backend.pack(feet.weights), backend.pack(springs[:, : own.shape[1]])),
        attachment=attachment,
        has_moment=attachment.spin == "solid" or bool((lever > 1e-3 * feet.sizes).any()),
        backend=backend,
        **arrays,
    )


def _shares(feet: Feet, lever: Floats, arms: Floats) -> tuple[Floats, Floats]:
    """What the face's rows take of the mass and of the stiffness of the node's two rows.

    The bounds on the stiffness follow from the inequality of Cauchy and Schwarz.
    """
    weights, none = feet.weights, np.zeros_like(feet.weights)
    masses = np.stack([weights, none], axis=1)
    if feet.attachment.spin == "none":
        return masses, masses
    if feet.attachment.spin == "shell":
        # (a + b)² ≤ (1 + β) a² + (1 + 1/β) b². The rotations get the inertia to match their part.
        lever = lever + np.sqrt((weights * (arms**2).sum(2)).sum(1, keepdims=True)) / 2
        beta = lever / feet.sizes[:, None]
        turning = np.stack([weights * lever * (lever + feet.sizes[:, None]), weights], axis=1)
        springs = masses * (1 + beta[:, None])
        return np.concatenate([masses, turning], 2), np.concatenate([springs, turning], 2)
    second = arms.mT @ (weights[:, :, None] * arms)
    inertia = np.trace(second, axis1=1, axis2=2)[:, None, None] * np.eye(3) - second
    by_corner = np.linalg.inv(inertia)[:, None] @ np.cross(arms[:, :, None], np.eye(3))
    spins = weights * np.linalg.norm(by_corner, 2, axis=(2, 3))
    gains = np.stack([weights + lever * spins, spins], axis=1)
    return masses, gains * gains.sum(2, keepdims=True)
