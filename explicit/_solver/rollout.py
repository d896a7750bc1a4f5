"""A whole run as one JAX computation, for derivatives."""

import dataclasses
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array

from .._errors import require
from . import stepping
from .checkpointing import repeat, strides_between_checkpoints
from .run import regrown
from .sampling import sample
from .simulation import Simulation, State, System
from .stage import STRIDE, Schedule, Stage

Sample = dict[str, Array]


def rollout(
    simulation: Simulation, *, samples: int | None = None, averaged: bool = False
) -> Sample:
    """The history of a run, as a function that `jax.grad`, `jvp`, `vmap` and `jit` go through.

    It stops after `samples` samples, if given, past the one at the start. With `averaged`, each
    sample is the mean since the one before, which keeps ringing out of its derivative.

    The number of steps is fixed. Without a `MassScaling.time_step` the first stable step is kept,
    and mass is added where elements shrink. The entry "failed" is 1 from where an element has
    collapsed. Under a JAX transformation a contact list cannot grow, and the history is NaN if
    one overflows: start from the `simulation` of a `run`'s result, whose lists have grown.
    """
    require(isinstance(simulation, Simulation), "rollout takes what prepare(model) returns.")
    schedules = simulation._host.schedules
    total = sum(schedule.samples for schedule in schedules)
    require(samples is None or samples >= 1, f"samples is {samples}; give at least 1.")
    count = total if samples is None else min(samples, total)
    while True:
        history, start, end = _rollout(
            simulation._system, simulation._stages, schedules, count, averaged
        )
        traced = any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(end))
        if traced or not (roomier := regrown(simulation, start, end)):
            return history
        simulation = roomier[0]


@partial(jax.jit, static_argnums=(2, 3, 4))
def _rollout(
    system: System,
    stages: tuple[Stage, ...],
    schedules: tuple[Schedule, ...],
    count: int,
    averaged: bool,
) -> tuple[Sample, State, State]:
    start = state = stepping.initial_state(system, stages[0])
    pieces = [jax.tree.map(lambda value: value[None], _sample(system, stages[0], state))]
    lengths: list[int] = []
    for schedule in schedules:
        lengths.append(min(schedule.samples, count - sum(lengths)))
    strides = sum(
        s.strides_per_sample * length for s, length in zip(schedules, lengths, strict=True)
    )
    spacing = strides_between_checkpoints(strides, state)
    for stage, schedule, length in zip(stages, schedules, lengths, strict=True):
        if length:
            stage = dataclasses.replace(
                stage, time_step=stage.duration / (schedule.evaluations - 1)
            )
            state = stepping.begin(stage, state)
            state, piece = _load_step(
                system, stage, state, length, schedule.strides_per_sample, spacing, averaged
            )
            pieces.append(piece)
    flags = [
        term.out_of_room(own)
        for term, own in zip(system.terms(stages[0]), state.terms, strict=True)
    ]
    spoilt = jnp.where(jnp.stack(flags).any(), jnp.nan, 1.0)
    return jax.tree.map(lambda *values: jnp.concatenate(values) * spoilt, *pieces), start, state


def _sample(system: System, stage: Stage, state: State) -> Sample:
    failed = stepping.halted(system, stage, state)
    return sample(system, stage, state) | {"failed": failed.astype(float)}


def _load_step(
    system: System,
    stage: Stage,
    state: State,
    samples: int,
    strides: int,
    spacing: int | None,
    averaged: bool,
) -> tuple[State, Sample]:
    coefficients = stepping.coefficients_of(system, stage)

    step = jax.jit(stepping.step)

    @partial(jax.checkpoint, prevent_cse=False)
    def stride(state: State) -> tuple[State, Any]:
        if system.backend.toolchain:
            # A loop would stack what each step keeps for its derivative, and XLA's copying for that
            # takes as long as the kernels.
            for _ in range(STRIDE):
                state = step(system, stage, coefficients, state)
        else:
            # A plain step would keep all its thousands of intermediate values for each element.
            state = repeat(
                lambda s: (step(system, stage, coefficients, s), None), STRIDE, state, 1
            )[0]
        state = stepping.reviewed(system, stage, state)
        return state, _sample(system, stage, state) if averaged else None

    within = spacing is not None and spacing < strides

    def interval(state: State) -> tuple[State, Sample]:
        state, seen = repeat(stride, strides, state, spacing if within else None)
        if not averaged:
            return state, _sample(system, stage, state)
        return state, {k: v[-1] if k == "failed" else v.mean(0) for k, v in seen.items()}

    return repeat(
        interval, samples, state, None if within or spacing is None else round(spacing / strides)
    )
