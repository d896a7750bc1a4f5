"""The solver's settings, and a target prepared with them."""

import gc
import os
import re
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import jax

import explicit as ex
from explicit import review
from explicit.host import cache_folder
from explicit.modelling import require
from scenarios.job import Job

from ..formats.targets import build_job
from .remedies import remedy


@dataclass(frozen=True)
class Prepared:
    target: str
    job: Job
    parameters: Mapping[str, Any]
    simulation: ex.Simulation
    seconds: float

    @property
    def warnings(self) -> list[str]:
        """What is known before the run."""
        worded = {str(one): self._worded(one) for one in review.findings(self.simulation)}
        own = [
            worded.get(text) or self.job.labels.applied(text)
            for text in self.simulation.summary.warnings
        ]
        return [*self.job.notes, *own]

    @property
    def faults(self) -> list[str]:
        """The warnings that take away trust."""
        return [self._worded(one) for one in review.findings(self.simulation) if one.is_fault]

    def _worded(self, finding: review.Finding) -> str:
        return f"{self.job.labels.applied(finding.problem)} {remedy(finding.kind, self.job)}"

    @cached_property
    def fingerprint(self) -> str:
        return self.simulation.fingerprint


class Solver(NamedTuple):
    backend: str = "auto"
    precision: int = 64
    threads: int | None = None
    device: str = "auto"

    def in_use(self) -> AbstractContextManager[Any]:
        """Within it, JAX computes on the chosen device."""
        keep_compiled_programs()
        name = "cpu" if (self.backend, self.device) == ("fused", "auto") else self.device
        return nullcontext() if name == "auto" else jax.default_device(find_device(name))

    @property
    def settings(self) -> dict[str, Any]:
        """As `explicit.prepare` takes them."""
        return {"backend": self.backend, "precision": self.precision, "threads": self.threads}

    def prepare(self, target: str, settings: Mapping[str, Any]) -> Prepared:
        job, parameters = build_job(target, settings)
        started = time.perf_counter()
        with job.labels.in_errors(f"{target}: " if Path(target).suffix else ""):
            simulation = ex.prepare(job.model, **self.settings)
        return Prepared(target, job, parameters, simulation, time.perf_counter() - started)


def keep_compiled_programs() -> None:
    if not jax.config.values["jax_compilation_cache_dir"]:
        jax.config.update("jax_compilation_cache_dir", str(cache_folder("xla")))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0)


def take_over_process(threads: int | None) -> None:
    """For a process that does nothing else, before it computes anything."""
    # Tracing makes many small objects, and the collector would go over all of JAX for them.
    gc.freeze()
    gc.set_threshold(20_000)
    if threads is not None and threads > 0:
        os.environ["PJRT_NPROC"] = str(threads)


def find_device(name: str) -> Any:
    found = re.fullmatch(r"(cpu|gpu|cuda)(?::(\d{1,4}))?", name.lower())
    if not found:
        raise ex.InputError(f"--device is {name!r}; give auto, cpu, gpu, or gpu:N with N from 0.")
    try:
        devices = jax.devices(found[1])
    except RuntimeError:
        raise ex.InputError(
            f"--device is {name}, but JAX finds no such device. For an NVIDIA GPU install its driver "
            'and pip install "tearout[cuda]"; else use --device cpu.'
        ) from None
    number = int(found[2] or 0)
    require(
        number < len(devices), f"--device is {name}, but they are numbered 0 to {len(devices) - 1}."
    )
    return devices[number]
