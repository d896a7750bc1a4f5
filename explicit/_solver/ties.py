"""Ties: a tied node hands its mass and force to a face, and follows it."""

from collections.abc import Sequence
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._elements import facet
from .._errors import require
from .._kernels import Backend, Items, gathered, per_item, scattered, shared
from .._model.constraints import Tie
from .._model.faces import Faces
from .._small import dot
from .coupling import Coupling
from .integrator import Kick
from .layout import Indices, Layout, require_nodes
from .supports import Supports
from .term import Clock, NodalArray, Nodes

# A tied row keeps this share of its mass, so that a force can still steer it.
_KEPT_MASS = 1e-6
_NEAREST_FACES = 12


def hand_over(weights: Array, force: Array) -> tuple[Array]:
    return (jnp.append(-jnp.ones_like(weights[:1]), weights)[:, None] * force[0],)


def follow(clock: Clock, weights: Array, velocity: Array, force: Array) -> tuple[Array]:
    own, *kicks = (Kick.of(clock, v, f) for v, f in zip(velocity, force, strict=True))
    face = jnp.stack([kick.after(f) for kick, f in zip(kicks, force[1:], strict=True)])
    steering = (dot(face.T, weights) - own.carried) / own.mobility - force[0, :3]
    return (jnp.pad(steering[None], ((0, 4), (0, 1))),)


class Ties(Coupling):
    """An item is a tied row, then the four rows of its face."""

    items: Items
    weights: Array
    backend: Backend = eqx.field(static=True)

    def _handed_over(self, values: Array, kept: float) -> Array:
        rows, weights = map(self.backend.unpack, (self.items.rows, self.weights))
        moved = jnp.where(
            jnp.arange(len(rows)) < self.items.count, (1 - kept) * values[rows[:, 0]], 0
        )
        return values.at[rows[:, 0]].add(-moved).at[rows[:, 1:]].add(weights * moved[:, None])

    def move_mass(self, mass: Array) -> Array:
        return self._handed_over(mass, _KEPT_MASS)

    def move_stiffness(self, stiffness: Array) -> Array:
        return self._handed_over(stiffness, 0.0)

    def before_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray:
        inputs = [per_item(self.weights), gathered(force)]
        return self.backend.map(hand_over, self.items, inputs, [scattered(force)])[0]

    def after_supports(self, nodes: Nodes, clock: Clock, force: NodalArray) -> NodalArray:
        inputs = [shared(clock), per_item(self.weights), gathered(nodes.velocity), gathered(force)]
        return self.backend.map(follow, self.items, inputs, [scattered(force)])[0]


def tied_rows(
    ties: Sequence[Tie], points: NDArray[np.float64], faces: Faces, layout: Layout
) -> tuple[Indices, NDArray[np.float64]]:
    """The items' rows and weights."""
    rows, weights = [], []
    for tie in ties:
        require_nodes(tie.surface, len(points), "A Tie's surface")
        layout.rows(tie.nodes, False, "A Tie")
        corners, shares = _feet(
            tie, points, faces.take(faces.within(tie.surface) & (faces.neighbour < 0))
        )
        for table in (layout.translation_rows, layout.rotation_rows):
            found = table[np.c_[tie.nodes, corners]]
            rows.append(found[(found >= 0).all(1)])
            weights.append(shares[(found >= 0).all(1)])
    all_rows, all_weights = np.concatenate(rows), np.concatenate(weights)
    order = np.argsort(all_rows[:, 0])
    return all_rows[order], all_weights[order]


def _feet(
    tie: Tie, points: NDArray[np.float64], faces: Faces
) -> tuple[Indices, NDArray[np.float64]]:
    require(len(faces.corners), "A Tie's surface holds no whole outer face; add the missing nodes.")
    count = min(_NEAREST_FACES, len(faces.corners))
    near = KDTree(points[faces.corners].mean(1)).query(points[tie.nodes], range(1, count + 1))[1]
    feet = jax.jit(jax.vmap(jax.vmap(_foot, (0, None, 0))))
    found: Any = feet(points[faces.corners[near]], points[tie.nodes], faces.is_quad[near] * 1.0)
    weights, distances = map(np.asarray, found)
    best = np.arange(len(near)), distances.argmin(1)
    share = distances[best] / np.linalg.norm(faces.area_vectors(points)[near[best]], axis=1) ** 0.5
    require(
        share.max() <= tie.tolerance,
        f"Node {tie.nodes[share.argmax()]} lies {distances[best][share.argmax()]:.3g} from the surface "
        "that it is tied to. Move it there, leave it out, or raise the Tie's tolerance.",
    )
    return faces.corners[near[best]], weights[best]


def _foot(corners: Array, point: Array, is_quad: Array) -> tuple[Array, Array]:
    place = facet.project(corners, point, is_quad, iterations=6)
    weights = facet.shape_functions(jnp.clip(place, 0, 1), is_quad)
    weights = jnp.where(weights > 1e-9, weights, 0)
    weights /= weights.sum()
    return weights, jnp.linalg.norm(point - weights @ corners)
