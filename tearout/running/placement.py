"""The device that JAX computes on: the one that is named, or one that is chosen once a model is known."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import jax

from explicit import InputError
from explicit.host import devices
from explicit.modelling import require

from ..log import log
from .programs import keep_compiled_programs

_NAME = re.compile(r"(cpu|gpu|cuda)(?::(\d{1,4}))?", re.IGNORECASE)
# While the choice is open: what keeps the chosen device in use until `on_device` ends.
_open_choice: ContextVar[ExitStack | None] = ContextVar("open_choice", default=None)


@contextmanager
def on_device(name: str) -> Iterator[None]:
    """With "auto", that is the CPU until `settle` chooses, unless the caller has set JAX's default."""
    keep_compiled_programs()
    failure, can_choose = devices.start_jax(), False
    if name != "auto":
        device = find_device(name)
    elif jax.config.values["jax_default_device"] or not devices.cpus():
        device = devices.default_device()
    else:
        device, can_choose = devices.cpus()[0], bool(devices.gpus())
        if failure and not can_choose:
            warn_of_plugin(failure)
    with ExitStack() as stack:
        # JAX traces everything again under a new default, even if it names the same device.
        if device != devices.default_device():
            stack.enter_context(jax.default_device(device))
        stack.callback(_open_choice.reset, _open_choice.set(stack if can_choose else None))
        yield


def on_cpu() -> AbstractContextManager[None]:
    """For work that runs no model."""
    return on_device("cpu" if devices.cpus() else "auto")


def is_open() -> bool:
    return _open_choice.get() is not None


def settle(choose: Callable[[], Any]) -> None:
    """Calls `choose` only if there is a choice, and only once: a run's twins share its device."""
    if stack := _open_choice.get():
        stack.enter_context(jax.default_device(choose()))
        _open_choice.set(None)


def parse_device(name: str) -> tuple[str, int | None]:
    """The kind, which is "auto", "cpu" or "gpu", and the number if it has one."""
    if name == "auto":
        return name, None
    if not (found := _NAME.fullmatch(name)):
        raise InputError(f"--device is {name!r}; give auto, cpu, gpu, or gpu:N with N from 0.")
    return "cpu" if found[1].lower() == "cpu" else "gpu", int(found[2]) if found[2] else None


def find_device(name: str) -> Any:
    kind, number = parse_device(name)
    found = devices.cpus() if kind == "cpu" else devices.gpus()
    require(found or kind == "gpu", "JAX was started without the CPU; add cpu to JAX_PLATFORMS.")
    require(found, no_gpu(name, devices.start_jax()))
    require(
        (number or 0) < len(found),
        f"--device is {name}, but they are numbered 0 to {len(found) - 1}.",
    )
    return found[number or 0]


def no_gpu(device: str, failure: str | None) -> str:
    """With the device "auto", it is the back end that asks for one."""
    asked, other = f"--device is {device}", "--device cpu"
    if device == "auto":
        asked, other = "--backend is cuda", "--backend auto"
    remedy = (
        f"Its plug-in failed ({failure}). Repair that"
        if failure
        else 'For an NVIDIA GPU install its driver and pip install "tearout[cuda]"'
    )
    return f"{asked}, but JAX finds no GPU. {remedy}; else use {other}."


@cache
def warn_of_plugin(failure: str) -> None:
    log.warning(f"Using the CPU, since JAX's GPU plug-in failed ({failure}). See `tearout doctor`.")
