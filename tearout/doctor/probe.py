"""Runs the specimen on one back end. It is called in a process of its own."""

from pathlib import Path
from typing import NamedTuple

import explicit as ex
from explicit.host import devices
from explicit.host.stopwatch import seconds_per_step

from ..log import collect_warnings
from ..running.process import take_over_for_command
from ..running.solver import Solver
from . import specimen

_NVIDIA_FILES = ("/dev/nvidiactl", "/dev/dxg")


class Measured(NamedTuple):
    forces: list[float]
    seconds_per_step: float


class Answer(NamedTuple):
    """With the status "ok", the forces have still to be judged."""

    status: str
    device: str
    reason: str | None = None
    # By the bits of precision.
    measured: tuple[tuple[int, Measured], ...] = ()


def probe(backend: str, device: str) -> Answer:
    take_over_for_command(Solver(backend, device=device))
    if device == "gpu" and not devices.gpus():
        return _without_gpu(devices.start_jax())
    notices, measured = collect_warnings(), []
    for bits in (64, 32):
        solver = Solver(backend, bits, device=device)
        with solver.in_use():
            try:
                simulation = ex.prepare(specimen.model(), **solver.settings)
            except ex.InputError as error:
                # The CUDA kernels are refused only for want of an NVIDIA GPU or of NVRTC.
                return Answer("absent" if backend == "cuda" else "failed", device, str(error))
            if simulation.backend == backend:
                forces = ex.run(simulation).history["force"].tolist()
                measured.append((bits, Measured(forces, seconds_per_step(simulation))))
        # A back end that leaves a kernel to XLA gives the right answer, and says so in a notice.
        if notices() or simulation.backend != backend:
            reason = " ".join(notices()) or f"{simulation.backend} ran in its place."
            return Answer("failed", simulation.device, reason)
    return Answer("ok", simulation.device, None, tuple(measured))


def _without_gpu(failure: str | None) -> Answer:
    if not failure:
        return Answer("absent", "gpu", "JAX finds no GPU.")
    # NVIDIA's plug-in also fails where it is sound, and there is only no GPU.
    is_sound = "cuInit" in failure and not any(Path(file).exists() for file in _NVIDIA_FILES)
    return Answer("absent" if is_sound else "failed", "gpu", f"JAX's plug-in failed ({failure}).")
