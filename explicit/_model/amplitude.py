"""How a load or a motion varies through its load step."""

from collections.abc import Sequence
from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from .._errors import require, require_finite

_POWERS = 6
_STRAIGHT = np.array([1.0, 0, 0, 0, 0, 0])
# The quintic that starts and ends without velocity or acceleration.
_SMOOTH = np.array([0.0, 0, 10, -15, 6, 0])


class Amplitude(eqx.Module):
    """A factor against the fraction of the load step that has passed, from 0 to 1.

    Make one with `ramp`, `constant`, `linear` or `smooth`. It stays level outside its points.

    >>> float(Amplitude.linear([(0, 0), (0.5, 2), (1, 0)])(0.75))
    1.0
    """

    # The value is `_first` plus one polynomial for each piece, of the share of it that has passed.
    _first: Any
    _starts: Any
    _spans: Any
    _coefficients: Any

    @staticmethod
    def ramp() -> "Amplitude":
        """From 0 to 1 over the step, starting and ending at rest."""
        return Amplitude.smooth([(0, 0), (1, 1)])

    @staticmethod
    def constant(value: float = 1.0) -> "Amplitude":
        return Amplitude.linear([(0, value), (1, value)])

    @staticmethod
    def linear(points: Sequence[tuple[float, float]]) -> "Amplitude":
        """Straight lines through (fraction of the step, value) points."""
        return _through(points, _STRAIGHT)

    @staticmethod
    def smooth(points: Sequence[tuple[float, float]]) -> "Amplitude":
        """Through (fraction of the step, value) points, coming to rest at each."""
        return _through(points, _SMOOTH)

    def __call__(self, fraction: Any) -> Array:
        share = jnp.clip((fraction - self._starts) / self._spans, 0.0, 1.0)
        value = jnp.zeros_like(share)
        for power in reversed(range(_POWERS)):
            value = (value + self._coefficients[..., power]) * share
        return jnp.asarray(self._first + value.sum(-1))


def _through(points: Sequence[tuple[float, float]], shape: Any) -> Amplitude:
    require_finite("An amplitude's point", points)
    table = np.asarray(points, float)
    require(
        table.ndim == 2 and table.shape[1] == 2 and len(table) > 1,
        "An amplitude needs at least two (fraction of the step, value) points.",
    )
    times, values = table.T
    require(
        times[0] >= 0 and times[-1] <= 1 and (np.diff(times) > 0).all(),
        "An amplitude's times are fractions of its load step: they must rise from 0 to at most 1.",
    )
    # Level pieces fill the step, so that the integral runs over all of it.
    edges = np.unique(np.r_[0.0, times, 1.0])
    levels = np.interp(edges, times, values)
    return Amplitude(levels[0], edges[:-1], np.diff(edges), np.diff(levels)[:, None] * shape)


def start_value(amplitude: Amplitude) -> float:
    return float(amplitude._first)


def integral(amplitude: Amplitude) -> Amplitude:
    """From the start of the step, over its fraction."""
    coefficients, spans = amplitude._coefficients, amplitude._spans
    levels = amplitude._first + np.r_[0, np.cumsum(coefficients.sum(1))[:-1]]
    raised = np.c_[levels, coefficients[:, :-1]] / np.arange(1, _POWERS + 1)
    return Amplitude(0.0, amplitude._starts, spans, raised * spans[:, None])


def piece_count(amplitude: Amplitude) -> int:
    return len(amplitude._spans)


def stack(amplitudes: Sequence[Amplitude], count: int, pieces: int) -> Amplitude:
    """One amplitude that evaluates to `count` values; those past the given ones are zero."""
    first, starts, spans = np.zeros(count), np.zeros((count, pieces)), np.ones((count, pieces))
    coefficients = np.zeros((count, pieces, _POWERS))
    for k, one in enumerate(amplitudes):
        used = piece_count(one)
        first[k], starts[k, :used], spans[k, :used] = one._first, one._starts, one._spans
        coefficients[k, :used] = one._coefficients
    return Amplitude(first, starts, spans, coefficients)
