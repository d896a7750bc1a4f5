"""Loops whose reverse derivative keeps only some states, and recomputes the steps between them."""

import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

# Every stride is a checkpoint. If they would take more memory than this, only some are kept, and
# the others cost one more forward run.
_MOST_BYTES = 1.5e9

Body = Callable[[Any], tuple[Any, Any]]


def strides_between_checkpoints(strides: int, state: Any) -> int | None:
    size = sum(leaf.size * leaf.dtype.itemsize for leaf in jax.tree.leaves(state))
    return math.ceil(math.sqrt(strides)) if strides * size > _MOST_BYTES else None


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
