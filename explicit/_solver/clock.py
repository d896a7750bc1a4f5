"""The choice of each time step, and the clock that the kernels read."""

import jax
import jax.numpy as jnp

from .._small import Scalar
from . import sections
from .pace import Pacing, damping_of
from .simulation import State, Timing
from .stage import STRIDE, Stage
from .term import Clock

# The share of the stability limit that a step may use. The rest covers stress stiffening.
SAFETY = 0.95
# A step that follows the limit lags it by one step. Mass is added only if that lag eats the margin.
_LAST_SAFETY = 0.999
# A rollout cannot shorten its step, and uses up some of the margin before it adds mass.
_UNSCALED_SAFETY = 0.98
# Such a step starts short and grows by this factor, since an impact stiffens elements at once.
_FIRST_SHARE, _GROWTH = 0.5, 1.05


def tick(stage: Stage, state: State) -> tuple[Clock, Timing, Pacing | None]:
    """Choose the next step, so that equal steps end the load step on the last of a stride.

    The first evaluation of a load step has no step before it and the last none after it. Each
    makes half a velocity update, which keeps the method second-order across load steps.
    """
    timing, fixed = state.timing, stage.time_step > 0
    stable = 2 * SAFETY / jnp.sqrt(jnp.maximum(state.frequency_squared, 1e-300))
    stable = jnp.minimum(
        stable, jnp.maximum(_FIRST_SHARE * stable, state.timing.last_limit * _GROWTH)
    )
    limit = jax.lax.stop_gradient(
        jnp.where(fixed, stage.time_step, jnp.minimum(stable, stage.longest_step))
    )
    remaining, control, pacing = stage.duration - timing.elapsed, stage.control, state.pacing
    if control:
        speed = jnp.where(control.speed > 0, control.speed_at(timing.evaluations), 1.0)
        remaining /= speed
    in_stride = STRIDE - 1 - timing.evaluations % STRIDE
    beyond = jnp.maximum(remaining / limit - in_stride - 1e-3, 0)
    steps_left = in_stride + STRIDE * jnp.ceil(beyond / STRIDE)
    next_dt = remaining / jnp.maximum(steps_left, 1)
    loading = next_dt * speed if control else next_dt
    elapsed = jnp.where(steps_left > 1, timing.elapsed + loading, stage.duration)
    if control:
        # A hold at the end of a load step closes it again.
        closes = (remaining == 0) & (timing.evaluations + 1 >= control.last)
        next_dt = jnp.where(control.speed > 0, next_dt, jnp.where(closes, 0.0, limit))
        elapsed = jnp.where(control.speed > 0, elapsed, timing.elapsed)

    next_levels = stage.amplitudes(elapsed / stage.duration)
    closing = next_dt == 0
    change = jnp.where(closing, timing.levels - timing.previous_levels, next_levels - timing.levels)
    span = jnp.where(closing, timing.dt, next_dt)
    safety = jnp.where(stage.is_unscaled, _UNSCALED_SAFETY, SAFETY)
    reach, damping = jnp.where(fixed, limit / safety, span / _LAST_SAFETY), stage.damping
    if control and pacing:
        middle = (timing.dt + next_dt) / 2
        more, pacing = damping_of(control, pacing, state.kinetic_energy, timing.evaluations, middle)
        damping, pacing = damping + more, pacing._replace(real_time=pacing.real_time + middle)
    shortening = sections.shortening(stage.preloads, state.sections, timing.levels)
    clock = Clock(
        timing.dt,
        next_dt,
        damping,
        reach**2 / 4,
        timing.previous_levels,
        timing.levels,
        change / span,
        shortening / jnp.where(timing.dt > 0, timing.dt, jnp.inf),
        state.sections.normals,
        jnp.asarray(stage.is_unscaled, float),
    )
    timing = Timing(
        timing.start, elapsed, next_dt, timing.evaluations + 1, timing.levels, next_levels, limit
    )
    return clock, timing, pacing


def opening(stage: Stage, start: Scalar) -> Timing:
    zero, levels = jnp.zeros(()), stage.amplitudes(0.0)
    return Timing(start, zero, zero, jnp.zeros((), int), levels, levels, zero)


def still_clock(state: State) -> Clock:
    """One in which no time passes."""
    zero, levels, sections = jnp.zeros(()), state.timing.levels, state.sections
    still = jnp.zeros_like(sections.forces)
    return Clock(zero, zero, zero, zero, levels, levels, levels, still, sections.normals, zero)
