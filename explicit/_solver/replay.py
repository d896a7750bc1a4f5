"""Static steps in a rollout. A run chooses their pace, and the rollout repeats it stride by stride."""

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .checkpointing import repeat
from .pace import Control
from .relaxation import Stretch
from .result import RunError
from .run import at_rest, moves
from .simulation import Simulation, State
from .stage import STRIDE, Schedule, Stage

Stride = Callable[..., tuple[State, Any]]


class Replay(NamedTuple):
    # By stride: its `Control`, its sample, and its weight in that sample's mean.
    controls: Any
    owners: Any
    weights: Any
    # By sample: its last stride.
    ends: Any


def at_fixed_step(stage: Stage, schedule: Schedule) -> Stage:
    time_step = stage.duration / (schedule.evaluations - 1)
    return dataclasses.replace(stage, time_step=time_step, is_unscaled=stage.time_step == 0)


def replays(
    simulation: Simulation, schedules: Sequence[Schedule], samples: int | None
) -> list[Replay]:
    """One for each load step that the first `samples` samples reach."""
    system, stages, made = simulation._host.paced_system
    if (key := (tuple(schedules), samples)) in made:
        return made[key]
    by_step: dict[int, list[list[Stretch]]] = {}
    # The run has numbers of its own, even while JAX traces the rollout.
    with jax.core.eval_context():
        stages = tuple(
            dataclasses.replace(at_fixed_step(stage, one), samples=np.float64(one.samples))
            for stage, one in zip(stages, schedules, strict=True)
        )
        start = at_rest(dataclasses.replace(simulation, _system=system, _stages=stages))
        with suppress(RunError):
            for result, move in islice(moves(start), samples):
                by_step.setdefault(result._load_step, []).append(move.stretches)
    made[key] = [_replay(one) for one in by_step.values()]
    return made[key]


def _replay(samples: Sequence[Sequence[Stretch]]) -> Replay:
    controls: list[Control] = []
    weights, ends = list[float](), list[int]()
    for stretches in samples:
        for control, evaluations in stretches:
            first = STRIDE * len(controls)
            controls += [control._replace(first=first)] * (evaluations // STRIDE)
        count = len(controls) - len(weights)
        # A sample that ends at rest needs no mean.
        weights += [1 / count] * count if len(stretches) == 1 else [0.0] * (count - 1) + [1.0]
        ends.append(len(controls) - 1)
    owners = np.searchsorted(ends, np.arange(len(controls)))
    return Replay(np.array(controls, float), owners, np.array(weights), np.array(ends))


def replayed(
    stride: Stride, replay: Replay, state: State, spacing: int | None, averaged: bool
) -> tuple[State, dict[str, Array]]:
    def next_stride(state: State) -> tuple[State, Any]:
        control = jnp.asarray(replay.controls)[state.timing.evaluations // STRIDE]
        return stride(state, Control(*control))

    state, seen = repeat(next_stride, len(replay.controls), state, spacing)
    return state, {
        name: jax.ops.segment_sum(column * replay.weights, replay.owners, len(replay.ends))
        if averaged and name != "failed"
        else column[replay.ends]
        for name, column in seen.items()
    }
