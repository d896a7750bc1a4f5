"""Takes a state through a stretch of strides, and reads it for the host."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .._kernels import Backend
from .._small import Scalar
from . import stepping
from .course import Balance, balance
from .pace import Control
from .sampling import sample
from .simulation import State, System
from .stage import STRIDE, Stage


@jax.jit
def advance(
    system: System, stage: Stage, state: State, until: Scalar, control: Array | None = None
) -> tuple[State, Array]:
    """The new state, and one array for the host: its status, then the sample in name order."""
    before = state
    if state.pacing is not None:
        stage = dataclasses.replace(stage, control=Control(*(() if control is None else control)))
        state = eqx.tree_at(lambda s: s.pacing.impulse, state, replace_fn=jnp.zeros_like)
    state = stepping.advance(system, stage, state, until)
    timing, values = state.timing, sample(system, stage, state)
    status = [stepping.finished(state), stepping.halted(system, stage, state)]
    status += [timing.evaluations, timing.elapsed]
    if state.pacing is not None:
        status += balance(system, stage, before, state)
    return state, jnp.array([*status, *(values[name] for name in sorted(values))], float)


@cache
def advance_on(backend: Backend) -> Any:
    """`advance`, compiled as this back end wants it."""
    options = backend.gpu and backend.gpu.compiler_options
    return jax.jit(advance.__wrapped__, compiler_options=options) if options else advance  # type: ignore[attr-defined]


class Instant(NamedTuple):
    """A state, and what the host knows of it."""

    state: State
    finished: bool
    halted: bool
    evaluations: int
    elapsed: float
    balance: Balance
    sample: Mapping[str, float]

    @property
    def artificial_energy(self) -> float:
        """What would be zero in a truly static run."""
        sample = self.sample
        return sample["kinetic_energy"] + sample["damping_work"] - sample["mass_scaling_work"]


class HaltedError(Exception):
    """A term has run out of room, or the run has failed."""

    def __init__(self, instant: Instant) -> None:
        self.instant = instant


class Stepper:
    def __init__(self, system: System, stage: Stage, columns: Any) -> None:
        self.system, self.stage, self._columns = system, stage, sorted(columns)
        settings = jax.device_get((stage.duration, stage.time_step, stage.samples, system.size))
        self.duration, self.time_step, self.samples, self.size = map(float, settings)

    def read(self, state: State) -> Instant:
        return self._instant(state, 0.0, Control())

    def go(self, start: Instant, until: float, control: Control) -> Instant:
        """Raises `HaltedError` if it cannot get there."""
        instant = self._instant(start.state, until, control._replace(first=start.evaluations))
        if instant.halted:
            raise HaltedError(instant)
        return instant

    def _instant(self, state: State, until: float, control: Control) -> Instant:
        paced = state.pacing is not None
        given = jax.device_put((np.float64(until), np.array(control, float) if paced else None))
        state, values = advance_on(self.system.backend)(self.system, self.stage, state, *given)
        finished, halted, evaluations, elapsed, *rest = jax.device_get(values).tolist()
        count = len(Balance._fields)
        return Instant(
            state,
            bool(finished),
            bool(halted),
            int(evaluations),
            elapsed,
            Balance(*(rest[:count] if paced else [0.0] * count)),
            dict(zip(self._columns, rest[count * paced :], strict=True)),
        )

    def step_at(self, instant: Instant) -> float:
        return self.time_step or float(jax.device_get(instant.state.timing.last_limit)) or np.inf

    def next_sample(self, elapsed: float, speed: float = 1.0) -> float:
        """The time at which to stop next, at this speed of loading."""
        interval = (self.duration + self.time_step) / self.samples
        # At a fixed step, samples fall on the ends of strides; aim clear of them, against round-off.
        margin = self.time_step * STRIDE / 2
        count = np.floor((elapsed + margin) / interval * (1 + 1e-12)) + 1
        return float(np.inf if count >= self.samples else count * interval - margin * speed)
