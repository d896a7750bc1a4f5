"""Elements that a section passes through: they report its force, and can be shortened across it.

`opening` is how far each of an element's rows would move along the section's `normal` if it opened by
one unit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
from jaxtyping import Array

from .._small import Vector, dot

Kernel = Callable[..., tuple[Any, ...]]


@dataclass(frozen=True)
class Opened:
    """Adds the opening to the velocity, which is the kernel's last argument.

    The element then believes that it is being stretched, so it pulls its nodes together.
    """

    kernel: Kernel

    def __call__(self, tightening: Vector, opening: Array, *given: Any) -> tuple[Any, ...]:
        return self.kernel(*given[:-1], given[-1] + opening[:, None] * jnp.pad(tightening, (0, 1)))


@dataclass(frozen=True)
class Weighed:
    """Adds a result: the section's force, by the virtual work of the result at `forces`."""

    kernel: Kernel
    forces: int = 0

    def __call__(self, normal: Vector, opening: Array, *given: Any) -> tuple[Any, ...]:
        results = self.kernel(*given)
        return *results, -dot(opening, dot(results[self.forces][:, :3], normal))
