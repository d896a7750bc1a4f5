"""Points that stand off shells' nodes on rigid arms, and turn with them."""

from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import (
    Backend,
    Items,
    NodalArray,
    Nodes,
    Scalar,
    Site,
    Vector,
    cayley_chord,
    cross,
    gathered,
    per_item,
    per_row,
    scattered,
    shared,
)
from explicit.modelling import Indices

_ROW_MULTIPLE = 16


class Arm(NamedTuple):
    """Its item's rows are the node's translation and rotation."""

    # As it starts.
    vector: Array
    # What each of the two rows takes of a stiffness at the tip.
    shares: Array

    @staticmethod
    def of(site: Site, nodes: Indices, vectors: Any) -> "Arm":
        """(a + b)² ≤ (1 + β) a² + (1 + 1/β) b², with the β that suits a shell's rotary inertia."""
        gyration = site.size[nodes] ** 2 / 6 + site.half_thickness[nodes] ** 2 / 3
        squares = (vectors**2).sum(-1).reshape(len(nodes), -1).max(1)
        return Arm(vectors, np.c_[1 + squares / gyration, (squares + gyration) * (squares > 0)])


def rows_of(site: Site, nodes: Indices) -> Indices:
    """A node that cannot turn has no arm, so any row will do for its rotation."""
    moves, turns = site.rows(nodes), site.rotation_rows(nodes)
    return np.asarray(np.c_[moves, np.where(turns < 0, moves, turns)])


def swung(dt: Scalar, vector: Vector, swing: Vector, spin: Vector) -> tuple[Vector, Vector]:
    """How far the tip has moved round its node, and how fast in the step just made."""
    speed = cayley_chord(spin, vector + swing, dt)
    return swing + dt * speed, speed


def on_node(vector: Vector, shares: Array, force: Array) -> Array:
    """The node's two rows, for a force and its stiffness at the tip."""
    both = jnp.stack([force[:3], cross(vector, force[:3])])
    return jnp.concatenate([both, shares[:, None] * force[3]], axis=1)


def tip_motion(
    dt: Scalar, vector: Vector, swing: Vector, displacement: Array, velocity: Array
) -> tuple[Array, ...]:
    swing, speed = swung(dt, vector, swing, velocity[1, :3])
    tip = displacement[0, :3] + swing, velocity[0, :3] + speed
    return swing, *(jnp.pad(row, (0, 1)) for row in tip)


def tip_force(arm: Arm, swing: Vector, force: Array) -> tuple[Array]:
    return (on_node(arm.vector + swing, arm.shares, force),)


class Tips(eqx.Module):
    """A surface's points as nodal arrays of their own, on which contact acts as on nodes."""

    items: Items
    arms: Arm
    reference: NodalArray
    backend: Backend = eqx.field(static=True)

    @staticmethod
    def of(site: Site, nodes: Indices, vectors: Any) -> "Tips":
        padded = np.minimum(np.arange(len(nodes) + -len(nodes) % _ROW_MULTIPLE), len(nodes) - 1)
        nodes, vectors, backend = nodes[padded], vectors[padded], site.backend
        reference = np.pad(site.reference[nodes] + vectors, ((0, 0), (0, 1))).astype(backend.real)
        arms = Arm(*map(backend.pack, Arm.of(site, nodes, vectors)))
        return Tips(backend.items(rows_of(site, nodes)), arms, reference, backend)  # type: ignore[arg-type]

    def moved(self, swing: Array, nodes: Nodes, dt: Scalar) -> tuple[Array, Nodes]:
        swing, *arrays = self.backend.map(
            tip_motion,
            self.items,
            inputs=[
                shared(dt),
                *map(per_item, (self.arms.vector, swing)),
                *map(gathered, (nodes.displacement, nodes.velocity)),
            ],
            outputs=[per_item(swing), *[per_row(jnp.zeros_like(self.reference))] * 2],
        )
        return swing, Nodes(self.reference, *arrays)

    def handed_on(self, swing: Array, own: NodalArray, force: NodalArray) -> NodalArray:
        inputs = [per_item(self.arms), per_item(swing), per_row(own)]
        return self.backend.map(tip_force, self.items, inputs, [scattered(force)])[0]
