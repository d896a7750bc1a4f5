"""Experiments as one least-squares problem in the fitted parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from ._data import Measurement
from ._parameters import Floats, Scaling

Simulate = Callable[[Mapping[str, Any]], tuple[Array, Array]]
# The step of the finite differences, as a share of a parameter's range.
_NUDGE = 4e-3


@dataclass(frozen=True)
class Experiment:
    """`simulate` takes the parameters by name and returns the curve (x, y), all in JAX.

    Where its run has failed, y is NaN. If `adapt` is given, the fit calls it now and then with
    plain numbers. It returns a new `simulate` if these values need one, such as a longer run.
    """

    simulate: Simulate
    data: Measurement
    adapt: Callable[[Mapping[str, float]], Simulate | None] | None = None


class _Compiled:
    def __init__(self, simulate: Simulate, data: Measurement, names: Sequence[str]) -> None:
        def outcome(values: Array) -> tuple[Array, Array, Array]:
            x, y = simulate(dict(zip(names, values, strict=True)))
            return data.residuals(x, y), x, y

        def loss(values: Array) -> Array:
            return jnp.sum(outcome(values)[0] ** 2)

        self.outcome, self.loss_and_gradient = jax.jit(outcome), jax.jit(jax.value_and_grad(loss))


class Problem:
    """The loss is the mean over the experiments of their mean square errors."""

    def __init__(self, experiments: Sequence[Experiment], scaling: Scaling) -> None:
        self.experiments, self.scaling, self.rollouts = experiments, scaling, 0
        self.chaotic = False
        self._compiled = [_Compiled(one.simulate, one.data, scaling.names) for one in experiments]

    def adapt(self, values: Floats) -> bool:
        """Whether any experiment has changed to suit these values."""
        changed, named = False, dict(zip(self.scaling.names, map(float, values), strict=True))
        for k, one in enumerate(self.experiments):
            if one.adapt is not None:
                self.rollouts += 1
                if simulate := one.adapt(named):
                    self._compiled[k], changed = (
                        _Compiled(simulate, one.data, self.scaling.names),
                        True,
                    )
        return changed

    def outcomes(self, values: Floats) -> list[tuple[Floats, ...]]:
        """Each experiment's residuals, x and y."""
        self.rollouts += len(self._compiled)
        return [tuple(map(np.asarray, one.outcome(values))) for one in self._compiled]

    def residuals(self, values: Floats) -> Floats:
        return np.concatenate([one[0] for one in self.outcomes(values)]) / np.sqrt(
            len(self._compiled)
        )

    def loss(self, values: Floats) -> float:
        return float(np.sum(self.residuals(values) ** 2))

    def loss_and_gradient(self, values: Floats) -> tuple[float, Floats]:
        self.rollouts += len(self._compiled)
        losses, gradients = zip(
            *(one.loss_and_gradient(values) for one in self._compiled), strict=True
        )
        return float(np.mean(losses)), np.mean(gradients, axis=0)

    def jacobian(self, values: Floats) -> tuple[Floats, Floats]:
        """The residuals, and their change with each parameter's share of its range.

        It only scales the search and the error bars, so one plain run a parameter is enough; a
        forward derivative would cost three.
        """
        shares, residuals, columns = self.scaling.shares(values), self.residuals(values), []
        for unit, inward in zip(
            np.eye(len(values)), np.where(shares < 0.5, _NUDGE, -_NUDGE), strict=True
        ):
            column = np.zeros_like(residuals)
            for step in (inward, -inward):
                change = (
                    self.residuals(self.scaling.at_shares(shares + step * unit)) - residuals
                ) / step
                if np.isfinite(change).all():
                    column = change
                    break
            columns.append(column)
        return residuals, np.stack(columns, axis=1)
