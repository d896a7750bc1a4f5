"""The plain XLA path: gather, `jax.vmap`, scatter. It is the reference for the other forms."""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
from jaxtyping import Array

from .plan import Plan, Role

_ITEM_AXIS = {
    Role.SHARED: None,
    Role.PER_ITEM: -1,
    Role.PER_ROW: 0,
    Role.GATHERED: 1,
    Role.SCATTERED: 1,
    Role.SUMMED: -1,
    Role.LARGEST: -1,
}


def items_last(blocked: Array) -> Array:
    """(blocks, ..., lanes) -> (..., items)"""
    size = blocked.shape[0] * blocked.shape[-1]
    return jnp.moveaxis(blocked, 0, -2).reshape(*blocked.shape[1:-1], size)


def in_blocks(plan: Plan, value: Array, live: Array) -> Array:
    """(..., items) -> (blocks, ..., lanes), for a per-item output."""
    value = jnp.where(live, value, 0) if plan.clears_padding else value
    blocked = value.reshape(*value.shape[:-1], len(live) // plan.lanes, plan.lanes)
    return jnp.moveaxis(blocked, -2, 0)


def call(
    plan: Plan, count: Array, rows: Array, inputs: Sequence[Array], starts: Sequence[Array | None]
) -> list[Array]:
    rows = items_last(rows)
    live = jnp.arange(rows.shape[-1], dtype=count.dtype) < count

    def argument(role: Role, array: Array) -> Array:
        if role is Role.GATHERED:
            return array.at[rows].get(mode="promise_in_bounds")
        return items_last(array) if role is Role.PER_ITEM else array.astype(plan.real)

    def result(role: Role, value: Array, start: Array | None) -> Array:
        if role is Role.PER_ITEM:
            return in_blocks(plan, value, live)
        if role is Role.PER_ROW:
            return value
        assert start is not None
        if role is Role.SCATTERED:
            return start.at[rows].add(jnp.where(live[:, None], value, 0), mode="promise_in_bounds")
        if role is Role.SUMMED:
            return start + jnp.where(live, value, 0).sum(-1)
        peak = jnp.where(live, jax.lax.stop_gradient(value), -jnp.inf).max(-1)
        return jnp.maximum(start, peak)

    values = jax.vmap(
        lambda *arguments: tuple(plan.function(*arguments)),
        in_axes=tuple(_ITEM_AXIS[slot.role] for slot in plan.inputs),
        out_axes=tuple(_ITEM_AXIS[slot.role] for slot in plan.outputs),
        axis_size=rows.shape[-1],
    )(*(argument(slot.role, array) for slot, array in zip(plan.inputs, inputs, strict=True)))
    return [
        result(slot.role, value.astype(plan.real), start if source is None else inputs[source])
        for slot, value, start, source in zip(
            plan.outputs, values, starts, plan.in_place, strict=True
        )
    ]
