"""A plan's scalar graph, evaluated on one array for each component. This is what a GPU runs.

With no small axis left to sum over or transpose, XLA joins hundreds of operations in one kernel.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array

from .graph import Node, reachable
from .plain import in_blocks, items_last
from .plan import ROW_WIDTH, Plan, Role
from .unroll import UnsupportedPrimitiveError, unroll_plan

_OPERATIONS: dict[str, Callable[..., Array]] = {
    "add": lax.add,
    "sub": lax.sub,
    "mul": lax.mul,
    "neg": lax.neg,
    "reciprocal": lambda a: lax.integer_pow(a, -1),
    "rsqrt": lax.rsqrt,
    "max": lax.max,
    "min": lax.min,
    "abs": lax.abs,
    "sqrt": lax.sqrt,
    "exp": lax.exp,
    "log": lax.log,
    "trunc": jnp.trunc,
    "select": jnp.where,
    "lt": lax.lt,
    "le": lax.le,
    "eq": lax.eq,
    "ne": lax.ne,
    "and": lax.bitwise_and,
    "or": lax.bitwise_or,
    "not": lax.bitwise_not,
}
_NEUTRAL = {Role.SUMMED: 0.0, Role.LARGEST: -np.inf}


class _Unrolled(NamedTuple):
    nodes: list[Node]
    outputs: list[list[Node]]


@cache
def _unrolled(plan: Plan) -> _Unrolled:
    graph, _, results = unroll_plan(plan)
    outputs, live = [list(result.flat) for result in results], graph.node("live")
    for (role, _), output in zip(plan.outputs, outputs, strict=True):
        if role in _NEUTRAL:
            output[:] = [
                graph.select(live, node, graph.constant(_NEUTRAL[role])) for node in output
            ]
    return _Unrolled(reachable(node for output in outputs for node in output), outputs)


def call(
    plan: Plan, count: Array, rows: Array, inputs: Sequence[Array], starts: Sequence[Array | None]
) -> list[Array]:
    """Like `plain.call`, but it may raise `UnsupportedPrimitiveError`, and has no derivative."""
    rows = items_last(rows)
    live = jnp.arange(rows.shape[-1], dtype=count.dtype) < count
    outputs = _evaluate(plan, rows, live, inputs)
    totals = _totals(plan, outputs)
    results = []
    for j, (role, shape) in enumerate(plan.outputs):
        source = plan.in_place[j]
        start: Any = starts[j] if source is None else inputs[source]
        if role is Role.PER_ITEM:
            results.append(in_blocks(plan, jnp.stack(outputs[j]).reshape(*shape, len(live)), live))
        elif role is Role.PER_ROW:
            results.append(jnp.stack(outputs[j], -1))
        elif role is Role.SCATTERED:
            # Padding adds to a row past the end, which is dropped.
            targets = start.at[jnp.where(live, rows, len(start)).T]
            updates = jnp.stack(outputs[j], -1).reshape(len(live), *shape)
            results.append(targets.add(updates, mode="drop", wrap_negative_indices=False))
        else:
            results.append(_combine(role, start, jnp.array(totals[j], plan.real).reshape(shape)))
    return results


def _evaluate(plan: Plan, rows: Array, live: Array, inputs: Sequence[Array]) -> list[list[Array]]:
    """Each component of each output, for all items."""
    nodes, outputs = _unrolled(plan)
    values: dict[Node, Any] = {}
    for node in nodes:
        arguments = [values[argument] for argument in node.arguments]
        if node.is_constant:
            values[node] = np.asarray(node.detail, bool if node.is_truth else plan.real)
        elif node.operation in _OPERATIONS:
            values[node] = _OPERATIONS[node.operation](*arguments)
        elif node.operation == "live":
            values[node] = live
        elif node.operation == "look_up":
            entries = inputs[node.detail[0]].astype(plan.real).at[arguments[0].astype(np.int32)]
            values[node] = entries.get(mode="clip", wrap_negative_indices=False)
        elif node.operation in ("load", "shared"):
            index, offset = node.detail
            loaded = _load(plan.inputs[index].role, inputs[index], offset, rows)
            values[node] = loaded.astype(plan.real)
        else:
            raise UnsupportedPrimitiveError(node.operation)
    # Without the barrier XLA repeats much of the item's work for each array that it writes.
    held = {n: values[n] for output in outputs for n in output if n.varying and n.arguments}
    values.update(zip(held, lax.optimization_barrier(list(held.values())), strict=True))
    return [[jnp.broadcast_to(values[n], rows.shape[-1]) for n in output] for output in outputs]


def _load(role: Role, array: Array, offset: int, rows: Array) -> Array:
    if role is Role.SHARED:
        return lax.index_in_dim(array.reshape(-1), offset, keepdims=False)
    if role is Role.PER_ITEM:
        flat = array.reshape(len(array), -1, array.shape[-1])
        return lax.index_in_dim(flat, offset, 1).reshape(-1)
    if role is Role.PER_ROW:
        return lax.index_in_dim(array, offset, 1, keepdims=False)
    # Gathers of single numbers fuse with the arithmetic; whole rows would be stored and transposed.
    corner, component = divmod(offset, ROW_WIDTH)
    places = array.reshape(-1).at[rows[corner] * ROW_WIDTH + component]
    return places.get(mode="promise_in_bounds", wrap_negative_indices=False)


def _totals(plan: Plan, outputs: list[list[Array]]) -> dict[int, list[Array]]:
    """All sums and maxima over the items in one reduction, since each costs two kernels."""
    reduced = {j: slot.role for j, slot in enumerate(plan.outputs) if slot.role in _NEUTRAL}
    neutral = {j: [np.asarray(_NEUTRAL[reduced[j]], plan.real)] * len(outputs[j]) for j in reduced}

    def combine(left: Any, right: Any) -> Any:
        return {
            j: [_combine(role, a, b) for a, b in zip(left[j], right[j], strict=True)]
            for j, role in reduced.items()
        }

    return lax.reduce({j: outputs[j] for j in reduced}, neutral, combine, (0,)) if reduced else {}


def _combine(role: Role, a: Array, b: Array) -> Array:
    return a + b if role is Role.SUMMED else jnp.maximum(a, b)
