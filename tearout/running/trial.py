"""Which device is faster for a model: found by a short trial, and remembered in the cache."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax

import explicit as ex
from explicit.host import cache_folder, devices, require_memory, usable_cores
from explicit.host.resources import cpu_name
from explicit.host.stopwatch import seconds_per_step
from explicit.modelling import choose_backend

from ..formats import output as files
from ..log import log

FORMAT = 1
# By "cpu" and "gpu".
Seconds = dict[str, float]


def faster_device(model: ex.Model, settings: Mapping[str, Any]) -> Any:
    """`settings` are those of `explicit.prepare`."""
    seconds = step_seconds(model, settings)
    return _candidates()["gpu" if seconds["gpu"] < seconds["cpu"] else "cpu"]


def step_seconds(model: ex.Model, settings: Mapping[str, Any]) -> Seconds:
    """Of one time step on each device; infinity on one that cannot run the model."""
    path = cache_folder("devices") / f"{_key(model, settings)}.json"
    seconds = _recalled(path)
    # What is remembered may be of a smaller model, or of a time when JAX had more of the GPU.
    if not seconds or not _fits_gpu(model, settings):
        seconds = _trial(model, settings)
        if math.inf not in seconds.values():
            with suppress(OSError):
                files.write_json(path, {"format": FORMAT, "seconds_per_step": seconds})
    return seconds


def _candidates() -> dict[str, Any]:
    return {"cpu": devices.cpus()[0], "gpu": devices.gpus()[0]}


def _trial(model: ex.Model, settings: Mapping[str, Any]) -> Seconds:
    seconds, errors = dict.fromkeys(_candidates(), math.inf), {}
    for name, device in _candidates().items():
        try:
            with jax.default_device(device):
                simulation = ex.prepare(model, **settings)
                log.info(f"Timing a few steps on the {name.upper()}, to choose the device.")
                seconds[name] = seconds_per_step(simulation)
        except (ex.InputError, jax.errors.JaxRuntimeError) as error:
            errors[name] = error
    if len(errors) == len(seconds):
        raise errors["cpu"]
    for name, failure in errors.items():
        log.warning(f"The {name.upper()} is not used. {failure}")
    if not errors:
        cpu, gpu = (1e6 * one for one in seconds.values())
        log.info(f"A step takes {cpu:,.0f} µs on the CPU, and {gpu:,.0f} µs on the GPU.")
    return seconds


def _recalled(path: Path) -> Seconds | None:
    stored = files.read_json(path) or {}
    with suppress(KeyError, TypeError, ValueError, OSError):
        seconds = {name: float(stored["seconds_per_step"][name]) for name in ("cpu", "gpu")}
        if stored["format"] == FORMAT and all(0 < one < math.inf for one in seconds.values()):
            path.touch()
            return seconds
    return None


def _fits_gpu(model: ex.Model, settings: Mapping[str, Any]) -> bool:
    with jax.default_device(_candidates()["gpu"]), suppress(ex.InputError):
        elements = sum(len(part.cells) for part in model.parts)
        require_memory(elements, _backend_name(settings), "")
        return True
    return False


def _key(model: ex.Model, settings: Mapping[str, Any]) -> str:
    """Of the machine, and of the model's kinds of element and contact with their rough numbers."""
    machine: list[Any] = [cpu_name(), version("tearout"), jax.__version__, settings["precision"]]
    machine.append(settings["threads"] or usable_cores())
    for device in _candidates().values():
        with jax.default_device(device):
            machine += [device.device_kind, _backend_name(settings)]
    counts = Counter[tuple[str, int]]()
    for part in model.parts:
        counts[type(part).__name__, part.cells.shape[1]] += len(part.cells)
    sizes = sorted((kind, count.bit_length()) for kind, count in counts.items())
    others = sorted({type(one).__name__ for one in (*model.interactions, *model.constraints)})
    return hashlib.sha256(repr((machine, sizes, others)).encode()).hexdigest()[:24]


def _backend_name(settings: Mapping[str, Any]) -> str:
    """On JAX's default device."""
    return choose_backend(settings["backend"], settings["precision"], settings["threads"]).name
