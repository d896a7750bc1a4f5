"""Before the cuda back end is trusted, it takes a stride of the model beside the reference."""

import dataclasses
import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import jax
import numpy as np

from .._errors import InputError
from .._kernels import Backend
from .._kernels.backend import notice
from .._kernels.cuda.launch import launches_in
from .._kernels.toolchain import ToolchainError
from ..host import cache_folder
from . import stepping
from .pace import Control, shaken
from .simulation import Simulation, State
from .stretch import advance_on

# The nodes start at random speeds, which strain the smallest elements by this much in a step.
# That is enough for steel to yield and for surfaces to rub.
_STRAIN = 1e-3
# By precision: the difference that may be put down to round-off.
_TOLERANCE = {64: 1e-6, 32: 1e-3}
_start, _shaken = jax.jit(stepping.initial_state), jax.jit(shaken)


class _MismatchError(Exception):
    pass


def checked(prepare: Callable[[Backend], Simulation], backend: Backend) -> Simulation:
    """`prepare(backend)`, or a slower simulation with a notice if the GPU cannot be trusted."""
    if backend.gpu is None:
        return prepare(backend)
    reference, reasons = cache(partial(prepare, dataclasses.replace(backend, gpu=None))), []
    for gpu in (backend.gpu, dataclasses.replace(backend.gpu, loops_on_device=False)):
        try:
            simulation = prepare(dataclasses.replace(backend, gpu=gpu))
            _check(simulation, reference)
        except _MismatchError as error:
            reasons.append(str(error))
        except (jax.errors.JaxRuntimeError, ToolchainError) as error:
            reason = str(error).partition("\n")[0][:200]
            if "RESOURCE_EXHAUSTED" in reason:
                raise InputError(
                    f"The GPU has too little memory for this model ({reason}). "
                    "Use a coarser mesh or float32, or run on the CPU."
                ) from error
            reasons.append(f"its launch was refused ({reason})")
        else:
            if reasons:
                notice(
                    "The host waits for the GPU at every stride: with the time loop as one CUDA "
                    f"graph, {reasons[0]}. A newer NVIDIA driver may mend that."
                )
            return simulation
    notice(
        f"Using plain XLA, which is much slower, in place of the cuda back end: {reasons[-1]}. "
        "A newer NVIDIA driver may mend that."
    )
    return reference()


def _check(simulation: Simulation, reference: Callable[[], Simulation]) -> None:
    """The stride is always launched. Its comparison is remembered, since that compiles for long."""
    with jax.core.eval_context(), jax.transfer_guard("allow"):
        arguments = _shaken_start(simulation)
        actual, stamp = _after_stride(*arguments), _stamp(*arguments)
        if not stamp.exists():
            for name, expected in _after_stride(*_shaken_start(reference())).items():
                error, size = np.linalg.norm(actual[name] - expected), np.linalg.norm(expected)
                if not error <= _TOLERANCE[simulation.precision] * size:
                    raise _MismatchError(
                        f"its self-check failed (the {name} differ from the reference's by "
                        f"{error / (size or 1):.1e} of their size)"
                    )
    with suppress(OSError):
        stamp.touch()


def _shaken_start(simulation: Simulation) -> tuple[Any, ...]:
    """The arguments with which `run` calls the time loop, so that it is compiled only once."""
    system, stage, summary = simulation._system, simulation._stages[0], simulation.summary
    size = min(float(np.min(group.size)) for group in system.groups)
    energy = summary.mass * (_STRAIN * size / summary.time_step) ** 2 / 2
    state = _start(system, stage)
    state = dataclasses.replace(state, velocity=_shaken(state.velocity, system.reference, energy))
    control = None if state.pacing is None else np.array(Control(), float)
    return system, stage, state, *jax.device_put((np.float64(1e-300), control))


def _after_stride(system: Any, *others: Any) -> dict[str, Any]:
    state: State = advance_on(system.backend)(system, *others)[0]
    works = [own.work for own in state.group_states(system)]
    displacement, velocity, kinetic, works = jax.device_get(
        (state.displacement, state.velocity, state.kinetic_energy, works)
    )
    found = {
        "displacements": displacement[:, :3],
        "velocities": velocity[:, :3],
        "energies": np.r_[kinetic, *(work[:3] for work in works)],
    }
    return {name: values.astype(float) for name, values in found.items()}


def _stamp(system: Any, *others: Any) -> Path:
    """The same for all models that have the same kernels, on this GPU with this software."""
    jaxpr = advance_on(system.backend).trace(system, *others).jaxpr.jaxpr
    kernels, gpu = sorted({launch.kernel for launch in launches_in(jaxpr)}), system.backend.gpu
    known = repr((kernels, gpu, gpu.nvrtc.version, jax.__version__))
    return cache_folder("proofs") / hashlib.sha256(known.encode()).hexdigest()[:24]
