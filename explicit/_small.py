"""Algebra on one item's small arrays.

Products are written as multiply-and-sum: on a GPU `dot` may round float32 to ten bits.
"""

from typing import Any

import jax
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


def look_up(table: Array, places: Array) -> Array:
    """The entries of a shared table at these places, rounded down."""
    entries = jax.lax.stop_gradient(places).astype(jnp.uint32).reshape(-1)
    values = [jax.lax.dynamic_slice(table, (entry,), (1,)) for entry in entries]
    return jnp.concatenate(values).reshape(places.shape)


def solve(matrix: Array, right: Array) -> Array:
    """Gauss-Jordan elimination, for a positive definite matrix."""
    rows = list(jnp.concatenate([matrix, right[:, None]], axis=1))
    for k in range(len(rows)):
        pivot = rows[k] / rows[k][k]
        rows = [pivot if i == k else row - row[k] * pivot for i, row in enumerate(rows)]
    return jnp.stack(rows)[:, -1]


def cayley_chord(spin: Vector, arm: Vector, dt: Scalar) -> Vector:
    """The mean velocity of an arm's tip over a step. Cayley's rotation keeps its length exactly."""
    half, tangent = spin * dt / 2, cross(spin, arm)
    return (tangent + cross(half, tangent)) / (1 + dot(half, half))
