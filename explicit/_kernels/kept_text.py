"""Text in the cache, under a line with its hash, so that a damaged file is made again."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress

from ..host import cache_folder


def kept_text(folder: str, known_by: str, suffix: str, make: Callable[[], str]) -> str:
    """`known_by` says all that the text depends on."""
    path = cache_folder(folder) / f"{_digest(known_by)[:24]}{suffix}"
    with suppress(OSError, ValueError):
        stamp, _, text = path.read_text().partition("\n")
        if stamp == f"// {_digest(text)}":
            # The cache is pruned by the time of last use.
            path.touch()
            return text
    text, scratch = make(), path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        scratch.write_text(f"// {_digest(text)}\n{text}")
        scratch.replace(path)
    return text


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
