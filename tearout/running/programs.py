"""Keeps XLA's compiled programs in the cache, and repairs those that are damaged."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax

from explicit.host import cache_folder

from ..log import log


def keep_compiled_programs() -> None:
    """A folder that the user has given to JAX is left to JAX."""
    folder = cache_folder("xla")
    if not jax.config.values["jax_compilation_cache_dir"]:
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0)
        _watch_reads(folder)


@cache
def _watch_reads(folder: Path) -> None:
    """JAX writes an entry in place and never replaces one, so a kill or a full disk spoils it for good.

    It has no hook for that. If this private function goes, JAX warns and compiles each time.
    """
    module: Any = sys.modules.get("jax._src.compilation_cache")
    if read := getattr(module, "get_executable_and_time", None):
        module.get_executable_and_time = _repairing(read, folder)


def _repairing(read: Callable[..., Any], folder: Path) -> Callable[..., Any]:
    def repairing_read(key: str, *arguments: Any, **options: Any) -> Any:
        entry = folder / f"{key}-cache"
        try:
            found = read(key, *arguments, **options)
        except Exception as error:
            if not entry.exists():
                raise
            log.debug(f"{entry} is damaged ({error}), and is compiled again.")
            entry.unlink(missing_ok=True)
            return None, None
        # The cache is pruned by the time of last use, which many file systems do not record.
        with suppress(OSError):
            os.utime(entry)
        return found

    return repairing_read
