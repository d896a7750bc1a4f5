"""The limits that Linux's control groups set on this process: a container's, or a batch job's.

A limit on any group above ours binds too. Dask's own functions look at one group only, and Slurm
and systemd put the limit on a parent.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# In version 2, a group over memory.high is throttled almost to a halt.
_MEMORY_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")


def cpu_quota() -> float:
    """How many cores' worth of time the process may use; infinity if there is no limit."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        words = _read(group / "cpu.max") or (
            f"{_read(group / 'cpu.cfs_quota_us')} {_read(group / 'cpu.cfs_period_us')}"
        )
        # No limit is "max" in version 2, and -1 in version 1.
        with suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, words.split())
            quotas += [quota / period] if quota > 0 else []
    return min(quotas)


def memory_limit() -> float:
    """In bytes; infinity if there is no limit."""
    limits = []
    for group in _groups("memory"):
        limits += [_read(group / name).strip() for name in _MEMORY_FILES]
        # Version 1 also tells of the groups above that a container cannot see.
        limits += re.findall(r"hierarchical_memory_limit (\d+)", _read(group / "memory.stat"))
    return min((int(limit) for limit in limits if limit.isdecimal()), default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, in both versions."""
    own = {}
    for names, path in re.findall(r"^\d+:([^:\n]*):(.*)", _read(_PROCESS / "cgroup"), re.MULTILINE):
        if not names or controller in names.split(","):
            own["cgroup" if names else "cgroup2"] = PurePosixPath(path)
    mount = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for root, place, kind, options in re.findall(
        mount, _read(_PROCESS / "mountinfo"), re.MULTILINE
    ):
        if kind not in own or (kind == "cgroup" and controller not in options.split(",")):
            continue
        # A container may have only its own part of the tree mounted.
        with suppress(ValueError):
            inner = own[kind].relative_to(_unescaped(root))
            if ".." not in inner.parts:
                yield from (Path(_unescaped(place), one) for one in (inner, *inner.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
