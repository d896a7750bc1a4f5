"""Keeps the generated text of Tearout's own kernels, since tracing them takes a second at each start."""

import dataclasses
import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jax

from .kept_text import kept_text
from .plan import Plan

_PACKAGES = ("explicit", "contact")


def identity(function: Any) -> str | None:
    """Says all that a function of these packages does, given their files; None for any other."""
    if isinstance(function, int | float | str | tuple):
        return repr(function)
    package = (getattr(function, "__module__", None) or "").partition(".")[0]
    if package not in _PACKAGES:
        return None
    if inspect.ismethod(function):
        parts = [identity(function.__self__), identity(function.__func__)]
    elif dataclasses.is_dataclass(function):
        parts = [identity(type(function).__name__), *map(identity, vars(function).values())]
    elif inspect.isfunction(function) and "<" not in function.__qualname__:
        parts = [function.__module__, function.__qualname__]
    else:
        return None
    return None if None in parts else repr([*parts, _digest("explicit"), _digest(package)])


@cache
def _digest(package: str) -> str:
    folder = Path(sys.modules[package].__path__[0])
    files = sorted([*folder.rglob("*.py"), *folder.rglob("*.h")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def source(plan: Plan, printer: Callable[[Plan], str]) -> str:
    if plan.identity is None:
        return printer(plan)
    shape = plan.inputs, plan.outputs, plan.in_place, plan.real, plan.lanes, plan.corners
    known = plan.identity, printer.__module__, shape, jax.__version__
    return kept_text("sources", repr(known), ".cc", lambda: printer(plan))
