"""Forces and moments on nodes."""

from typing import Any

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
