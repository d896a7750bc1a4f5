"""Elements that a section passes through: they report its force, and can be shortened across it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp

from .._small import Scalar
from .formulation import Rows


@dataclass(frozen=True)
class Cut:
    """`opening` is how each row would move if the section opened by one unit.

    By virtual work its product with the forces is the section force. Adding it to the velocity
    makes the element believe that it is being stretched, so it pulls its nodes together.
    """

    kernel: Callable[..., tuple[Any, ...]]
    # The place of the velocity among the kernel's arguments.
    velocity: int
    reports_force: bool = True

    def __call__(self, tightening_speed: Scalar, opening: Rows, *given: Any) -> tuple[Any, ...]:
        arguments = list(given)
        arguments[self.velocity] += tightening_speed * opening
        results = self.kernel(*arguments)
        if not self.reports_force:
            return results
        return *results, -jnp.sum(opening[:, :3] * results[1][:, :3])
