"""Against a fixed, analytic surface: nodes, the corners of shells' rims, and edges between nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array

from explicit.extend import (
    Clock,
    Items,
    NodalArray,
    Nodes,
    Properties,
    Scalar,
    Surroundings,
    Vector,
    dot,
    gathered,
    per_item,
    scattered,
    shared,
    smooth_step,
    with_stiffness,
)

from ._arms import Arm, on_node, swung
from ._penalty import ContactTerm, Totals, deepest, nearness, respond

# From the surface's direction and a place to its distance from the axis or plane, and the normal.
Distance = Callable[[Vector, Vector], tuple[Scalar, Vector]]
# An edge's spring fades over this share of its length, towards the nodes that have their own.
_EDGE_FADE = 0.2


def from_plane(normal: Vector, place: Vector) -> tuple[Scalar, Vector]:
    return dot(place, normal), normal


def from_axis(axis: Vector, place: Vector) -> tuple[Scalar, Vector]:
    radial = place - dot(place, axis) * axis
    distance = jnp.sqrt(dot(radial, radial) + 1e-20)
    return distance, radial / distance


class Candidate(NamedTuple):
    # From the nearest point of the plane or axis, so that it is small and float32 holds it well.
    # An edge has one for each end.
    place: Array
    # The distance at which it touches.
    standoff: Array
    stiffness: Array
    size: Array
    arm: Arm | None = None


class Memory(NamedTuple):
    friction: Array
    bearing: Array
    # How far a rim's corner has swung, or whether an edge's element is still there.
    own: Array


@dataclass(frozen=True)
class _Kernel:
    distance: Distance

    def _respond(
        self, given: Any, point: Candidate, old: Memory, place: Vector, speed: Vector, weight: Any
    ) -> tuple[Memory, Array, Totals]:
        """Also returns the force with its stiffness."""
        direction, coefficient, dt = given
        distance, normal = self.distance(direction, place)
        gap, spring = distance - point.standoff, (point.stiffness, point.size)
        friction, bearing, force, totals = respond(
            old.friction, old.bearing, gap, normal, speed * dt, *spring, coefficient, weight
        )
        bound = weight * point.stiffness * nearness(gap, point.size)
        return Memory(friction, bearing, old.own), with_stiffness(force[None], bound), totals


@dataclass(frozen=True)
class NodeOnRigid(_Kernel):
    def __call__(self, given: Any, node: Candidate, old: Memory, moves: Any) -> tuple[Any, ...]:
        displacement, velocity = (rows[0, :3] for rows in moves)
        *results, totals = self._respond(given, node, old, node.place + displacement, velocity, 1.0)
        return *results, *totals


@dataclass(frozen=True)
class CornerOnRigid(_Kernel):
    def __call__(self, given: Any, node: Candidate, old: Memory, moves: Any) -> tuple[Any, ...]:
        assert node.arm
        displacement, velocity = moves
        swing, speed = swung(given[2], node.arm.vector, old.own, velocity[1, :3])
        place, speed = node.place + displacement[0, :3] + swing, velocity[0, :3] + speed
        new, force, totals = self._respond(given, node, old._replace(own=swing), place, speed, 1.0)
        return new, on_node(node.arm.vector + swing, node.arm.shares, force[0]), *totals


@dataclass(frozen=True)
class EdgeOnCylinder(_Kernel):
    def __call__(self, given: Any, edge: Candidate, old: Memory, moves: Any) -> tuple[Any, ...]:
        displacement, velocity = (rows[:, :3] for rows in moves)
        start, end = (one - dot(one, given[0]) * given[0] for one in edge.place + displacement)
        share = -dot(start, end - start) / (dot(end - start, end - start) + 1e-6 * edge.size**2)
        shares = jnp.clip(jnp.stack([1 - share, share]), 0.0, 1.0)
        windows = smooth_step(shares / _EDGE_FADE)
        place, speed = shares[0] * start + shares[1] * end, dot(velocity.T, shares)
        weight = windows[0] * windows[1] * old.own
        new, force, totals = self._respond(given, edge, old, place, speed, weight)
        return new, shares[:, None] * force, *totals


class Points(eqx.Module):
    """Candidates of one kind."""

    items: Items
    candidates: Candidate
    kernel: _Kernel = eqx.field(static=True)
    # Of edges.
    elements: Array | None = None

    def at_rest(self) -> Memory:
        zeros = jnp.zeros_like(self.candidates.size)
        vectors = jnp.stack([zeros] * 3, axis=1)
        if isinstance(self.kernel, NodeOnRigid):
            return Memory(vectors, zeros, None)  # type: ignore[arg-type]
        return Memory(vectors, zeros, vectors if self.elements is None else zeros + 1)


class _State(NamedTuple):
    memories: tuple[Memory, ...]
    totals: Totals


class RigidTerm(ContactTerm):
    direction: Array
    # The nodes first.
    points: tuple[Points, ...]
    # Whether a rim stands towards the surface.
    has_rim_contact: bool = eqx.field(static=True)

    @property
    def correction(self) -> str | None:
        return "shells touch with their true rims" if self.has_rim_contact else None

    def initial_state(self, properties: Properties) -> _State:
        return _State(tuple(one.at_rest() for one in self.points), Totals.zero())

    def from_format_1(self, stored: Any, first: _State) -> _State:
        """That had only the nodes' friction."""
        friction = self.backend.unpack(stored[".memory"])
        count = first.memories[0].bearing.size
        friction = friction[jnp.minimum(jnp.arange(count), len(friction) - 1)]
        nodes = first.memories[0]._replace(friction=self.backend.pack(friction))
        return first._replace(memories=(nodes, *first.memories[1:]))

    def readings(self, state: Any) -> dict[str, Array]:
        columns = ("normal_force", "force_x", "force_y", "force_z")
        return {f"{self.name}_{c}": state.totals.instant[1 + k] for k, c in enumerate(columns)}

    def add_forces(
        self, coefficients: Any, state: _State, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> tuple[_State, NodalArray]:
        memories, totals = [], state.totals.for_next_step()
        for points, old in zip(self.points, state.memories, strict=True):
            new, force, *sums = self.backend.map(
                points.kernel,  # type: ignore[arg-type]
                points.items,
                inputs=[
                    shared((self.direction, coefficients, clock.dt)),
                    *map(per_item, (points.candidates, old)),
                    gathered((nodes.displacement, nodes.velocity)),
                ],
                outputs=[per_item(old), scattered(force), *totals.outputs()],
            )
            memories.append(new)
            totals = Totals(*sums)
        return _State(tuple(memories), totals), force

    def review(self, state: _State, surroundings: Surroundings) -> _State:
        elements, last = self.points[-1].elements, state.memories[-1]
        if elements is None:
            return state
        alive = jax.lax.cond(
            surroundings.eroded_count > 0,
            lambda: surroundings.alive()[elements].astype(last.own.dtype),
            lambda: last.own,
        )
        return state._replace(memories=(*state.memories[:-1], last._replace(own=alive)))

    def deepest_row(self, state: _State) -> tuple[float, int]:
        pairs = zip(state.memories, self.points, strict=True)
        return max(deepest(own.bearing, one.candidates, one.items) for own, one in pairs)
