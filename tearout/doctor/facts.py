"""What a bug report needs to say of the computer. None of it starts JAX."""

import math
import os
import platform
import re
import shlex
import shutil
import subprocess
from importlib.metadata import distributions
from typing import Any

import psutil

from explicit.host import cache, cgroups, usable_cores, usable_memory
from explicit.host.resources import cpu_name

_PACKAGES = re.compile(
    r"tearout|jax|jaxlib|jax-(cuda|rocm).*|nvidia-cuda-nvrtc.*|numpy|scipy|equinox|distributed"
)
# Not all that start with JAX_ or CUDA_: the report is meant to be made public.
_VARIABLES = re.compile(
    r"TEAROUT_(CACHE|CACHE_MB|CXXFLAGS)|CXX|XLA_(FLAGS|(PYTHON_)?CLIENT_\w+)|PJRT_NPROC"
    r"|JAX_(PLATFORMS|COMPILATION_CACHE_DIR)|CUDA_VISIBLE_DEVICES|LD_LIBRARY_PATH"
)
_LIST_GPUS = ["nvidia-smi", "--query-gpu=name,memory.total,driver_version", "--format=csv,noheader"]


def gathered() -> dict[str, Any]:
    settings = {name: os.environ[name] for name in sorted(os.environ) if _VARIABLES.fullmatch(name)}
    return {
        "versions": _versions(),
        "machine": _machine(),
        "cache": _cache(),
        "environment": settings,
    }


def compiler_command() -> list[str] | None:
    """The one that the fused back end would try."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    return next((words for words in map(shlex.split, names) if shutil.which(words[0])), None)


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in distributions():
        name = (package.metadata["Name"] or "").lower().replace("_", "-")
        if _PACKAGES.fullmatch(name):
            found.setdefault(name, package.version)
    return dict(sorted(found.items(), key=lambda item: (item[0] != "tearout", item[0])))


def _machine() -> dict[str, Any]:
    quota, compiler = cgroups.cpu_quota(), compiler_command()
    return {
        "system": platform.platform(),
        "cpu": cpu_name(),
        "logical_cores": os.cpu_count(),
        "usable_cores": usable_cores(),
        "cpu_quota": quota if quota < math.inf else None,
        "memory": psutil.virtual_memory().total,
        "usable_memory": usable_memory(),
        "compiler": compiler and (_printed([*compiler, "--version"]) or compiler)[0],
        "gpus": _printed(_LIST_GPUS),
    }


def _cache() -> dict[str, Any]:
    root = cache.cache_root()
    is_writable = cache.cache_folder("xla") == root / "xla"
    found = {folder.name: cache.entries(folder) for folder in sorted(root.glob("*"))}
    sizes = {name: sum(one.size for one in own) for name, own in found.items() if own}
    return {"folder": str(root), "writable": is_writable, "bytes": sizes}


def _printed(command: list[str]) -> list[str]:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=20)
    except (OSError, subprocess.TimeoutExpired):
        return []
    return [] if done.returncode else done.stdout.strip().splitlines()
