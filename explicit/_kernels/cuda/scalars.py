"""Runs a jaxpr of small arrays as one kernel of one thread."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np
from jax.extend.core import ClosedJaxpr, jaxpr_as_fun
from jaxtyping import Array

from ..graph import Graph, Node, reachable
from ..unroll import Nodes, UnsupportedPrimitiveError, unroll
from . import text
from .gpu import Gpu
from .launch import Launch

# One thread would take longer over more than XLA's own launch does.
_MOST_NUMBERS = 128
# The graph carries all of these as float64.
_TYPES = ("float64", "int64", "int32", "bool")
# A clock must land on the end of its load step, so it divides exactly.
_EXACT = {"div": "{} / {}", "rem": "fmod({}, {})", "ceil": "ceil({})", "floor": "floor({})"}


def fits(closed: ClosedJaxpr) -> bool:
    """Whether `call` can run it."""
    for kind in (*closed.in_avals, *closed.out_avals):
        if not isinstance(kind, jax.core.ShapedArray) or kind.dtype.name not in _TYPES:
            return False
        if kind.size > _MOST_NUMBERS:
            return False
    try:
        return not closed.effects and all(isinstance(x, np.ndarray) for x in _unrolled(closed)[1])
    except UnsupportedPrimitiveError:
        return False


def call(gpu: Gpu, closed: ClosedJaxpr, operands: Sequence[Any]) -> list[Array]:
    """Derivatives are those of the jaxpr itself, which XLA drops where there are none."""
    arguments, outputs = _unrolled(closed)
    values = jaxpr_as_fun(closed)(*operands)
    given = {tuple(nodes.flat) for nodes in arguments} | {()}
    written = {j: nodes for j, nodes in enumerate(outputs) if tuple(nodes.flat) not in given}
    if not written:
        return values
    nodes = reachable(node for output in written.values() for node in output.flat)
    read = sorted({node.detail[0] for node in nodes if node.operation == "load"})
    types = {j: jax.ShapeDtypeStruct(values[j].shape, values[j].dtype) for j in written}
    pointers = {f"in{k}": f"const {text.C_TYPES[closed.in_avals[k].dtype.name]}" for k in read}  # type: ignore[attr-defined]
    pointers |= {f"out{j}": text.C_TYPES[kind.dtype.name] for j, kind in types.items()}
    statements = {node: [text.definition(node, _expression(node))] for node in nodes}
    for j, output in written.items():
        for k, node in enumerate(output.flat):
            statements[node].append(f"out{j}[{k}] = t{node.number};")
    body = [statement for own in statements.values() for statement in own]
    kernel = text.kernel("bookkeeping", np.dtype(float), pointers, body)
    launch = Launch(gpu, kernel, 1, tuple(types.values()))
    results = launch(*(jax.lax.stop_gradient(operands[k]) for k in read))
    for j, result in zip(written, results, strict=True):
        is_real = result.dtype.kind == "f"
        values[j] = _with_derivative_of(values[j], result) if is_real else result
    return values


def _unrolled(closed: ClosedJaxpr) -> tuple[list[Nodes], list[Nodes]]:
    graph = Graph()

    def loaded(index: int, kind: Any) -> Nodes:
        nodes = [graph.node("load", detail=(index, k)) for k in range(kind.size)]
        if kind.dtype == bool:
            nodes = [graph.node("ne", node, graph.constant(0.0)) for node in nodes]
        return np.array(nodes, dtype=object).reshape(kind.shape)

    arguments = [loaded(*numbered) for numbered in enumerate(closed.in_avals)]
    rules: dict[str, Callable[..., Node]] = {name: partial(graph.node, name) for name in _EXACT}
    return arguments, unroll(graph, closed, arguments, rules)


def _expression(node: Node) -> str:
    if node.is_constant:
        return text.constant(node.detail)
    if node.operation == "load":
        return "in{}[{}]".format(*node.detail)
    form = _EXACT.get(node.operation) or text.EXPRESSIONS[node.operation]
    return form.format(*(f"t{argument.number}" for argument in node.arguments))


@jax.custom_jvp
def _with_derivative_of(twin: Array, value: Array) -> Array:
    return value


def _tangent_of_twin(primals: Any, tangents: Any) -> tuple[Array, Array]:
    return primals[1], tangents[0]


_with_derivative_of.defjvp(_tangent_of_twin, symbolic_zeros=True)
