"""The cores and the memory that a run may use, and the memory that it needs."""

import math
import os
import platform
import re
from contextlib import suppress
from pathlib import Path

import psutil

from .._errors import require
from . import cgroups, devices

# Peak memory of a whole run for each element, set-up and pictures included, with a margin.
# These were measured on a CPU. The CUDA kernels may have to give way to XLA, so they count as it.
_BYTES_PER_ELEMENT = {"fused": 6_000, "cuda": 20_000, "xla": 20_000}


def cpu_name() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def usable_cores() -> int:
    """Physical cores that this process may use: a second thread on a core gains nothing."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    physical = psutil.cpu_count(logical=False) or math.inf
    return math.ceil(min(allowed or 1, physical, cgroups.cpu_quota()))


def usable_memory() -> int:
    """Bytes of the host's memory, within the container's limit if there is one."""
    return int(min(psutil.virtual_memory().total, cgroups.memory_limit()))


def expected_memory(elements: float, backend: str) -> float:
    return elements * _BYTES_PER_ELEMENT[backend]


def require_memory(elements: float, backend: str, remedy: str) -> None:
    """For a run on JAX's default device. The fused back end is on the CPU whatever that is."""

    def require_room(needed: float, usable: float, kind: str, remedy: str) -> None:
        require(
            needed < usable,
            f"A mesh of about {elements:.3g} elements needs about {needed / 1e9:.3g} GB of {kind}, "
            f"and there are {usable / 1e9:.3g} GB. {remedy}",
        )

    needed = expected_memory(elements, backend)
    if backend != "fused" and (device := devices.default_device()).platform != "cpu":
        if usable := devices.memory_of(device):
            other = (
                "Or run on the CPU, or let JAX have more of the GPU with XLA_CLIENT_MEM_FRACTION."
            )
            require_room(needed, usable, "the GPU's memory", f"{remedy} {other}")
        # The host still sets the model up, and draws it.
        needed = expected_memory(elements, "fused")
    require_room(needed, usable_memory(), "memory", remedy)
