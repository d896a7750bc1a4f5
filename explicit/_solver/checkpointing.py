"""Loops whose reverse derivative keeps only some states, and recomputes the steps between them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from .stage import STRIDE

# Checkpoints are spaced to take this much memory, or else as little as two levels can.
_COMFORTABLE_BYTES = 250e6
# Past this, a third level trades one more forward run for memory.
_MOST_BYTES = 2.2e9
# What a step keeps for its derivative, in states.
_RESIDUAL_SIZE = 1.5

Body = Callable[[Any], tuple[Any, Any]]


class Spacing(NamedTuple):
    strides: int
    # Whether each stride between two checkpoints is a checkpoint of the next level.
    nested: bool

    @staticmethod
    def of(steps: int, state: Any) -> "Spacing":
        size = sum(leaf.size * leaf.dtype.itemsize for leaf in jax.tree.leaves(state))
        if 2 * math.sqrt(steps * _RESIDUAL_SIZE) * size > _MOST_BYTES:
            return Spacing(math.ceil(math.sqrt(steps / STRIDE)), nested=True)
        apart = min(steps * size / _COMFORTABLE_BYTES, math.sqrt(steps / _RESIDUAL_SIZE))
        return Spacing(max(1, round(apart / STRIDE)), nested=False)


def repeat(body: Body, count: int, carry: Any, chunk: int | None) -> tuple[Any, Any]:
    """`jax.lax.scan` without inputs, and with a checkpoint about every `chunk` rounds, if any."""

    def rounds(function: Body, length: int) -> Body:
        return lambda start: jax.lax.scan(lambda value, _: function(value), start, length=length)

    if chunk is None:
        return rounds(body, count)(carry)
    # A chunk that divides the count leaves no remainder, which would be compiled a second time.
    near = [
        size for size in range(math.ceil(chunk * 0.7), int(chunk * 1.4) + 1) if count % size == 0
    ]
    chunk = near[len(near) // 2] if near else min(chunk, count)
    pieces = []
    for times, size in ((count // chunk, chunk), (1, count % chunk)):
        if size:
            carry, piece = rounds(jax.checkpoint(rounds(body, size), prevent_cse=False), times)(
                carry
            )
            pieces.append(jax.tree.map(lambda a: a.reshape(-1, *a.shape[2:]), piece))
    return carry, jax.tree.map(lambda *parts: jnp.concatenate(parts), *pieces)
