"""What the commands share: the solver's settings, the terminal, and the progress bar."""

import gc
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import jax
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

import explicit as ex
from explicit._host import cache_folder

from .._job import Prepared
from .._targets import build_job
from .devices import choose_device

_PIPED_WIDTH = 200
_LOG_SECONDS = 10


def console(stderr: bool = False) -> Console:
    plain = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not plain.is_terminal:
        plain.width = _PIPED_WIDTH
    return plain


def say(text: str, stderr: bool = False) -> None:
    console(stderr).print(text, soft_wrap=True)


class Solver(NamedTuple):
    backend: str = "auto"
    precision: int = 64
    threads: int | None = None
    device: str = "auto"

    def start(self) -> None:
        """Set up JAX for this process. It must come before any computation."""
        # Tracing makes many small objects, and the collector would go over all of JAX for them.
        gc.freeze()
        gc.set_threshold(20_000)
        if self.threads is not None and self.threads > 0:
            os.environ["PJRT_NPROC"] = str(self.threads)
        if not jax.config.values["jax_compilation_cache_dir"]:
            jax.config.update("jax_compilation_cache_dir", str(cache_folder("xla")))
            jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0)
        choose_device("cpu" if (self.backend, self.device) == ("fused", "auto") else self.device)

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


@contextmanager
def progress_bar(label: str, expected_share: float = 1.0) -> Iterator[Callable[[float], None]]:
    """Yields a function of the progress, from 0 to 1. In a log it prints a line now and then."""
    output = console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[left]}"),
        console=output,
        transient=True,
        disable=not output.is_terminal,
        refresh_per_second=4,
    )
    task = bar.add_task(label, total=1.0, left="compiling")
    first: list[float] = []
    logged = time.monotonic()

    def show(progress: float) -> None:
        nonlocal logged
        now = time.monotonic()
        first[:] = first or (now, progress)
        if progress <= first[1]:
            return
        # A run that outlasts the guess at its end moves the end ahead of itself.
        end = min(1.0, max(expected_share, 1.1 * progress))
        seconds = (now - first[0]) * max(end - progress, 0) / (progress - first[1])
        left = f"about {timedelta(seconds=round(seconds))} left"
        bar.update(task, completed=progress / end, left=left)
        if bar.disable and now - logged > _LOG_SECONDS:
            logged = now
            output.print(f"{label}: {progress / end:.0%}, {left}")

    bar.start()
    try:
        yield show
    finally:
        if not bar.disable:
            bar.stop()
