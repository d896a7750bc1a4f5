"""Runs a simulation from the host, one sample at a time."""

import dataclasses
import time
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .._errors import require
from .._small import Scalar
from . import diagnosis, stepping
from .result import History, Result, RunError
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
_review = jax.jit(stepping.reviewed)


class _Record:
    """Samples in a table that doubles as it fills, so that a view of it costs nothing."""

    def __init__(self, history: History) -> None:
        self._names, self._table = list(history), np.stack(list(history.values()))
        self._count = self._table.shape[1]
        self._order = [self._names.index(name) for name in sorted(history)]

    def append(self, sorted_values: Any) -> dict[str, Any]:
        if self._count == self._table.shape[1]:
            self._table = np.concatenate([self._table, np.empty_like(self._table)], axis=1)
        self._table[self._order, self._count] = sorted_values
        self._count += 1
        return dict(zip(self._names, self._table[:, : self._count], strict=True))


def run(
    simulation: Simulation,
    watch: Callable[[Result], bool | None] | None = None,
    *,
    start: Result | None = None,
) -> Result:
    """Run all load steps. Raises `RunError`, with the results so far, if the run fails.

    `watch` sees the result so far at every sample, and ends the run by returning True. With
    `start`, the run goes on from that earlier result of this simulation.
    """
    require(isinstance(simulation, Simulation), "run takes a Simulation; use run(prepare(model)).")
    if start is None:
        result = _at_rest(_on_device(simulation))
        if watch and watch(result):
            return result
    else:
        require(
            isinstance(start, Result) and _is_same(start.simulation, simulation),
            "start must be a Result of this simulation.",
        )
        result = _compiled(dataclasses.replace(start, simulation=_on_device(start.simulation)))
    record = _Record(result.history)
    for number in range(result._load_step, len(simulation._stages)):
        stage = simulation._stages[number]
        if number > result._load_step:
            state = _begin(stage, result._state)
            result = dataclasses.replace(result, _state=state, _load_step=number)
        for later, halted in _samples(result, record):
            result = later
            if halted or diagnosis.has_gained_energy(result):
                raise RunError(diagnosis.explain(result), result)
            if watch and watch(result):
                return result
    return result


def _is_same(first: Simulation, second: Simulation) -> bool:
    # A fingerprint reads the properties on the host.
    with jax.transfer_guard_device_to_host("allow"):
        return first.fingerprint == second.fingerprint


def _on_device(simulation: Simulation) -> Simulation:
    """Properties that were replaced are on the host, and would be sent again for each sample."""
    return dataclasses.replace(simulation, _system=jax.device_put(simulation._system))


def _at_rest(simulation: Simulation) -> Result:
    system, stage, started = simulation._system, simulation._stages[0], time.perf_counter()
    state, first = _advance(system, stage, _start(system, stage), jax.device_put(np.float64(0)))
    names = [*COLUMNS, *(gauge.name for gauge in system.gauges)]
    for term, own in zip(system.terms(stage), state.terms, strict=True):
        names += jax.eval_shape(term.readings, own)
    values = dict(zip(sorted(names), jax.device_get(first)[4:, None], strict=True))
    history = {name: values[name] for name in names}
    return Result(history, 0, 0.0, 0.0, time.perf_counter() - started, simulation, state)


def _compiled(result: Result) -> Result:
    """Compiles the time loop by taking no step, so that the time is booked as compiling."""
    system, stage = result.simulation._system, result.simulation._stages[result._load_step]
    started = time.perf_counter()
    jax.block_until_ready(_advance(system, stage, result._state, jax.device_put(np.float64(0))))
    seconds = result.compile_seconds + time.perf_counter() - started
    return dataclasses.replace(result, compile_seconds=seconds)


def _samples(result: Result, record: _Record) -> Iterator[tuple[Result, bool]]:
    """The result at each further sample of its load step, and whether stepping has halted."""
    stages, timing = result.simulation._stages, jax.device_get(result._state.timing)
    stage = stages[result._load_step]
    duration = sum(map(float, jax.device_get([one.duration for one in stages])))
    next_sample, earlier_steps = _sample_times(stage), result.steps - int(timing.evaluations)
    finished, elapsed = timing.evaluations > 0 and timing.dt == 0, float(timing.elapsed)
    while not finished:
        simulation, started = result.simulation, time.perf_counter()
        until = jax.device_put(next_sample(elapsed))
        state, values = _advance(simulation._system, stage, result._state, until)
        status = jax.device_get(values)
        seconds = result.solve_seconds + time.perf_counter() - started
        result = dataclasses.replace(result, solve_seconds=seconds)
        if status[1] and (roomier := regrown(simulation, result._state, state)):
            simulation, state = roomier
            # Its lists may have to be made again before the first stride.
            state = _review(simulation._system, stage, state)
            result = _compiled(dataclasses.replace(result, simulation=simulation, _state=state))
            continue
        finished, halted, evaluations, elapsed, *row = status
        history = record.append(row)
        result = dataclasses.replace(
            result,
            history=history,
            steps=earlier_steps + int(evaluations),
            progress=float(history["time"][-1]) / duration,
            _state=state,
        )
        yield result, bool(halted)


def regrown(simulation: Simulation, before: State, after: State) -> tuple[Simulation, State] | None:
    """If a term ran out of room between two states: a roomier simulation, and the earlier state."""
    system, first = simulation._system, len(simulation._system.groups)
    terms, states = list(system.interactions), list(before.terms)
    for k, term in enumerate(terms):
        # A term sizes its lists on the host. That is rare, and the loop is compiled again anyway.
        with jax.transfer_guard("allow"):
            roomier = term.regrown(before.terms[first + k], after.terms[first + k])
        if roomier:
            terms[k], states[first + k] = jax.device_put(roomier)
    if all(new is old for new, old in zip(terms, system.interactions, strict=True)):
        return None
    system = dataclasses.replace(system, interactions=tuple(terms))
    return dataclasses.replace(simulation, _system=system), dataclasses.replace(
        before, terms=tuple(states)
    )


def _sample_times(stage: Stage) -> Callable[[float], np.float64]:
    """From the time elapsed to the time at which to stop next."""
    settings = jax.device_get((stage.duration, stage.time_step, stage.samples))
    duration, time_step, samples = map(float, settings)
    interval = (duration + time_step) / samples
    # At a fixed step, samples fall on the ends of strides; aim clear of them, against round-off.
    margin = time_step * STRIDE / 2

    def next_sample(elapsed: float) -> np.float64:
        count = np.floor((elapsed + margin) / interval * (1 + 1e-12)) + 1
        return np.float64(np.inf if count >= samples else count * interval - margin)

    return next_sample
