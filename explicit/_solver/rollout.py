"""A whole run as one JAX computation, for derivatives."""

import dataclasses
from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
from jaxtyping import Array

from .._errors import require
from . import stepping
from .sampling import sample
from .simulation import Simulation, State, System
from .stage import Schedule, Stage

Sample = dict[str, Array]


def rollout(simulation: Simulation) -> Sample:
    """The history of a run, as a function that `jax.grad` and `jax.jit` can go through.

    The number of steps is fixed. Without a `MassScaling.time_step`, the first stable step is
    kept, and mass is added where elements shrink. The entry "failed" is 1 from the sample at
    which `run` would have raised an error about a collapsed element.
    """
    require(isinstance(simulation, Simulation), "rollout takes what prepare(model) returns.")
    return _rollout(simulation._system, simulation._stages, simulation._host.schedules)


@partial(jax.jit, static_argnames="schedules")
def _rollout(system: System, stages: tuple[Stage, ...], schedules: tuple[Schedule, ...]) -> Sample:
    state = stepping.initial_state(system, stages[0])
    pieces = [jax.tree.map(lambda value: value[None], _sample(system, stages[0], state))]
    for stage, schedule in zip(stages, schedules, strict=True):
        stage = dataclasses.replace(stage, time_step=stage.duration / (schedule.evaluations - 1))
        state, samples = _load_step(system, stage, schedule, stepping.begin(stage, state))
        pieces.append(samples)
    return jax.tree.map(lambda *values: jnp.concatenate(values), *pieces)


def _sample(system: System, stage: Stage, state: State) -> Sample:
    failed = stepping.halted(system, stage, state)
    return sample(system, stage, state) | {"failed": failed.astype(float)}


def _load_step(
    system: System, stage: Stage, schedule: Schedule, state: State
) -> tuple[State, Sample]:
    stride = partial(stepping.stride, system, stage, stepping.coefficients_of(system, stage))

    @jax.checkpoint
    def interval(state: State, _: None) -> tuple[State, Sample]:
        state = _repeat(stride, schedule.strides_per_sample, state)
        return state, _sample(system, stage, state)

    return jax.lax.scan(interval, state, length=schedule.samples)


def _repeat(function: Callable[[State], State], count: int, state: State) -> State:
    return jax.lax.scan(lambda s, _: (jax.checkpoint(function)(s), None), state, length=count)[0]
