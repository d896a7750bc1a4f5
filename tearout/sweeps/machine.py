"""How many workers this computer gets, and which cores or GPU each of them has."""

from typing import NamedTuple

from explicit.host import expected_memory, usable_cores, usable_memory
from explicit.modelling import choose_backend, require

from ..log import log
from ..running.placement import find_device, no_gpu, parse_device, warn_of_plugin
from ..running.solver import Solver
from .gpus import Sample, trial_seconds, visible_gpus

# Python, JAX, Dask, and the compiled programs that a worker keeps.
_WORKER_MEMORY = 1_200_000_000
_MEMORY_SHARE = 0.8


class Crew(NamedTuple):
    solver: Solver
    # For each worker, what to add to its environment.
    environments: list[dict[str, str]]


def check_solver(solver: Solver) -> None:
    """Refuse what no machine could run. Whether a worker has the device is its own question."""
    if solver.device_kind == "cpu" and solver.device != "auto":
        find_device(solver.device)
    # This process may have no compiler and no GPU, and needs neither.
    backend = "xla" if solver.backend in ("auto", "fused", "cuda") else solver.backend
    choose_backend(backend, solver.precision, solver.threads)


def local_crew(
    solver: Solver, workers: int | None, cases: int, elements: float, sample: Sample | None = None
) -> Crew:
    """If the device is open, a trial of `sample` shows which crew takes more steps in a second."""
    gpus = _chosen_gpus(solver)
    crew = _crew(solver, gpus, workers, cases, elements)
    if not (gpus and sample and solver.device_kind == "auto"):
        return crew
    on_cpu = _crew(solver, [], workers, cases, elements)
    seconds = trial_seconds(sample, solver._replace(threads=on_cpu.solver.threads))
    if not seconds:
        return on_cpu
    # Workers that share a core or a GPU get no more out of it.
    busy_cpus = min(
        len(on_cpu.environments), max(1, usable_cores() // (on_cpu.solver.threads or 1))
    )
    cpu_rate = busy_cpus / seconds["cpu"]
    gpu_rate = min(len(crew.environments), len(gpus)) / seconds["gpu"]
    log.info(f"In a second the CPU takes {cpu_rate:,.0f} steps, and the GPUs {gpu_rate:,.0f}.")
    return crew if gpu_rate > cpu_rate else on_cpu


def _crew(
    solver: Solver, gpus: list[str], workers: int | None, cases: int, elements: float
) -> Crew:
    cores = usable_cores()
    # Beside a GPU the host only sets the model up, which takes no more than a fused run.
    backend = "fused" if gpus else choose_backend(solver.backend, solver.precision).name
    if workers is None:
        each = _WORKER_MEMORY + expected_memory(elements, backend)
        fitting = int(_MEMORY_SHARE * usable_memory() / each)
        workers = min(len(gpus) or cores // (solver.threads or 1), fitting)
    workers = max(1, min(workers, cases))
    threads = solver.threads or max(1, cores // workers)
    common = {f"{library}_NUM_THREADS": str(threads) for library in ("OMP", "MKL", "OPENBLAS")}
    if gpus:
        # If the user has JAX take three quarters of a GPU at once, a second worker would get none.
        common |= {"XLA_PYTHON_CLIENT_PREALLOCATE": "false"} if workers > len(gpus) else {}
        own = [{"CUDA_VISIBLE_DEVICES": gpus[k % len(gpus)]} for k in range(workers)]
    else:
        own = [{"JAX_PLATFORMS": "cpu"}] * workers
    solver = solver._replace(threads=threads, device="gpu" if gpus else "cpu")
    return Crew(solver, [common | one for one in own])


def _chosen_gpus(solver: Solver) -> list[str]:
    if solver.device_kind == "cpu":
        return []
    gpus, failure = visible_gpus()
    require(gpus or solver.device_kind == "auto", no_gpu(solver.device, failure))
    if failure and not gpus:
        warn_of_plugin(failure)
    if (number := parse_device(solver.device)[1]) is None:
        return gpus
    require(
        number < len(gpus),
        f"--device is {solver.device}, but they are numbered 0 to {len(gpus) - 1}.",
    )
    return [gpus[number]]
