"""Algebra on one item's small arrays.

Products are written as multiply-and-sum: on a GPU `dot` may round float32 to ten bits.
"""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

Scalar = Float[Array, ""]
Vector = Float[Array, "3"]
# A parameter: a number, or a JAX value while a derivative is being taken.
Real = Any


def like(table: Any, example: Array) -> Any:
    """A NumPy constant in the working precision."""
    return np.asarray(table, example.dtype) if isinstance(table, np.ndarray) else table


def dot(a: Any, b: Array) -> Array:
    """Contracts the last axis; the others broadcast."""
    return (like(a, b) * b).sum(-1)


def matmul(a: Any, b: Array) -> Array:
    return (like(a, b)[:, :, None] * b[None]).sum(1)


def cross(a: Vector, b: Vector) -> Vector:
    return jnp.stack([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def smooth_step(x: Array) -> Array:
    """0 below x = 0 and 1 above x = 1, with no kink."""
    x = jnp.clip(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)


def with_stiffness(force: Float[Array, "corners 3"], stiffness: Array) -> Float[Array, "corners 4"]:
    """Rows of the force array: a force, and a bound on the stiffness behind it."""
    return jnp.concatenate([force, jnp.broadcast_to(stiffness, len(force))[:, None]], axis=1)
