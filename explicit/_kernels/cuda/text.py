"""The CUDA text of a graph's nodes, and of the kernel round them."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..graph import Node

THREADS_PER_BLOCK = 128
C_TYPES = {
    "float64": "double",
    "float32": "float",
    "int64": "long long",
    "int32": "int",
    "bool": "bool",
}
EXPRESSIONS = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "neg": "-{}",
    "reciprocal": "1 / {}",
    "rsqrt": "rsqrt({})",
    "max": "fmax({}, {})",
    "min": "fmin({}, {})",
    "abs": "fabs({})",
    "sqrt": "sqrt({})",
    "exp": "exp({})",
    "log": "log({})",
    "trunc": "trunc({})",
    "select": "{} ? {} : {}",
    "lt": "{} < {}",
    "le": "{} <= {}",
    "eq": "{} == {}",
    "ne": "{} != {}",
    "and": "{} & {}",
    "or": "{} | {}",
    "not": "!{}",
}


def constant(value: float | bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if math.isfinite(value):
        return f"Real({value!r})"
    # NVRTC has no names for these.
    return f"Real(__longlong_as_double({np.float64(value).view(np.int64)}LL))"


def definition(node: Node, expression: str) -> str:
    return f"const {'bool' if node.is_truth else 'Real'} t{node.number} = {expression};"


def kernel(name: str, real: np.dtype[Any], pointers: Mapping[str, str], body: Sequence[str]) -> str:
    """`pointers` has the type that each argument points to, by its name: operands, then results."""
    arguments = ["Sizes sizes", *(f"{kind}* __restrict__ {at}" for at, kind in pointers.items())]
    entry = "tearout_" + re.sub(r"\W+", "_", name, flags=re.ASCII)
    return "\n".join(
        [
            f"typedef {C_TYPES[real.name]} Real;",
            _frame(),
            # Content with one block on a core, the assembler takes registers rather than spill.
            f'extern "C" __global__ void __launch_bounds__({THREADS_PER_BLOCK}, 1)',
            f"{entry}({', '.join(arguments)}) {{",
            *(f"{at} += start_of_member(sizes, {k});" for k, at in enumerate(pointers)),
            *body,
            "}\n",
        ]
    )


def entry_of(source: str) -> str:
    return re.findall(r"(?m)^(tearout_\w+)\(", source)[0]


@cache
def _frame() -> str:
    return Path(__file__).with_name("frame.h").read_text()
