"""Derivatives of compiled kernels, as compiled kernels of `jax.jvp` and `jax.vjp` of the same function.

A kernel's tangent is one linear primitive. Evaluated, it runs the forward derivative kernel;
transposed, the reverse one, in which a gather has become a scatter and a shared value a sum.
"""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
from jax.custom_derivatives import SymbolicZero, zero_from_primal
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir
from jaxtyping import Array

from .plan import Plan, Role, Slot

Runner = Callable[..., list[Array]]
_TRANSPOSED = {
    Role.SHARED: Role.SUMMED,
    Role.SUMMED: Role.SHARED,
    Role.GATHERED: Role.SCATTERED,
    Role.SCATTERED: Role.GATHERED,
    Role.PER_ITEM: Role.PER_ITEM,
    Role.PER_ROW: Role.PER_ROW,
}


@dataclass(frozen=True)
class _Linearised:
    """The operands are the count, the rows, the inputs, the tangents of the `varied` inputs, and
    those of the starts of the `started` outputs. The results are the tangents of `outputs`."""

    run: Runner
    plan: Plan
    varied: tuple[int, ...]
    started: tuple[int, ...]
    types: tuple[Any, ...]

    @property
    def outputs(self) -> list[int]:
        return _differentiable(self.plan)

    def split(self, operands: Sequence[Any]) -> tuple[Any, Any, Any, Any]:
        inputs_end = 2 + len(self.plan.inputs)
        tangents_end = inputs_end + len(self.varied)
        return (
            operands[:2],
            operands[2:inputs_end],
            operands[inputs_end:tangents_end],
            operands[tangents_end:],
        )


def _differentiable(plan: Plan) -> list[int]:
    return [j for j, slot in enumerate(plan.outputs) if slot.role is not Role.LARGEST]


def differentiable(run: Runner, plan: Plan, *arrays: Any) -> list[Array]:
    """`run(plan, *arrays)`, with derivatives by `run` on derived plans."""
    call = jax.custom_jvp(partial(run, plan))

    def jvp(primals: Any, tangents: Any) -> tuple[list[Array], list[Any]]:
        results = differentiable(run, _keeping_inputs(plan), *primals)
        given = [
            {k: t for k, t in enumerate(group) if t is not None and not isinstance(t, SymbolicZero)}
            for group in tangents[2:]
        ]
        outputs = _differentiable(plan)
        inputs, starts = given[0], {j: t for j, t in given[1].items() if j in outputs}
        types = tuple(jax.core.ShapedArray(results[j].shape, results[j].dtype) for j in outputs)
        linearised = _Linearised(run, plan, tuple(inputs), tuple(starts), types)
        operands = *primals[:2], *primals[2], *inputs.values(), *starts.values()
        found = dict(zip(outputs, _tangent_p.bind(*operands, linearised=linearised), strict=True))
        return results, [
            found.get(j, zero_from_primal(r, symbolic_zeros=True)) for j, r in enumerate(results)
        ]

    call.defjvp(jvp, symbolic_zeros=True)
    return call(*arrays)


@cache
def _keeping_inputs(plan: Plan) -> Plan:
    """The derivative needs the inputs again, so writing over them would only force a copy."""
    pairs = zip(plan.outputs, plan.in_place, strict=True)
    in_place = tuple(source if slot.role.accumulates else None for slot, source in pairs)
    return plan if in_place == plan.in_place else dataclasses.replace(plan, in_place=in_place)


def _restricted(
    plan: Plan, varied: Sequence[int], inputs: Sequence[Array]
) -> Callable[..., list[Array]]:
    """The item function of its varied inputs alone."""

    def function(*values: Array) -> list[Array]:
        replaced = dict(zip(varied, values, strict=True))
        results = plan.function(*(replaced.get(i, value) for i, value in enumerate(inputs)))
        return [results[j] for j in _differentiable(plan)]

    return function


@cache
def _forward_plan(plan: Plan, varied: tuple[int, ...]) -> Plan:
    count, outputs = len(plan.inputs), _differentiable(plan)

    def function(*arrays: Array) -> list[Array]:
        primals = tuple(arrays[i] for i in varied)
        return jax.jvp(_restricted(plan, varied, arrays[:count]), primals, arrays[count:])[1]

    sources = [plan.in_place[j] for j in outputs]
    return dataclasses.replace(
        plan,
        name=f"the tangent of {plan.name}",
        function=function,
        inputs=(*plan.inputs, *(plan.inputs[i] for i in varied)),
        outputs=tuple(plan.outputs[j] for j in outputs),
        in_place=tuple(count + varied.index(i) if i in varied else None for i in sources),
    )


@cache
def _reverse_plan(plan: Plan, varied: tuple[int, ...]) -> Plan:
    count, outputs = len(plan.inputs), _differentiable(plan)

    def function(*arrays: Array) -> list[Array]:
        pullback = jax.vjp(_restricted(plan, varied, arrays[:count]), *(arrays[i] for i in varied))[
            1
        ]
        return list(pullback(list(arrays[count:])))

    def transposed(slot: Slot) -> Slot:
        return Slot(_TRANSPOSED[slot.role], slot.shape)

    sources = [plan.in_place[j] for j in outputs]
    return dataclasses.replace(
        plan,
        name=f"the adjoint of {plan.name}",
        function=function,
        inputs=(*plan.inputs, *(transposed(plan.outputs[j]) for j in outputs)),
        outputs=tuple(transposed(plan.inputs[i]) for i in varied),
        in_place=tuple(count + sources.index(i) if i in sources else None for i in varied),
        # What padding computes must not reach the parameters that it was copied from.
        clears_padding=True,
    )


def _starts(plan: Plan, given: dict[int, Array], types: Sequence[Any]) -> list[Array | None]:
    return [
        given.get(k, jnp.zeros(kind.shape, kind.dtype))
        if slot.role.accumulates and source is None
        else None
        for k, (slot, source, kind) in enumerate(
            zip(plan.outputs, plan.in_place, types, strict=True)
        )
    ]


def _tangent(*operands: Array, linearised: _Linearised) -> list[Array]:
    items, inputs, tangents, starts = linearised.split(operands)
    plan = _forward_plan(linearised.plan, linearised.varied)
    given = dict(zip(map(linearised.outputs.index, linearised.started), starts, strict=True))
    return linearised.run(
        plan, *items, [*inputs, *tangents], _starts(plan, given, linearised.types)
    )


def _transpose(cotangents: Sequence[Any], *operands: Any, linearised: _Linearised) -> list[Any]:
    items, inputs, tangents, _ = linearised.split(operands)
    cotangents = [ad.instantiate_zeros(cotangent) for cotangent in cotangents]
    plan, pulled = _reverse_plan(linearised.plan, linearised.varied), []
    if linearised.varied:
        starts = _starts(plan, {}, [t.aval if ad.is_undefined_primal(t) else t for t in tangents])
        pulled = linearised.run(plan, *items, [*inputs, *cotangents], starts)
    passed = [cotangents[linearised.outputs.index(j)] for j in linearised.started]
    return [None] * (2 + len(inputs)) + pulled + passed


@dataclass(frozen=True)
class _Batched:
    """A runner for a batch. `axes` are those of the count, the rows and the primal inputs."""

    run: Runner
    axes: tuple[int | None, ...]

    def __call__(self, plan: Plan, *arrays: Any) -> list[Array]:
        inputs = [*self.axes[2:], *[0] * (2 + len(plan.inputs) - len(self.axes))]
        return jax.vmap(partial(self.run, plan), (*self.axes[:2], inputs, 0))(*arrays)


def _batched(
    operands: Sequence[Array], axes: Sequence[int | None], linearised: _Linearised
) -> tuple[list[Array], list[int]]:
    """Every tangent gets the batch's axis, so that the primitive can still be transposed."""
    size = next(x.shape[axis] for x, axis in zip(operands, axes, strict=True) if axis is not None)
    primals = 2 + len(linearised.plan.inputs)
    tangents = [
        jnp.broadcast_to(x, (size, *x.shape)) if axis is None else jnp.moveaxis(x, axis, 0)
        for x, axis in zip(operands[primals:], axes[primals:], strict=True)
    ]
    wider = dataclasses.replace(
        linearised,
        run=_Batched(linearised.run, tuple(axes[:primals])),
        types=tuple(jax.core.ShapedArray((size, *t.shape), t.dtype) for t in linearised.types),
    )
    return _tangent_p.bind(*operands[:primals], *tangents, linearised=wider), [0] * len(wider.types)


_tangent_p = Primitive("tearout_kernel_tangent")
_tangent_p.multiple_results = True
_tangent_p.def_impl(_tangent)
_tangent_p.def_abstract_eval(lambda *_, linearised: linearised.types)
mlir.register_lowering(_tangent_p, mlir.lower_fun(_tangent, multiple_results=True))
ad.primitive_transposes[_tangent_p] = _transpose
batching.primitive_batchers[_tangent_p] = _batched
