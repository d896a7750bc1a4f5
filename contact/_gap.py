"""Pairs of nodes that can press on each other along one direction, but not pull."""

from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import (
    Clock,
    Interaction,
    Items,
    NodalArray,
    Nodes,
    Properties,
    Scalar,
    Site,
    Vector,
    dot,
    gathered,
    per_item,
    scattered,
    shared,
    with_stiffness,
)
from explicit.modelling import as_direction, require, require_pairs, require_range

from ._penalty import ContactTerm, Totals, nearness, respond


def gap_connector(
    direction: Vector,
    ratchets: Scalar,
    dt: Scalar,
    spring: Array,
    taken_up: Scalar,
    displacement: Array,
    velocity: Array,
) -> tuple[Any, ...]:
    stiffness, size = spring
    opening = dot(displacement[1, :3] - displacement[0, :3], direction)
    taken_up = jnp.where((ratchets > 0) & (opening > taken_up), opening, taken_up)
    slip, gap = (velocity[1, :3] - velocity[0, :3]) * dt, opening - taken_up
    zero = jnp.zeros_like(gap)
    *_, force, totals = respond(0 * slip, zero, gap, direction, slip, stiffness, size, zero)
    return (
        taken_up,
        with_stiffness(jnp.stack([-force, force]), 2 * stiffness * nearness(gap, size)),
        *totals,
    )


class _State(NamedTuple):
    taken_up: Array
    totals: Totals


class _GapTerm(ContactTerm):
    items: Items
    direction: Any
    ratchets: Any
    springs: Array
    clearance: Array

    def initial_state(self, properties: Properties) -> _State:
        return _State(-jnp.asarray(self.clearance), Totals.zero())

    def add_forces(
        self, coefficients: Any, state: _State, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> tuple[_State, NodalArray]:
        taken_up, force, *totals = self.backend.map(
            gap_connector,
            self.items,
            inputs=[
                *map(shared, (self.direction, self.ratchets, clock.dt)),
                *map(per_item, (self.springs, state.taken_up)),
                *map(gathered, (nodes.displacement, nodes.velocity)),
            ],
            outputs=[
                per_item(state.taken_up),
                scattered(force),
                *state.totals.for_next_step().outputs(),
            ],
        )
        return _State(taken_up, Totals(*totals)), force


class Gap(Interaction):
    """In each of the `pairs` of nodes, shaped (pairs, 2), the second bears on the first.

    The pair opens as the second moves along `direction`, which stays fixed. It starts open by
    `clearance`, wherever the nodes lie, and closes on a spring of the given `stiffness`. A
    `ratchet` takes up any opening at once, like a sprung wedge, and keeps it. The history gets the
    sum of the forces as `<name>_normal_force`.
    """

    pairs: Any = eqx.field(converter=np.asarray)
    direction: Any = eqx.field(converter=as_direction, static=True)
    stiffness: float
    clearance: float = eqx.field(default=0.0, kw_only=True)
    ratchet: bool = eqx.field(default=False, kw_only=True, static=True)
    name: str = eqx.field(default="gap", kw_only=True, static=True)

    def __check_init__(self) -> None:
        pairs = self.pairs
        require_pairs("Gap", pairs, "pairs")
        require(
            (pairs[:, 0] != pairs[:, 1]).all(), "A Gap pairs a node with itself; give two nodes."
        )
        require(not self.direction.rotation, "A Gap's direction cannot be a rotation.")
        require_range("A Gap's stiffness", self.stiffness)
        require_range("A Gap's clearance", self.clearance, closed=True)

    def sides(self) -> tuple[Any, Any]:
        return self.pairs[:, 0], self.pairs[:, 1]

    def term(self, site: Site) -> _GapTerm:
        rows, pack = (
            site.rows(self.pairs, f"The gap {self.name!r}"),
            site.backend.pack,
        )
        size = site.size[self.pairs].max(1)
        return _GapTerm(
            name=self.name,
            friction=None,
            backend=site.backend,
            items=site.backend.items(rows),
            direction=np.array(self.direction.vector),
            ratchets=np.float64(self.ratchet),
            springs=pack(np.c_[np.full(len(rows), self.stiffness), size]),
            clearance=pack(np.full(len(rows), self.clearance)),
        )
