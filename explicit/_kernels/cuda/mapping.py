"""Runs a plan as one launch."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array

from .. import source_cache
from ..plan import Plan
from . import items
from .gpu import Gpu
from .launch import Launch


@cache
def kernel_of(plan: Plan) -> str:
    """May raise `UnsupportedPrimitiveError`."""
    return source_cache.source(plan, items.source)


def call(
    gpu: Gpu,
    plan: Plan,
    count: Array,
    rows: Array,
    inputs: Sequence[Array],
    starts: Sequence[Array | None],
) -> list[Array]:
    """Like `plain.call`."""
    operands: dict[Any, Array] = {"count": count, "rows": rows}
    operands |= {("in", k): array for k, array in enumerate(inputs) if array.size}
    # What each result is if nothing is launched, or its type.
    results: list[Any] = []
    types: dict[int, jax.ShapeDtypeStruct] = {}
    aliases = []
    for j, (slot, source, start) in enumerate(
        zip(plan.outputs, plan.in_place, starts, strict=True)
    ):
        first = start if source is None else inputs[source]
        results.append(plan.result_type(slot, len(rows)) if first is None else first)
        if not math.prod(results[j].shape):
            continue
        if start is not None:
            operands["start", j] = start
        if first is not None:
            key = ("start", j) if source is None else ("in", source)
            aliases.append((list(operands).index(key), len(types)))
        types[j] = jax.ShapeDtypeStruct(results[j].shape, results[j].dtype)
    if rows.size and types:
        capacity = len(rows) * plan.lanes
        launch = Launch(gpu, kernel_of(plan), capacity, tuple(types.values()), tuple(aliases))
        for j, result in zip(types, launch(*operands.values()), strict=True):
            results[j] = result
    return [
        jnp.zeros(one.shape, one.dtype) if isinstance(one, jax.ShapeDtypeStruct) else one
        for one in results
    ]
