"""The solver's settings, and a target prepared with them."""

import gc
import math
import os
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import explicit as ex
from explicit import review
from explicit.host import cgroups, devices, usable_cores
from explicit.modelling import require
from scenarios.job import Job

from ..formats.targets import build_job
from .placement import no_gpu, on_device, parse_device, settle
from .remedies import remedy
from .trial import faster_device

# The back ends that run on one kind of device only.
_NEEDS = {"fused": "cpu", "cuda": "gpu"}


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

    @property
    def device_kind(self) -> str:
        """ "cpu" or "gpu"; "auto" if neither the device nor the back end says which."""
        kind, needed = parse_device(self.device)[0], _NEEDS.get(self.backend)
        require(
            kind == "auto" or needed in (None, kind),
            f"The {self.backend} back end runs on the {str(needed).upper()} only; choose --backend "
            f"auto, or --device {needed}.",
        )
        return needed or kind

    def in_use(self) -> AbstractContextManager[Any]:
        """Within it, JAX computes on the chosen device. With "auto", the first model chooses."""
        kind = self.device_kind
        if kind == "gpu":
            require(devices.gpus(), no_gpu(self.device, devices.start_jax()))
        return on_device(kind if self.device == "auto" else self.device)

    def choose_device(self, job: Job, target: str = "") -> None:
        with job.labels.in_errors(_place(target)):
            settle(lambda: faster_device(job.model, self.settings))

    @property
    def settings(self) -> dict[str, Any]:
        """As `explicit.prepare` takes them."""
        return {"backend": self.backend, "precision": self.precision, "threads": self.threads}

    def prepare(self, target: str, settings: Mapping[str, Any]) -> Prepared:
        job, parameters = build_job(target, settings)
        started = time.perf_counter()
        self.choose_device(job, target)
        with job.labels.in_errors(_place(target)):
            simulation = ex.prepare(job.model, **self.settings)
        return Prepared(target, job, parameters, simulation, time.perf_counter() - started)


def _place(target: str) -> str:
    return f"{target}: " if Path(target).suffix else ""


def take_over_process(threads: int | None) -> None:
    """For a process that does nothing else, before it computes anything."""
    # Tracing makes many small objects, and the collector would go over all of JAX for them.
    gc.freeze()
    gc.set_threshold(20_000)
    if threads is not None and threads > 0:
        os.environ["PJRT_NPROC"] = str(threads)
    elif cgroups.cpu_quota() < math.inf:
        # XLA sizes its own pool by the cores that it can see, and knows of no quota.
        os.environ.setdefault("PJRT_NPROC", str(usable_cores()))
