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


def with_joint_bookkeeping(gpu: Gpu, function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)`, for trees of arrays."""
    closed, shapes = jax.make_jaxpr(function, return_shape=True)(*arguments)
    whole = closed.jaxpr
    given = [*closed.consts, *jax.tree.leaves(arguments)]
    values = dict(zip((*whole.constvars, *whole.invars), given, strict=True))
    phases = _phases(whole)
    for number, equations in sorted(phases.items()):
        later = [one for after, others in phases.items() if after > number for one in others]
        wanted = {*_variables(whole.outvars), *(v for one in later for v in _variables(one.invars))}
        part = _part(whole, equations, wanted.__contains__)
        operands = [values[variable] for variable in part.jaxpr.invars]
        results = scalars.call(gpu, part, operands) if number % 2 else jaxpr_as_fun(part)(*operands)
        values.update(zip(part.jaxpr.outvars, results, strict=True))  # type: ignore[arg-type]
    leaves = [v.val if isinstance(v, Literal) else values[v] for v in whole.outvars]
    return jax.tree.unflatten(jax.tree.structure(shapes), leaves)


def _phases(whole: Jaxpr) -> dict[int, list[JaxprEqn]]:
    """Each equation comes as early as it can: small ones in odd phases, and the others in even."""
    phases: dict[int, list[JaxprEqn]] = defaultdict(list)
    made_in: dict[Var, int] = {}
    for equation in whole.eqns:
        is_small = scalars.fits(_part(whole, [equation], lambda _: True))
        ready = max((made_in.get(v, 0) for v in _variables(equation.invars)), default=0)
        phase = ready + (ready % 2 != is_small)
        phases[phase].append(equation)
        made_in.update(dict.fromkeys(equation.outvars, phase))
    return phases


def _part(
    whole: Jaxpr, equations: list[JaxprEqn], is_wanted: Callable[[Var], bool]
) -> ClosedJaxpr:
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
