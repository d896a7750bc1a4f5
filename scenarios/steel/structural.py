"""The steels of the bearing tests, and the flow curve of Tamai, Yamashita and Kiriyama."""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

import explicit as ex
from explicit.modelling import require

YOUNG = 205e3
# The plastic work, in MPa, from which any of the steels cracks. It was chosen once, on the bearing
# specimen N1-80, whose elements are about this size.
TOUGHNESS, TOUGHNESS_SIZE = 520.0, 1.0
# The law steps up at the end of the plateau. The step is spread over this much strain.
_RAMP = 0.005


class Steel(NamedTuple):
    yield_stress: float
    tensile_strength: float
    uniform_elongation: float
    plateau: float
    # The power law starts this many yield strains before the plateau's end.
    lead: float = 5.0

    @property
    def origin(self) -> float:
        return self.plateau - self.lead * self.yield_stress / YOUNG

    @property
    def exponent(self) -> Any:
        return jnp.log1p(self.uniform_elongation) - self.origin

    def check(self) -> None:
        require(
            self.tensile_strength > self.yield_stress,
            f"tensile_strength ({self.tensile_strength:g}) must be above yield_stress "
            f"({self.yield_stress:g}); set both for a steel of your own.",
        )
        require(
            np.log1p(self.uniform_elongation) > self.plateau + 0.005,
            "The steel would neck before it hardens. Raise uniform_elongation, or lower plateau.",
        )

    def hardening(self) -> ex.PowerLaw:
        n = self.exponent
        coefficient = self.tensile_strength * jnp.exp(n + self.origin) / n**n
        return ex.PowerLaw(self.yield_stress, coefficient, n, -self.origin, self.plateau, _RAMP)

    def strain_after_work(self, work: float) -> Any:
        """The plastic strain at which the power law has taken up `work`, in N mm per mm³."""
        n = self.exponent
        return (work * (n + 1) / self.hardening().coefficient) ** (1 / (n + 1))


STEELS = {
    "SS400": Steel(271, 414, 0.196, 0.0137),
    "SM490": Steel(382, 546, 0.180, 0.0137),
    "SA440": Steel(469, 636, 0.129, 0.0087, 3),
    "H-SA700": Steel(795, 862, 0.066, 0.0),
}
