"""Calls the compiled contact search, on the fused back end."""

from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import Backend, Scalar

from ._search import FACING, Capacity, Found
from ._surface import Surface

_SOURCE = f"#define FACING {FACING}\n" + Path(__file__).with_name("search.cc").read_text()


def fused_search(
    backend: Backend,
    surface: Surface,
    capacity: Capacity,
    reference: Array,
    positions: Array,
    alive: Array,
    skin: Scalar,
    old_keys: Array,
) -> Found:
    nodes, facets = surface
    arguments = [
        (float, [reference, positions]),
        (bool, [alive]),
        (float, [skin]),
        (np.int64, [old_keys]),
        (np.int32, [nodes.side, nodes.body]),
        (float, [nodes.half_thickness]),
        (bool, [nodes.any_direction]),
        (np.int64, [nodes.shuns]),
        (np.int32, [facets.corners, facets.side]),
        (np.int64, [facets.element, facets.neighbour, facets.shuns]),
        (float, [facets.half_thickness, *facets.reach]),
    ]
    results = [
        jax.ShapeDtypeStruct((capacity.pairs,), np.int64),
        jax.ShapeDtypeStruct((1,), np.int64),
        jax.ShapeDtypeStruct((len(positions),), bool),
        jax.ShapeDtypeStruct((capacity.pairs,), np.int32),
    ]
    target = backend.native(_SOURCE)
    keys, count, bare, places = jax.ffi.ffi_call(target, results, vmap_method="sequential")(
        *(jnp.asarray(array, dtype) for dtype, arrays in arguments for array in arrays),
        threads=np.int32(backend.threads),
    )
    return Found(keys, jnp.pad(count, (len(capacity) - 1, 0)), bare, places)
