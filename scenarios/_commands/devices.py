"""`--device`: which processor runs the model."""

import re

import jax

from explicit import InputError


def choose_device(name: str) -> None:
    """Make it JAX's default. "auto" leaves JAX's own choice: a GPU if it has one."""
    if name == "auto":
        return
    found = re.fullmatch(r"(cpu|gpu|cuda)(?::(\d{1,4}))?", name.lower())
    if not found:
        raise InputError(f"--device is {name!r}; give auto, cpu, gpu, or gpu:N with N from 0.")
    try:
        devices = jax.devices(found[1])
    except RuntimeError:
        raise InputError(
            f"--device is {name}, but JAX finds no such device. For an NVIDIA GPU install its driver "
            'and pip install "tearout[cuda]"; else use --device cpu.'
        ) from None
    number = int(found[2] or 0)
    if number >= len(devices):
        raise InputError(f"--device is {name}, but they are numbered 0 to {len(devices) - 1}.")
    jax.config.update("jax_default_device", devices[number])
