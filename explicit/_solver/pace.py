"""The time loop's side of a static step: it loads at a given speed, holds, and brakes.

A brake is one time step of damping so heavy that it scales all velocities. Braking to rest whenever
the kinetic energy passes a peak is kinetic damping (Cundall, 1976): it stops the model where the
net force turns round, so it cannot carry yielding steel past its equilibrium.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .._small import Scalar, smooth_step
from .term import NodalArray

# The kinetic energy has passed a peak once it is under this share of it.
_PAST_PEAK = 0.999
# A mode of few steps would be braked at the same phase each time, and might lose nothing. So each
# brake waits for a number of steps that runs through all those below this one, in strides of the next.
_WAITS, _WAIT_STRIDE = 13, 5


class Control(NamedTuple):
    """What the host sets for a stretch of strides."""

    # The load step's own time that passes in a unit of real time. At 0 the loads are held.
    speed: Any = 1.0
    damping: Any = 0.0
    # 1 for kinetic damping.
    braking: Any = 0.0
    # At its first time step, the velocities are multiplied by `kept`, and random ones with this
    # kinetic energy are added.
    kept: Any = 1.0
    shake: Any = 0.0
    # The counts of evaluations at which it starts, and at which it ends at the latest.
    first: Any = 0.0
    last: Any = np.inf
    # The speed rises smoothly from this share of itself, over this many evaluations.
    first_share: Any = 1.0
    run_up: Any = 1.0

    def speed_at(self, evaluations: Array) -> Scalar:
        passed = smooth_step((evaluations - self.first + 1) / self.run_up)
        return self.speed * (self.first_share + (1 - self.first_share) * passed)


class Pacing(NamedTuple):
    """Part of the state of a model that has static steps."""

    real_time: Scalar
    speed: Scalar
    # Since the last brake.
    top_kinetic_energy: Scalar
    steps: Scalar
    brakes: Scalar
    # Of each row's net force, since the host last looked.
    impulse: NodalArray
    # In the last time step.
    net_force: NodalArray

    @staticmethod
    def at_rest(like: NodalArray) -> "Pacing":
        zero = jnp.zeros(())
        return Pacing(zero, zero + 1, zero, zero, zero, jnp.zeros_like(like), jnp.zeros_like(like))


def damping_of(
    control: Control, pacing: Pacing, kinetic: Scalar, evaluations: Array, span: Scalar
) -> tuple[Scalar, Pacing]:
    """The damping to add in this time step."""
    top, kinetic = pacing.top_kinetic_energy, jax.lax.stop_gradient(kinetic)
    is_first = evaluations == control.first
    stops = (control.braking > 0) & (kinetic < _PAST_PEAK * top)
    stops &= pacing.steps > pacing.brakes * _WAIT_STRIDE % _WAITS
    kept = jnp.where(stops, 0.0, jnp.where(is_first, control.kept, 1.0))
    # The energy of a braked step is partly that from before, so it starts no new peak.
    top = jnp.where(
        (kept < 1) | (pacing.steps == 0) | (control.braking == 0), 0.0, jnp.maximum(top, kinetic)
    )
    return jnp.where(
        kept < 1, 2 * (1 - kept) / (1 + kept) / span, control.damping
    ), pacing._replace(
        speed=control.speed_at(evaluations),
        top_kinetic_energy=top,
        steps=jnp.where(kept < 1, 0.0, pacing.steps + 1),
        brakes=pacing.brakes + stops,
    )


def shaken(velocity: NodalArray, reference: NodalArray, energy: Scalar) -> NodalArray:
    """With a little noise, from which any buckling mode can grow."""
    places = jnp.arange(velocity.size, dtype=jnp.uint32).reshape(velocity.shape)
    mixed = places * np.uint32(2654435761)
    mixed = (mixed ^ (mixed >> 15)) * np.uint32(2246822519)
    noise = ((mixed ^ (mixed >> 13)) / 2.0**32 - 0.5) * np.array([1, 1, 1, 0]) * reference[:, 3:]
    mass = jax.lax.stop_gradient(velocity[:, 3] @ reference[:, 3])
    return velocity + (noise * jnp.sqrt(8 * energy / mass)).astype(velocity.dtype)
