"""Elements that a section passes through: they report its force, and can be shortened across it.

`opening` is how each of an element's rows would move if the section opened by one unit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp

from .._small import Scalar
from .formulation import Rows

Kernel = Callable[..., tuple[Any, ...]]


@dataclass(frozen=True)
class Opened:
    """Adds the opening to the velocity, which is the kernel's last argument.

    The element then believes that it is being stretched, so it pulls its nodes together.
    """

    kernel: Kernel

    def __call__(self, tightening_speed: Scalar, opening: Rows, *given: Any) -> tuple[Any, ...]:
        return self.kernel(*given[:-1], given[-1] + tightening_speed * opening)


@dataclass(frozen=True)
class Weighed:
    """Adds a result: the section's force, by the virtual work of the result at `forces`."""

    kernel: Kernel
    forces: int = 0

    def __call__(self, opening: Rows, *given: Any) -> tuple[Any, ...]:
        results = self.kernel(*given)
        return *results, -jnp.sum(opening[:, :3] * results[self.forces][:, :3])
