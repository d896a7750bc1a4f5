"""Nonlinear kinematic hardening (Armstrong and Frederick, 1966; Chaboche, 1986).

The return mapping works on the stress less the backstresses, with their moduli added to the
elastic ones. Their recall follows as a step of its own, which explicit steps are short enough for.
"""

import equinox as eqx
from jaxtyping import Array

from .._errors import require, require_range
from .._small import Real
from .hardening import as_vector


class Chaboche(eqx.Module):
    """Backstresses that each grow at their `modulus` at first, and saturate at `modulus / rate`.

    Give numbers, or sequences with one entry a backstress. The material's `hardening` is then the
    size of the yield surface alone.
    """

    modulus: Real = eqx.field(converter=as_vector)
    rate: Real = eqx.field(converter=as_vector)

    def __check_init__(self) -> None:
        require(
            self.modulus.shape == self.rate.shape
            and self.rate.ndim == 1
            and 0 < len(self.rate) <= 8,
            "Give one Chaboche rate for each modulus, for one to eight backstresses.",
        )
        require_range("A Chaboche modulus", self.modulus, closed=True)
        require_range("A Chaboche rate", self.rate, closed=True)


def total_modulus(law: Chaboche | None) -> Real:
    return 0.0 if law is None else law.modulus.sum()


def advance(
    law: Chaboche, backstress: Array, direction: Array, increment: Array
) -> tuple[Array, Array]:
    """The sum of the backstresses at the end of the return, and each of them after its recall.

    `direction` is the relative stress over the flow stress.
    """
    modulus, rate = (a.reshape(-1, *[1] * direction.ndim) for a in (law.modulus, law.rate))
    grown = backstress + modulus * (increment * direction)
    return grown.sum(0), grown / (1 + rate * increment)
