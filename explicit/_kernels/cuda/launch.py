"""A kernel's launch as a JAX primitive. Under `jax.vmap`, one launch serves the whole batch."""

import dataclasses
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Jaxpr, Primitive, jaxprs_in_params
from jax.interpreters import batching, mlir
from jaxtyping import Array

from . import text
from .gpu import Gpu


@dataclass(frozen=True, repr=False)
class Launch:
    gpu: Gpu
    kernel: str
    # The threads that one member of a batch needs, and the types of its results.
    capacity: int
    types: tuple[jax.ShapeDtypeStruct, ...]
    # (operand, result) for those that share their memory.
    aliases: tuple[tuple[int, int], ...] = ()
    # The shape of the batch. The results start with it, and so do the `batched` operands.
    batch: tuple[int, ...] = ()
    batched: frozenset[int] = frozenset()

    def __repr__(self) -> str:
        return self.name

    def __call__(self, *operands: Any) -> list[Array]:
        return launch_p.bind(*operands, launch=self)

    @property
    def name(self) -> str:
        return text.entry_of(self.kernel)

    @property
    def source(self) -> str:
        return f"#define BATCHED {int(bool(self.batch))}\n{self.kernel}"

    @property
    def threads_per_block(self) -> int:
        return 1 if self.capacity == 1 else text.THREADS_PER_BLOCK

    @property
    def blocks_per_member(self) -> int:
        return math.ceil(self.capacity / self.threads_per_block)

    @property
    def blocks(self) -> int:
        return self.blocks_per_member * math.prod(self.batch)

    @property
    def results(self) -> list[Any]:
        return [jax.core.ShapedArray((*self.batch, *one.shape), one.dtype) for one in self.types]


def launches_in(jaxpr: Jaxpr) -> Iterator[Launch]:
    for equation in jaxpr.eqns:
        if equation.primitive is launch_p:
            yield equation.params["launch"]
        for inner in jaxprs_in_params(equation.params):
            yield from launches_in(inner)


def lower_for(platform: str, caller: Callable[[Launch], Callable[..., Any]]) -> None:
    """`caller` gives a `jax.ffi.ffi_call` that lacks only its types and aliases."""

    def call(*operands: Array, launch: Launch) -> Sequence[Array]:
        members = math.prod(launch.batch)
        strides = [x.size // members * (k in launch.batched) for k, x in enumerate(operands)]
        strides += [one.size for one in launch.types]
        sizes = np.array([launch.capacity, launch.blocks_per_member, *strides], np.int64)
        aliases = {1 + operand: result for operand, result in launch.aliases}
        return caller(launch)(launch.results, input_output_aliases=aliases)(sizes, *operands)

    mlir.register_lowering(launch_p, mlir.lower_fun(call, multiple_results=True), platform=platform)


@cache
def _ptx_call(launch: Launch) -> Callable[..., Any]:
    """XLA passes the operands and then the results, each as a pointer."""
    settings = {
        "name": launch.name,
        "kernel_type": "ptx",
        "kernel_data": launch.gpu.nvrtc.ptx(launch.source, launch.gpu.architecture),
        **{"grid_x": launch.blocks, "grid_y": 1, "grid_z": 1},
        **{"block_x": launch.threads_per_block, "block_y": 1, "block_z": 1},
        "shared_mem_bytes": 0,
    }
    config = "{" + ", ".join(f"{key} = {json.dumps(v)}" for key, v in settings.items()) + "}"
    return partial(
        jax.ffi.ffi_call,
        "__gpu$xla.gpu.ptx",
        custom_call_api_version=2,
        legacy_backend_config=config,
    )


def _batched(
    operands: Sequence[Array], axes: Sequence[int | None], launch: Launch
) -> tuple[list[Array], list[int]]:
    size = next(x.shape[axis] for x, axis in zip(operands, axes, strict=True) if axis is not None)
    # Each member needs its own copy of what it writes over.
    batched = launch.batched | {operand for operand, _ in launch.aliases}
    batched |= {k for k, axis in enumerate(axes) if axis is not None}

    def spread(k: int, array: Array, axis: int | None) -> Array:
        if k not in batched:
            return array
        array = array[None] if axis is None else jnp.moveaxis(array, axis, 0)
        if k not in launch.batched:
            array = jnp.expand_dims(array, range(1, 1 + len(launch.batch)))
        return jnp.broadcast_to(array, (size, *launch.batch, *array.shape[1 + len(launch.batch) :]))

    wider = dataclasses.replace(launch, batch=(size, *launch.batch), batched=batched)
    return wider(*map(spread, range(len(axes)), operands, axes)), [0] * len(launch.types)


launch_p = Primitive("tearout_launch")
launch_p.multiple_results = True
launch_p.def_impl(jax.jit(lambda *operands, launch: launch(*operands), static_argnames="launch"))
launch_p.def_abstract_eval(lambda *_, launch: launch.results)
batching.primitive_batchers[launch_p] = _batched
lower_for("cuda", _ptx_call)
