"""Forces and moments on nodes."""

from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array

from .._kernels import Backend, Items, gathered, per_item, scattered, shared, summed
from .._small import Scalar, Vector, dot, look_up, with_stiffness
from .term import Clock, NodalArray, Nodes, Properties, Term


def nodal_load(
    clock: Clock, load: Vector, amplitude: Scalar, velocity: Array
) -> tuple[Array, Array]:
    before, now = (look_up(t, amplitude) for t in (clock.previous_levels, clock.levels))
    work = (before + now) / 2 * dot(load, velocity[0, :3]) * clock.dt
    return with_stiffness(now * load[None], jnp.zeros_like(work)), work


class NodalLoads(Term):
    items: Items
    loads: Array
    amplitudes: Array
    backend: Backend = eqx.field(static=True)

    def initial_state(self, properties: Properties) -> Array:
        return jnp.zeros(())

    def add_forces(
        self, coefficients: Any, state: Array, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> tuple[Array, NodalArray]:
        force, work = self.backend.map(
            nodal_load,
            self.items,
            inputs=[
                shared(clock),
                per_item(self.loads),
                per_item(self.amplitudes),
                gathered(nodes.velocity),
            ],
            outputs=[scattered(force), summed(state)],
        )
        return work, force

    def energies(self, state: Array) -> dict[str, Array]:
        return {"external": state}


class _ReleasedState(NamedTuple):
    loads: Array
    work: Array


class Released(Term):
    """In a static step, the reaction of a support that is let go fades as a load. It acts on the
    supports' items."""

    items: Items
    amplitude: Any
    backend: Backend = eqx.field(static=True)

    def initial_state(self, properties: Properties) -> _ReleasedState:
        blocks, _, lanes = self.items.rows.shape
        return _ReleasedState(jnp.zeros((blocks, 3, lanes), self.backend.real), jnp.zeros(()))

    def taking_over(self, state: _ReleasedState, reactions: Array, held: Array) -> _ReleasedState:
        """`held` has the directions in which each item is still held."""
        kept = (held * (held * reactions[:, None]).sum(2, keepdims=True)).sum(1)
        return state._replace(loads=reactions - kept)

    def fading(self, state: _ReleasedState, levels: Array) -> Array:
        return state.loads * levels[self.amplitude].astype(state.loads.dtype)

    def add_forces(
        self,
        coefficients: Any,
        state: _ReleasedState,
        nodes: Nodes,
        clock: Clock,
        force: NodalArray,
    ) -> tuple[_ReleasedState, NodalArray]:
        amplitudes = jnp.full_like(state.loads[:, 0], self.amplitude)
        loads = NodalLoads(self.items, state.loads, amplitudes, self.backend)
        work, force = loads.add_forces(None, state.work, nodes, clock, force)
        return state._replace(work=work), force

    def energies(self, state: _ReleasedState) -> dict[str, Array]:
        return {"external": state.work}
