"""Central differences with lumped mass, and the nodal bound on the stable step."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from .._small import Scalar, Vector, dot
from .term import Clock

Row = Float[Array, "4"]


class Kick(NamedTuple):
    """One row's equation of motion: new velocity = carried + mobility * force."""

    mass: Scalar
    carried: Vector
    mobility: Scalar
    # The time from the middle of the last step to the middle of the next.
    span: Scalar

    @staticmethod
    def of(clock: Clock, velocity: Row, force: Row) -> "Kick":
        needed = clock.mass_per_stiffness * force[3]
        needed = jnp.where(clock.is_unscaled > 0, jax.lax.stop_gradient(needed), needed)
        mass = jnp.maximum(velocity[3], needed)
        span = (clock.dt + clock.next_dt) / 2
        drag = clock.damping * span / 2
        return Kick(mass, (1 - drag) / (1 + drag) * velocity[:3], span / (1 + drag) / mass, span)

    def after(self, force: Row) -> Vector:
        return self.carried + self.mobility * force[:3]


def central_difference(
    clock: Clock, displacement: Row, velocity: Row, force: Row
) -> tuple[Row, Row, Row, Array, Scalar, Scalar]:
    """Advances one row and clears its force.

    Also returns the work lost to damping and brought by added mass, the kinetic energy at this
    instant, and a bound on the squared frequency.
    """
    kick = Kick.of(clock, velocity, force)
    before, after = velocity[:3], kick.after(force)
    mean = (before + after) / 2
    now = before + clock.dt / (2 * kick.span) * (after - before)
    damped = clock.damping * kick.span * kick.mass * dot(mean, mean)
    brought = (kick.mass - velocity[3]) * dot(before, before) / 2
    return (
        jnp.append(displacement[:3] + clock.next_dt * after, displacement[3:]),
        jnp.append(after, kick.mass),
        jnp.zeros_like(force),
        jnp.stack([damped, brought]),
        kick.mass * dot(now, now) / 2,
        force[3] / kick.mass,
    )


def with_impulse(
    clock: Clock, displacement: Row, velocity: Row, force: Row, impulse: Row, earlier: Row
) -> tuple[Array, ...]:
    """As `central_difference`, and also gives the net force's sum over time, and that force."""
    added = impulse + (clock.dt + clock.next_dt) / 2 * force
    return *central_difference(clock, displacement, velocity, force), added, force
