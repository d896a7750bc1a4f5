"""The folders of the cache, each kept within a size by removing what was used longest ago."""

import atexit
import math
import os
import re
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from stat import S_ISREG
from typing import NamedTuple

import platformdirs

from .._errors import require

_MEGABYTES = "500"
_HOUR, _DAY = 3600, 24 * 3600
_LONGEST_UNUSED = 90 * _DAY
# TEAROUT_CACHE may name a folder with the user's own files in it. Ours are named by a hash, or by XLA.
_OURS, _XLA_FOLDERS = re.compile(r"^[0-9a-f]{16}|-cache$"), "xla_gpu_*/**/*"
_SCRATCH_FOLDERS = "tmp" + "[a-z0-9_]" * 8
_pruned_at: dict[Path, float] = {}


class Entry(NamedTuple):
    last_used: float
    size: int
    path: Path


def cache_root() -> Path:
    return Path(os.environ.get("TEAROUT_CACHE") or platformdirs.user_cache_dir("tearout"))


def cache_folder(name: str) -> Path:
    """A folder under `TEAROUT_CACHE` or the user's cache; a temporary one if that is read-only.

    Name each file in it by a hash, and touch it when it is used again.
    """
    folder = cache_root() / name
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        return _temporary_folder(name)
    if time.monotonic() > _pruned_at.get(folder, -math.inf) + _HOUR:
        _prune(folder, folder_limit())
        _pruned_at[folder] = time.monotonic()
    return folder


def folder_limit() -> int:
    """The bytes that each folder may hold."""
    given = os.environ.get("TEAROUT_CACHE_MB") or _MEGABYTES
    require(
        given.isdecimal() and int(given) > 0,
        f"TEAROUT_CACHE_MB is {given!r}; give a whole number of megabytes, such as {_MEGABYTES}.",
    )
    return int(given) * 1_000_000


def entries(folder: Path) -> list[Entry]:
    """Tearout's own files in a folder of the cache. Another process may be removing them."""
    paths, found = [], []
    with suppress(OSError):
        paths += [path for path in folder.iterdir() if _OURS.search(path.name)]
        paths += folder.glob(_XLA_FOLDERS)
    for path in paths:
        with suppress(OSError):
            if S_ISREG((facts := path.lstat()).st_mode):
                found.append(Entry(max(facts.st_atime, facts.st_mtime), facts.st_size, path))
    return found


def _prune(folder: Path, room: int) -> None:
    now = time.time()
    for entry in sorted(entries(folder), reverse=True):
        room -= entry.size
        if room < 0 or entry.last_used < now - _LONGEST_UNUSED:
            with suppress(OSError):
                entry.path.unlink()
    # A build that is killed leaves its scratch folder behind.
    for scratch in folder.glob(_SCRATCH_FOLDERS):
        with suppress(OSError):
            if scratch.stat().st_mtime < now - _DAY:
                shutil.rmtree(scratch)


@cache
def _temporary_folder(name: str) -> Path:
    folder = tempfile.mkdtemp(prefix=f"tearout-{name}-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
