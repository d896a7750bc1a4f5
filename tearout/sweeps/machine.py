"""How many workers this computer gets, and which cores or GPU each of them has."""

import importlib.util
import os
import re
import subprocess
import sys
from typing import NamedTuple

from explicit.host import expected_memory, usable_cores, usable_memory
from explicit.modelling import choose_backend, require

from ..running.solver import Solver, find_device

# Python, JAX, Dask, and the compiled programs that a worker keeps.
_WORKER_MEMORY = 1_200_000_000
_MEMORY_SHARE = 0.8
_COUNT_GPUS = "import jax; print(len(jax.devices('gpu')))"
_ON_DEMAND = {"XLA_PYTHON_CLIENT_PREALLOCATE": "false"}
_GPU = re.compile(r"(?:gpu|cuda)(?::(\d{1,4}))?", re.IGNORECASE)


class Crew(NamedTuple):
    solver: Solver
    # For each worker, what to add to its environment.
    environments: list[dict[str, str]]


def check_solver(solver: Solver) -> None:
    """Refuse what no machine could run. Whether a worker has the device is its own question."""
    on_gpu = _GPU.fullmatch(solver.device)
    if not on_gpu and solver.device != "auto":
        find_device(solver.device)
    require(
        not (on_gpu and solver.backend == "fused"),
        "The fused back end runs on the CPU only; choose --backend xla, or --device cpu.",
    )
    # This process may have no compiler, and needs none.
    backend = "xla" if solver.backend in ("auto", "fused") else solver.backend
    choose_backend(backend, solver.precision, solver.threads)


def local_crew(solver: Solver, workers: int | None, cases: int, elements: float) -> Crew:
    gpus, cores = _chosen_gpus(solver), usable_cores()
    backend = "xla" if gpus else choose_backend(solver.backend, solver.precision).name
    if workers is None:
        each = _WORKER_MEMORY + expected_memory(elements, backend)
        fitting = int(_MEMORY_SHARE * usable_memory() / each)
        workers = min(len(gpus) or cores // (solver.threads or 1), fitting)
    workers = max(1, min(workers, cases))
    threads = solver.threads or max(1, cores // workers)
    common = {f"{library}_NUM_THREADS": str(threads) for library in ("OMP", "MKL", "OPENBLAS")}
    if gpus:
        # JAX takes three quarters of a GPU at once, which would leave a second worker none.
        common |= _ON_DEMAND if workers > len(gpus) else {}
        own = [{"CUDA_VISIBLE_DEVICES": gpus[k % len(gpus)]} for k in range(workers)]
    else:
        own = [{"JAX_PLATFORMS": "cpu"}] * workers
    solver = solver._replace(threads=threads, device="gpu" if gpus else "cpu")
    return Crew(solver, [common | one for one in own])


def _chosen_gpus(solver: Solver) -> list[str]:
    asked = _GPU.fullmatch(solver.device)
    if not asked:
        return visible_gpus() if solver.device == "auto" and solver.backend != "fused" else []
    gpus = visible_gpus()
    require(
        gpus,
        f"--device is {solver.device}, but JAX finds no GPU. For an NVIDIA GPU install its driver "
        'and pip install "tearout[cuda]"; else use --device cpu.',
    )
    if asked[1] is None:
        return gpus
    require(
        int(asked[1]) < len(gpus),
        f"--device is {solver.device}, but they are numbered 0 to {len(gpus) - 1}.",
    )
    return [gpus[int(asked[1])]]


def visible_gpus() -> list[str]:
    """As CUDA_VISIBLE_DEVICES names them. Another process asks, so this one holds no GPU memory."""
    if importlib.util.find_spec("jax_plugins") is None:
        return []
    command = [sys.executable, "-P", "-c", _COUNT_GPUS]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | _ON_DEMAND)
    count = 0 if done.returncode else int(done.stdout.split()[-1])
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    names = listed.split(",") if listed else map(str, range(count))
    return [name.strip() for name in names][:count]
