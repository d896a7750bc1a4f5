"""Probes as arrays."""

from abc import abstractmethod
from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._errors import require
from .._model.model import Model
from .._model.probes import Displacement, Section, Strain
from .._model.selection import one_per_node
from .._small import Scalar
from .layout import Layout
from .sections import section_names


class Fields(NamedTuple):
    displacement: Array
    reaction: Array
    section_force: Array


class Gauge(eqx.Module):
    name: str = eqx.field(static=True)

    @abstractmethod
    def read(self, fields: Fields) -> Scalar: ...


class _WeightedSum(Gauge):
    rows: Any
    weights: Any
    field: str = eqx.field(static=True)

    def read(self, fields: Fields) -> Scalar:
        return jnp.sum(getattr(fields, self.field)[self.rows] * self.weights)


class _GreatestStrain(Gauge):
    rows: Any
    spans: Any

    def read(self, fields: Fields) -> Scalar:
        spans = (
            self.spans + fields.displacement[self.rows[:, 1]] - fields.displacement[self.rows[:, 0]]
        )
        return jnp.abs(jnp.log((spans**2).sum(1) / (self.spans**2).sum(1))).max() / 2


def gauges(model: Model, points: NDArray[np.float64], layout: Layout) -> tuple[Gauge, ...]:
    def gauge(name: str, probe: Any) -> Gauge:
        user = f"The probe {name!r}"
        if isinstance(probe, Section):
            return _WeightedSum(name, section_names(model.probes).index(name), 1.0, "section_force")
        if isinstance(probe, Strain):
            rows = layout.rows(probe.pairs, False, user)
            spans = points[probe.pairs[:, 1]] - points[probe.pairs[:, 0]]
            require(spans.any(1).all(), f"{user} has a gauge of no length; pair distinct points.")
            return _GreatestStrain(name, rows, spans)
        rows = layout.rows(probe.nodes, probe.direction.rotation, user)
        field, weights = "reaction", 1.0
        if isinstance(probe, Displacement):
            field, weights = (
                "displacement",
                1 / len(rows) if probe.weights is None else probe.weights,
            )
        vectors = np.outer(one_per_node("weights", weights, probe.nodes), probe.direction.vector)
        return _WeightedSum(name, rows, vectors, field)

    return tuple(gauge(name, probe) for name, probe in model.probes.items())
