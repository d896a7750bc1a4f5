"""Proves that a C++ compiler can build and run a kernel, before the fused back end is promised."""

from contextlib import suppress
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from ..host import cache_folder
from . import fused
from .plan import ROW_WIDTH, Plan, Role, Slot
from .toolchain import Toolchain, ToolchainError


@cache
def prove(toolchain: Toolchain, real: np.dtype[Any]) -> None:
    """Raises `ToolchainError` if it cannot. A success is remembered for this compiler and CPU."""
    toolchain.thread_pool()
    stamp = cache_folder("proofs") / toolchain.key(f"fused {real}")
    if not stamp.exists():
        _run_kernel(toolchain, real)
    with suppress(OSError):
        stamp.touch()


def _logarithms(row: Array) -> list[Array]:
    return [jnp.log(row), jnp.sqrt(row).sum()]


def _run_kernel(toolchain: Toolchain, real: np.dtype[Any]) -> None:
    lanes, row = toolchain.lanes(real.itemsize), (1, ROW_WIDTH)
    inputs, outputs = (
        (Slot(Role.GATHERED, row),),
        (Slot(Role.SCATTERED, row), Slot(Role.SUMMED, ())),
    )
    plan = Plan("proof", _logarithms, inputs, outputs, (None, None), real, lanes, 1)
    target = fused.build(plan, toolchain)
    rows = np.arange(lanes, dtype=np.int32).reshape(1, 1, lanes)
    field = np.arange(1, 1 + lanes * ROW_WIDTH, dtype=real).reshape(lanes, ROW_WIDTH)
    call = jax.jit(lambda *arrays: fused.call(target, 1, plan, *arrays))
    with jax.core.eval_context(), jax.transfer_guard("allow"):
        added, total = jax.device_get(call(np.int32(lanes), rows, [field], [field, np.zeros(())]))
    if not (np.allclose(added, field + np.log(field)) and np.isclose(total, np.sqrt(field).sum())):
        raise ToolchainError(f"{toolchain.command[0]} builds kernels that give wrong numbers")
