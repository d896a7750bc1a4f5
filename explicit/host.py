"""What this computer offers: a cache folder, cores and memory. Not part of the public API."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
import psutil

from ._errors import require

# Peak memory of a whole run for each element, set-up and pictures included, with a margin.
_BYTES_PER_ELEMENT = {"fused": 6_000, "xla": 20_000}


def cache_folder(name: str) -> Path:
    """A folder under `TEAROUT_CACHE` or the user's cache; a temporary one if that is read-only."""
    root = os.environ.get("TEAROUT_CACHE") or platformdirs.user_cache_dir("tearout")
    folder = Path(root, name)
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder if folder.is_dir() and os.access(folder, os.W_OK) else _temporary_folder(name)


@cache
def _temporary_folder(name: str) -> Path:
    folder = tempfile.mkdtemp(prefix=f"tearout-{name}-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def usable_cores() -> int:
    """Physical cores that this process may use: a second thread on a core gains nothing."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, psutil.cpu_count(logical=False) or allowed or 1)


def usable_memory() -> int:
    """Bytes of memory, within the container's limit if there is one."""
    total = int(psutil.virtual_memory().total)
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


def expected_memory(elements: float, backend: str) -> float:
    return elements * _BYTES_PER_ELEMENT[backend]


def require_memory(elements: float, backend: str, remedy: str) -> None:
    needed, usable = expected_memory(elements, backend) / 1e9, usable_memory() / 1e9
    require(
        needed < usable,
        f"A mesh of about {elements:.3g} elements needs about {needed:.3g} GB of memory, "
        f"and there are {usable:.3g} GB. {remedy}",
    )
