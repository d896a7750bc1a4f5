"""Tearout's timed runs. Each has a process of its own, since JAX takes its threads only once."""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import jax

import explicit as ex
from tearout.running.programs import keep_compiled_programs
from tearout.running.solver import take_over_process

from .cases import Case, as_model
from .measurement import Measurement, SolverError

T = TypeVar("T")


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def start(threads: int, device: str = "cpu") -> None:
    """Set up JAX as the command line does. It must come before any computation."""
    if device == "cpu":
        jax.config.update("jax_platforms", "cpu")
    take_over_process(threads)
    keep_compiled_programs()
    if jax.default_backend() != device:
        raise SolverError(f"JAX finds no {device}. For NVIDIA's, run pip install '.[cuda]'.")


def measurement_of(result: ex.Result) -> Measurement:
    """The peers count the work of hourglass stabilisation as internal energy, and so does this."""
    end = {name: float(values[-1]) for name, values in result.history.items()}
    answers = {
        "internal energy": end["internal_energy"] + end["hourglass_energy"],
        "kinetic energy": end["kinetic_energy"],
    }
    elements = result.simulation.summary.elements
    return Measurement(elements, result.steps, result.solve_seconds, answers)


def measure(case: Case, threads: int, backend: str, device: str) -> Measurement:
    return in_new_process(_measure, case, threads, backend, device)


def _measure(case: Case, threads: int, backend: str, device: str) -> Measurement:
    start(threads, device)
    try:
        return measurement_of(ex.run(ex.prepare(as_model(case), backend=backend, threads=threads)))
    except (ex.InputError, ex.RunError) as error:
        raise SolverError(str(error)) from None


def measure_scenario(
    name: str, settings: Sequence[str], threads: int, backend: str, device: str
) -> Measurement:
    """Through `tearout run`, as a user would."""
    environment = {**os.environ, **({"JAX_PLATFORMS": "cpu"} if device == "cpu" else {})}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tearout", "run", name, "--out", folder]
        command += ["--backend", backend, "--threads", str(threads)]
        command += [word for setting in settings for word in ("--set", setting)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise SolverError(f"tearout run {name} failed:\n{done.stderr}")
        summary = json.loads(Path(folder, "summary.json").read_text())
    speed, answers = summary["performance"], {"peak force": summary["results"]["peak_force"]}
    return Measurement(speed["elements"], speed["steps"], speed["solve_seconds"], answers)
