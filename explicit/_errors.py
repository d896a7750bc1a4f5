"""The errors that users see, and the value checks that raise them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import jax
import numpy as np


class InputError(ValueError):
    """The model or a setting is wrong. The message names the cause and the remedy."""


def require(condition: Any, message: str) -> None:
    if not condition:
        raise InputError(message)


@contextmanager
def at(place: object) -> Iterator[None]:
    """Says where an error belongs: in which file, table or key."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def require_range(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, closed: bool = False
) -> None:
    """Every entry is finite, below `high`, and above `low` (or equal to it, if `closed`).

    Values that JAX is tracing cannot be looked at, and pass.
    """
    if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(value)):
        return
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {value!r}; give a number.") from None
    good = (values >= low if closed else values > low) & (values < high)
    if not good.all():
        limits = [f"{'at least' if closed else 'above'} {low:g}"] if low > -math.inf else []
        limits += [f"below {high:g}"] if high < math.inf else []
        wanted = f"give a finite number {' and '.join(limits)}".rstrip()
        raise InputError(f"{name} is {values[~good].flat[0]:g}; {wanted}.")


def require_finite(name: str, value: Any) -> None:
    require_range(name, value, -math.inf)


def coordinates(point: Any) -> str:
    return f"({', '.join(f'{x:.5g}' for x in np.round(point, 9) + 0.0)})"
