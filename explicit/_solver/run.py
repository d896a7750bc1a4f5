"""Runs a simulation from the host, one sample at a time."""

import dataclasses
import time
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .._errors import require
from .._small import Scalar
from . import diagnosis, stepping
from .result import Result, RunError
from .sampling import COLUMNS, sample
from .simulation import Simulation, State, System
from .stage import STRIDE, Stage


@jax.jit
def _advance(system: System, stage: Stage, state: State, until: Scalar) -> tuple[State, Array]:
    """The new state, and one array for the host: its status, then the sample in name order."""
    state = stepping.advance(system, stage, state, until)
    timing, values = state.timing, sample(system, stage, state)
    status = [stepping.finished(state), stepping.halted(system, stage, state)]
    status += [timing.evaluations, timing.elapsed]
    return state, jnp.array([*status, *(values[name] for name in sorted(values))], float)


_start, _begin = jax.jit(stepping.initial_state), jax.jit(stepping.begin)


class _Record:
    """Samples in a table that doubles as it fills, so that a view of it costs nothing."""

    def __init__(self, names: list[str]) -> None:
        self._names, self._table, self._count = names, np.empty((len(names), 256)), 0
        self._order = [names.index(name) for name in sorted(names)]

    def append(self, sorted_values: Any) -> dict[str, Any]:
        if self._count == self._table.shape[1]:
            self._table = np.concatenate([self._table, np.empty_like(self._table)], axis=1)
        self._table[self._order, self._count] = sorted_values
        self._count += 1
        return dict(zip(self._names, self._table[:, : self._count], strict=True))


def run(simulation: Simulation, watch: Callable[[Result], bool | None] | None = None) -> Result:
    """Run all load steps. Raises `RunError`, with the results so far, if the run fails.

    `watch` sees the result so far at every sample, and ends the run by returning True.
    """
    require(isinstance(simulation, Simulation), "run takes a Simulation; use run(prepare(model)).")
    system, stages = simulation._system, simulation._stages
    started = time.perf_counter()
    state = _start(system, stages[0])
    state, first = _advance(system, stages[0], state, np.float64(0))
    names = [*COLUMNS, *(gauge.name for gauge in system.gauges)]
    for term, own in zip(system.terms(stages[0]), state.terms, strict=True):
        names += jax.eval_shape(term.readings, own)
    record = _Record(names)
    history = record.append(np.asarray(first)[4:])
    compile_seconds, solve_seconds, steps = time.perf_counter() - started, 0.0, 0
    duration = sum(float(stage.duration) for stage in stages)
    result = Result(history, 0, 0.0, 0.0, compile_seconds, simulation, state)
    if watch and watch(result):
        return result

    for number, stage in enumerate(stages):
        state = _begin(stage, state) if number else state
        next_sample = _sample_times(stage)
        finished, elapsed, evaluations = 0.0, 0.0, 0.0
        while not finished:
            started = time.perf_counter()
            after, values = _advance(system, stage, state, next_sample(elapsed))
            status = np.asarray(values)
            solve_seconds += time.perf_counter() - started
            if status[1] and (roomier := regrown(simulation, state, after)):
                simulation, state = roomier
                system, started = simulation._system, time.perf_counter()
                jax.block_until_ready(_advance(system, stage, state, np.float64(0)))
                compile_seconds += time.perf_counter() - started
                continue
            state, (finished, halted, evaluations, elapsed, *row) = after, status
            history = record.append(row)
            progress = float(history["time"][-1]) / duration
            done = steps + int(evaluations)
            result = Result(
                history, done, progress, solve_seconds, compile_seconds, simulation, state
            )
            if halted or diagnosis.has_gained_energy(result):
                raise RunError(diagnosis.explain(result), result)
            if watch and watch(result):
                return result
        steps += int(evaluations)
    return result


def regrown(simulation: Simulation, before: State, after: State) -> tuple[Simulation, State] | None:
    """If a term ran out of room between two states: a roomier simulation, and the earlier state."""
    system, first = simulation._system, len(simulation._system.groups)
    terms, states = list(system.interactions), list(before.terms)
    for k, term in enumerate(terms):
        if roomier := term.regrown(before.terms[first + k], after.terms[first + k]):
            terms[k], states[first + k] = jax.device_put(roomier)
    if all(new is old for new, old in zip(terms, system.interactions, strict=True)):
        return None
    system = dataclasses.replace(system, interactions=tuple(terms))
    return dataclasses.replace(simulation, _system=system), dataclasses.replace(
        before, terms=tuple(states)
    )


def _sample_times(stage: Stage) -> Callable[[float], np.float64]:
    """From the time elapsed to the time at which to stop next."""
    duration, time_step, samples = map(float, (stage.duration, stage.time_step, stage.samples))
    interval = (duration + time_step) / samples
    # At a fixed step, samples fall on the ends of strides; aim clear of them, against round-off.
    margin = time_step * STRIDE / 2

    def next_sample(elapsed: float) -> np.float64:
        count = np.floor((elapsed + margin) / interval * (1 + 1e-12)) + 1
        return np.float64(np.inf if count >= samples else count * interval - margin)

    return next_sample
