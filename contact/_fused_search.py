"""Calls the compiled contact searches, on the fused back end."""

from functools import cache
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from explicit.extend import Backend

from ._crossing import LEAST_SINE
from ._grid import Capacity, Found
from ._ridge_search import NEARNESS
from ._search import FACING, WALL_REACH
from ._surface import Surface

_CONSTANTS = {
    "FACING": FACING,
    "WALL_REACH": WALL_REACH,
    "LEAST_SINE": LEAST_SINE,
    "NEARNESS": NEARNESS,
}


def fused_search(backend: Backend, surface: Surface, capacity: Capacity, *moment: Any) -> Found:
    """`moment` is as the last five arguments of `search`."""
    nodes, facets, _ = surface
    arguments = [
        (np.int32, [nodes.side, nodes.body]),
        (float, [nodes.half_thickness, nodes.arms]),
        (np.int64, [nodes.shuns]),
        (np.int32, [facets.corners, facets.side]),
        (np.int64, [facets.element, facets.neighbour, facets.shuns]),
        (float, [facets.half_thickness, *facets.reach]),
    ]
    return _call(backend, "search.cc", capacity, len(nodes.side), moment, arguments)


def fused_ridge_search(
    backend: Backend, surface: Surface, capacity: Capacity, *moment: Any
) -> Found:
    nodes, _, ridges = surface
    arguments = [
        (np.int32, [nodes.body]),
        (float, [nodes.half_thickness]),
        (np.int32, [ridges.corners, ridges.side]),
        (np.int64, [ridges.element, ridges.shuns]),
        (float, [ridges.length]),
    ]
    return _call(backend, "ridge_search.cc", capacity, len(ridges.side), moment, arguments)


@cache
def _source(name: str) -> str:
    constants = "".join(f"#define {key} {value}\n" for key, value in _CONSTANTS.items())
    return constants + "".join(
        Path(__file__).with_name(one).read_text() for one in ("grid.h", name)
    )


def _call(
    backend: Backend, name: str, capacity: Capacity, points: int, moment: Any, arguments: Any
) -> Found:
    results = [
        jax.ShapeDtypeStruct((capacity.pairs,), np.int64),
        jax.ShapeDtypeStruct((1,), np.int64),
        jax.ShapeDtypeStruct((points,), bool),
        jax.ShapeDtypeStruct((capacity.pairs,), np.int32),
    ]
    target = backend.native(_source(name))
    keys, count, bare, places = jax.ffi.ffi_call(target, results, vmap_method="sequential")(
        *map(jnp.asarray, moment, (float, float, bool, float, np.int64)),
        *(jnp.asarray(array, dtype) for dtype, arrays in arguments for array in arrays),
        threads=np.int32(backend.threads),
    )
    return Found(keys, jnp.pad(count, (len(capacity) - 1, 0)), bare, places)
