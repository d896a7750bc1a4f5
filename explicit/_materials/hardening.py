"""Flow curves: true stress against equivalent plastic strain."""

from abc import abstractmethod

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from .._errors import require, require_finite, require_range
from .._small import Real


class Hardening(eqx.Module):
    """A flow curve. Subclass it and define `stress` for a law of your own."""

    @abstractmethod
    def stress(self, plastic_strain: Float[Array, " n"]) -> Float[Array, " n"]: ...


def as_vector(values: Real) -> Real:
    traced = any(isinstance(leaf, jax.Array) for leaf in jax.tree.leaves(values))
    return jnp.atleast_1d(jnp.asarray(values, float)) if traced else np.atleast_1d(values) * 1.0


class Tabulated(Hardening):
    """Straight lines through the points, and constant beyond the last.

    >>> float(Tabulated([0.0, 0.1], [250.0, 350.0]).stress(0.05))
    300.0
    """

    plastic_strains: Real = eqx.field(converter=as_vector)
    stresses: Real = eqx.field(converter=as_vector)

    def __check_init__(self) -> None:
        require(
            self.plastic_strains.ndim == 1
            and self.plastic_strains.size
            and self.plastic_strains.shape == self.stresses.shape,
            "A flow table needs one stress for each plastic strain, and at least one of each.",
        )
        require_range("A flow stress", self.stresses)
        if not isinstance(self.plastic_strains, jax.core.Tracer):
            require(
                self.plastic_strains[0] == 0 and (np.diff(self.plastic_strains) > 0).all(),
                "The plastic strains of a flow table must start at 0 and rise. "
                "For total or nominal strains use Tabulated.from_nominal.",
            )

    def stress(self, plastic_strain: Float[Array, " n"]) -> Float[Array, " n"]:
        return jnp.interp(plastic_strain, self.plastic_strains, self.stresses)

    @staticmethod
    def from_nominal(strain: Real, stress: Real, young: float) -> "Tabulated":
        """The true curve of a coupon's nominal one, given from the yield point on.

        The conversion holds only up to necking, so points past the greatest stress are not used.
        From there the curve follows the power law that necks at that point (Considère).
        """
        strain, stress = np.asarray(strain, float), np.asarray(stress, float)
        require(
            strain.ndim == 1 and strain.shape == stress.shape and len(strain) > 1,
            "A nominal curve needs one stress for each strain, and at least two of each.",
        )
        require_range("A nominal strain", strain, closed=True)
        require_range("A nominal stress (start the curve at the yield point)", stress)
        require_range("young", young)
        end = len(stress) - int(np.argmax(stress[::-1]))
        require(strain[end - 1] < 1.5, "Nominal strains look like per cent; give fractions.")
        true_strain, true_stress = np.log1p(strain[:end]), (stress * (1 + strain))[:end]
        plastic = true_strain - true_stress / young
        plastic -= plastic[0]
        require(
            end > 1 and (np.diff(plastic) > 0).all(),
            "The plastic strain must rise from point to point up to the greatest stress: "
            "start the curve at the yield point, and leave out unloading.",
        )
        beyond = np.geomspace(0.002, 5, 60)
        necked = true_stress[-1] * (1 + beyond / true_strain[-1]) ** true_strain[-1]
        return Tabulated(np.r_[plastic, plastic[-1] + beyond], np.r_[true_stress, necked])


class PowerLaw(Hardening):
    """`coefficient * (plastic_strain + offset) ** exponent`, and never below `yield_stress`.

    The stress stays at yield up to the plastic strain `plateau`. If the power law lies higher
    there, the curve climbs to it over a further strain of `ramp`.
    """

    yield_stress: Real
    coefficient: Real
    exponent: Real
    offset: Real = 0.0
    plateau: Real = 0.0
    ramp: float = 0.0

    def __check_init__(self) -> None:
        require_range("yield_stress", self.yield_stress)
        require_range("The power law's coefficient", self.coefficient)
        require_range("The power law's exponent", self.exponent, closed=True)
        require_finite("The power law's offset", self.offset)
        require_range("plateau", self.plateau, closed=True)
        require_range("ramp", self.ramp, closed=True)

    def stress(self, plastic_strain: Float[Array, " n"]) -> Float[Array, " n"]:
        power = self.coefficient * jnp.maximum(plastic_strain + self.offset, 1e-12) ** self.exponent
        past = plastic_strain - self.plateau
        share = jnp.clip(past / jnp.maximum(self.ramp, 1e-12), 0, 1)
        share = jnp.where((self.ramp == 0) & (past >= 0), 1.0, share)
        return self.yield_stress + share * jnp.maximum(power - self.yield_stress, 0)

    @staticmethod
    def from_coupon(
        yield_stress: Real,
        tensile_strength: Real,
        uniform_elongation: Real,
        young: Real,
        plateau: Real = 0.0,
    ) -> "PowerLaw":
        """The power law that leaves the plateau without a step and necks at the tensile strength.

        The strength and elongation are nominal; `plateau` is the plastic strain at its end.
        """
        require_range("yield_stress", yield_stress)
        require_range("uniform_elongation", uniform_elongation, high=1.5)
        require_range("tensile_strength less yield_stress", tensile_strength - yield_stress)
        necking_stress = tensile_strength * (1 + uniform_elongation)
        necking_strain = jnp.log1p(uniform_elongation) - necking_stress / young
        span = necking_strain - plateau
        require_range("The plastic strain from the plateau's end to necking", span)
        # Considère's rule makes the exponent span / (1 - r), where r is the ratio of the shifted
        # strains at the two points. Newton's method then solves for y = -log r.
        target = jnp.log(necking_stress / yield_stress) / span
        y = target
        for _ in range(12):
            y = y - (y + target * jnp.expm1(-y)) / (1 - target * jnp.exp(-y))
        exponent = -span / jnp.expm1(-y)
        coefficient = necking_stress / exponent**exponent
        return PowerLaw(yield_stress, coefficient, exponent, exponent - necking_strain, plateau)


class Voce(Hardening):
    """`yield_stress + sum(saturation * (1 - exp(-rate * strain))) + slope * strain`.

    `saturation` and `rate` are numbers, or sequences with one entry a term. The strain is the
    plastic strain past `plateau`.
    """

    yield_stress: Real
    saturation: Real = eqx.field(converter=as_vector)
    rate: Real = eqx.field(converter=as_vector)
    slope: Real = 0.0
    plateau: Real = 0.0

    def __check_init__(self) -> None:
        require_range("yield_stress", self.yield_stress)
        require(self.saturation.shape == self.rate.shape, "Give one Voce rate for each saturation.")
        require_finite("The Voce saturation", self.saturation)
        require_range("The Voce rate", self.rate, closed=True)
        require_range("The Voce slope", self.slope, closed=True)
        require_range("plateau", self.plateau, closed=True)

    def stress(self, plastic_strain: Float[Array, " n"]) -> Float[Array, " n"]:
        strain = jnp.maximum(jnp.asarray(plastic_strain) - self.plateau, 0)
        gain = -self.saturation * jnp.expm1(-self.rate * strain[..., None])
        return self.yield_stress + gain.sum(-1) + self.slope * strain


class JohnsonCook(Hardening):
    """`yield_stress + coefficient * plastic_strain ** exponent`: A, B and n of Johnson and Cook.

    Their other terms are a material's `rate` and `heating`.
    """

    yield_stress: Real
    coefficient: Real
    exponent: Real

    def __check_init__(self) -> None:
        require_range("yield_stress", self.yield_stress)
        require_range("The Johnson-Cook coefficient", self.coefficient, closed=True)
        require_range("The Johnson-Cook exponent", self.exponent, closed=True)

    def stress(self, plastic_strain: Float[Array, " n"]) -> Float[Array, " n"]:
        power = jnp.maximum(plastic_strain, 1e-300) ** self.exponent
        return self.yield_stress + self.coefficient * power
