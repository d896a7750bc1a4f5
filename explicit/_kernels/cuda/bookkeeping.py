"""Gathers the arithmetic on small arrays between a step's kernels into as few launches as it can.

That is the clock, the sections' work and the zeroing of totals. XLA would launch each on its own.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import jax
from jax.extend.core import ClosedJaxpr, Jaxpr, JaxprEqn, Literal, Var, jaxpr_as_fun

from . import scalars
from .gpu import Gpu


def with_joint_bookkeeping(gpu: Gpu, step: Callable[..., Any], fixed: Any, state: Any) -> Any:
    """`step(fixed, state)`, for trees of arrays. Only the `state` changes from call to call."""
    closed, shapes = jax.make_jaxpr(step, return_shape=True)(fixed, state)
    whole = closed.jaxpr
    given = [*closed.consts, *jax.tree.leaves((fixed, state))]
    values = dict(zip((*whole.constvars, *whole.invars), given, strict=True))
    phases = _phases(whole, _joined(whole, whole.invars[len(jax.tree.leaves(fixed)) :]))
    for number, equations in sorted(phases.items()):
        later = [one for after, others in phases.items() if after > number for one in others]
        wanted = {*_variables(whole.outvars), *(v for one in later for v in _variables(one.invars))}
        part = _part(whole, equations, wanted.__contains__)
        operands = [values[variable] for variable in part.jaxpr.invars]
        results = scalars.call(gpu, part, operands) if number % 2 else jaxpr_as_fun(part)(*operands)
        values.update(zip(part.jaxpr.outvars, results, strict=True))  # type: ignore[arg-type]
    leaves = [v.val if isinstance(v, Literal) else values[v] for v in whole.outvars]
    return jax.tree.unflatten(jax.tree.structure(shapes), leaves)


def _joined(whole: Jaxpr, state: Sequence[Var]) -> list[bool]:
    """Whether each equation belongs to the bookkeeping.

    What is the same in every step is left to XLA, which does it once, unless only the bookkeeping
    reads it. A copy is made anew in every step, since a kernel adds to it.
    """
    changing = set(state)
    for equation in whole.eqns:
        if equation.primitive is jax.lax.copy_p or changing & set(_variables(equation.invars)):
            changing.update(equation.outvars)
    joined, read_elsewhere = [], set(_variables(whole.outvars))
    for equation in reversed(whole.eqns):
        is_left = any(v in read_elsewhere and v not in changing for v in equation.outvars)
        joined.append(not is_left and scalars.fits(_part(whole, [equation], lambda _: True)))
        if not joined[-1]:
            read_elsewhere.update(_variables(equation.invars))
    return joined[::-1]


def _phases(whole: Jaxpr, joined: Sequence[bool]) -> dict[int, list[JaxprEqn]]:
    """Each equation comes as early as it can: joined ones in odd phases, and the others in even."""
    phases: dict[int, list[JaxprEqn]] = defaultdict(list)
    made_in: dict[Var, int] = {}
    for equation, is_joined in zip(whole.eqns, joined, strict=True):
        ready = max((made_in.get(v, 0) for v in _variables(equation.invars)), default=0)
        phase = ready + (ready % 2 != is_joined)
        phases[phase].append(equation)
        made_in.update(dict.fromkeys(equation.outvars, phase))
    return phases


def _part(whole: Jaxpr, equations: list[JaxprEqn], is_wanted: Callable[[Var], bool]) -> ClosedJaxpr:
    made = dict.fromkeys(v for equation in equations for v in equation.outvars)
    read = dict.fromkeys(v for one in equations for v in _variables(one.invars) if v not in made)
    part = whole.replace(
        constvars=[],
        invars=list(read),
        outvars=list(filter(is_wanted, made)),
        eqns=equations,
        effects={effect for equation in equations for effect in equation.effects},
    )
    return ClosedJaxpr(part, [])


def _variables(atoms: Sequence[Any]) -> list[Var]:
    return [atom for atom in atoms if not isinstance(atom, Literal)]
