"""Ties: a tied node hands its mass and force to a face, and follows the face as on a rigid arm.

Its velocity is the face's weighted mean, plus the face's spin times the arm. Its forces reach the
face by the transpose of that, so a tie does no work and keeps both momenta.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array

from .._kernels import Backend, Items, gathered, per_item, scattered, shared
from .._small import Vector, cayley_chord, cross, dot, matmul, solve
from .coupling import Coupling
from .integrator import Kick
from .supports import Held, Supports, wanted_speeds
from .term import Clock, NodalArray, Nodes

# A tied row keeps this share of its mass, so that a force can still steer it.
_KEPT_MASS = 1e-6


class Link(NamedTuple):
    weights: Array
    # (the tied node's rows, the face's rows): what each of the second takes of the first's stiffness.
    springs: Array


@dataclass(frozen=True)
class Attachment:
    """An item's rows: the node's translation, its rotation if it `turns`, then those of the face.

    The face's `spin` is that of a shell's rotation rows, which follow its translation rows, or the
    least-squares fit to a solid's corners. A node that lies on the face and cannot turn needs none.
    """

    turns: bool
    spin: Literal["none", "shell", "solid"]

    @property
    def own_rows(self) -> int:
        return 1 + self.turns

    def _arms(self, weights: Array, places: Array) -> tuple[Vector, Array]:
        """From the face's centre to the node, and to its corners."""
        corners = places[self.own_rows : self.own_rows + len(weights)] - places[0]
        centre = dot(corners.T, weights)
        return -centre, corners - centre

    def motion(self, weights: Array, places: Array, face: Array, dt: Array) -> Array:
        """The velocities of the node's rows, from those of the face's."""
        moves = face[: len(weights)]
        mean = dot(moves.T, weights)
        if self.spin == "none":
            return mean[None]
        arm, arms = self._arms(weights, places)
        if self.spin == "shell":
            normal, bows = _bows(weights, arms)
            spin = dot(face[len(weights) :].T, weights)
            mean += normal * (bows * face[len(weights) :]).sum()
        else:
            # On the mid-step shape, on which a rigid turn is a pure spin.
            arms += dt / 2 * (moves - mean)
            momenta = jnp.stack([cross(a, v - mean) for a, v in zip(arms, moves, strict=True)])
            spin = solve(_inertia(weights, arms), dot(momenta.T, weights))
        return jnp.stack([mean + cayley_chord(spin, arm, dt), spin][: self.own_rows])

    def face_forces(self, weights: Array, places: Array, own: Array) -> Array:
        forces = weights[:, None] * own[0]
        if self.spin == "none":
            return forces
        arm, arms = self._arms(weights, places)
        moment = cross(arm, own[0]) + (own[1] if self.turns else 0.0)
        if self.spin == "shell":
            normal, bows = _bows(weights, arms)
            return jnp.concatenate([forces, weights[:, None] * moment + dot(normal, own[0]) * bows])
        twist = solve(_inertia(weights, arms), moment)
        return forces + weights[:, None] * jnp.stack([cross(twist, one) for one in arms])


def _bows(weights: Array, arms: Array) -> tuple[Vector, Array]:
    """A shell's normal, and how far each corner's rotation bows it that way at the centre.

    This linked interpolation is exact in pure bending. Without it, unlike meshes would lock in shear.
    """
    normal = cross(arms[2] - arms[0], arms[3] - arms[1])
    normal *= jax.lax.rsqrt(dot(normal, normal) + 1e-30)
    return normal, weights[:, None] / 2 * jnp.stack([cross(normal, one) for one in arms])


def _inertia(weights: Array, arms: Array) -> Array:
    second = matmul(arms.T, weights[:, None] * arms)
    # The floor matters only for a face that has collapsed to a line.
    return (jnp.trace(second) * (1 + 1e-7) + 1e-30) * jnp.eye(3, dtype=arms.dtype) - second


def _places(reference: Array, displacement: Array) -> Array:
    # Differences first: in float32 they keep digits that the positions would lose.
    return (reference[:, :3] - reference[0, :3]) + (displacement[:, :3] - displacement[0, :3])


def _free_part(held: Held, vector: Vector) -> Vector:
    return vector - dot(held.directions.T, dot(held.directions, vector))


@dataclass(frozen=True)
class HandOver:
    """What acts in a direction in which the node is held stays, for its support to take."""

    attachment: Attachment

    def __call__(self, link: Link, held: list[Held], nodes: Any, force: Array) -> tuple[Array]:
        own = force[: self.attachment.own_rows]
        if held:
            free = jnp.stack([_free_part(h, row[:3]) for h, row in zip(held, own, strict=True)])
            own = jnp.concatenate([free, own[:, 3:]], axis=1)
        forces = self.attachment.face_forces(link.weights, _places(*nodes), own[:, :3])
        face = jnp.concatenate([forces, matmul(link.springs.T, own[:, 3:])], axis=1)
        return (jnp.concatenate([-own, face]),)


@dataclass(frozen=True)
class Follow:
    attachment: Attachment

    def __call__(
        self, clock: Clock, weights: Array, held: list[Held], nodes: Nodes, force: Array
    ) -> tuple[Array]:
        count = self.attachment.own_rows
        kicks = [Kick.of(clock, v, f) for v, f in zip(nodes.velocity, force, strict=True)]
        face = jnp.stack([kick.after(f) for kick, f in zip(kicks, force, strict=True)][count:])
        places = _places(nodes.reference, nodes.displacement)
        wanted = list(self.attachment.motion(weights, places, face, clock.next_dt))
        for k, one in enumerate(held):
            driven = dot(one.directions.T, wanted_speeds(clock, one))
            wanted[k] = _free_part(one, wanted[k]) + driven
        steering = [
            (speed - kick.carried) / kick.mobility - row[:3]
            for speed, kick, row in zip(wanted, kicks, force, strict=False)
        ]
        return (jnp.pad(jnp.stack(steering), ((0, len(face)), (0, 1))),)


class Ties(Coupling):
    """Tied nodes of one kind, none of which is on another's face."""

    items: Items
    link: Link
    # Like the link's springs, but of mass.
    masses: Array
    # If supports act on these nodes: their rows' places among the supports' items, or -1.
    support_items: Array | None
    attachment: Attachment = eqx.field(static=True)
    has_moment: bool = eqx.field(static=True)
    backend: Backend = eqx.field(static=True)

    @property
    def correction(self) -> str | None:
        return "ties carry the moments of shells and of offsets" if self.has_moment else None

    def _rows(self) -> list[Array]:
        rows = self.backend.unpack(self.items.rows)[: len(self.masses)]
        return jnp.split(jnp.asarray(rows), [self.attachment.own_rows], axis=1)

    def _handed_over(self, values: Array, shares: Array, kept: float) -> Array:
        own, face = self._rows()
        moved = (1 - kept) * values[own]
        return values.at[own].add(-moved).at[face].add((shares * moved[:, :, None]).sum(1))

    def move_mass(self, mass: Array) -> Array:
        return self._handed_over(mass, self.masses, _KEPT_MASS)

    def move_stiffness(self, stiffness: Array) -> Array:
        springs = self.backend.unpack(self.link.springs)[: len(self.masses)]
        return self._handed_over(stiffness, springs, 0.0)

    def share_velocity(self, reference: NodalArray, mass: Array, velocity: Array) -> Array:
        own, face = self._rows()
        weights = self.backend.unpack(self.link.weights)[: len(own)].astype(float)
        places = reference[jnp.c_[own, face], :3].astype(float)
        following = jax.vmap(self.attachment.motion, (0, 0, 0, None))(
            weights, places, velocity[face], jnp.zeros(())
        )
        momenta = mass[own[:, :1]] * (velocity[own[:, 0]] - following[:, 0])
        corners = face[:, : weights.shape[1]]
        shares = weights / self.move_mass(mass)[corners]
        return velocity.at[corners].add(shares[:, :, None] * momenta[:, None])

    def _held(self, supports: Supports) -> list[Held]:
        places = () if self.support_items is None else self.support_items.T
        return [jax.tree.map(self.backend.pack, supports.held_at(one)) for one in places]

    def before_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray:
        inputs = [
            *map(per_item, (self.link, self._held(supports))),
            *map(gathered, ((nodes.reference, nodes.displacement), force)),
        ]
        kernel = HandOver(self.attachment)
        return self.backend.map(kernel, self.items, inputs, [scattered(force)])[0]

    def after_supports(
        self, supports: Supports, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> NodalArray:
        inputs = [
            shared(clock),
            *map(per_item, (self.link.weights, self._held(supports))),
            *map(gathered, (nodes, force)),
        ]
        return self.backend.map(Follow(self.attachment), self.items, inputs, [scattered(force)])[0]
