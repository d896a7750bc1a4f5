"""What scales the flow stress in fast loading: the plastic strain rate, and the heat of plastic work."""

from abc import abstractmethod

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array

from .._errors import require_finite, require_range
from .._small import Real

# Molten metal keeps this share of its strength, so that the return mapping has a surface to go to.
_MOLTEN_STRENGTH = 0.01


class RateLaw(eqx.Module):
    @abstractmethod
    def _tangent(self, rate: Array) -> tuple[Array, Array]:
        """The factor on the flow stress, and its derivative by the logarithm of the rate."""


class JohnsonCookRate(RateLaw):
    """Multiplies the flow stress by `1 + coefficient * ln(rate / reference_rate)`, if over 1."""

    coefficient: Real
    reference_rate: Real = 1.0

    def __check_init__(self) -> None:
        require_range("The Johnson-Cook rate coefficient", self.coefficient, closed=True)
        require_range("reference_rate", self.reference_rate)

    def _tangent(self, rate: Array) -> tuple[Array, Array]:
        ratio = jnp.maximum(rate / self.reference_rate, 1.0)
        return 1 + self.coefficient * jnp.log(ratio), jnp.where(ratio > 1, self.coefficient, 0.0)


class CowperSymonds(RateLaw):
    """Multiplies the flow stress by `1 + (rate / reference_rate) ** (1 / exponent)`."""

    reference_rate: Real
    exponent: Real

    def __check_init__(self) -> None:
        require_range("reference_rate", self.reference_rate)
        require_range("The Cowper-Symonds exponent", self.exponent, 1, closed=True)

    def _tangent(self, rate: Array) -> tuple[Array, Array]:
        gain = _power(rate / self.reference_rate, 1 / self.exponent)
        return 1 + gain, gain / self.exponent


class AdiabaticHeating(eqx.Module):
    """`fraction` of the plastic work heats the metal where it is done, and softens it.

    The flow stress is multiplied by `1 - ((T - transition) / (melting - transition)) ** exponent`
    above `transition` (Johnson and Cook, 1983). T starts at `initial`, by default the transition.
    Steel's specific heat is 4.6e8 in N, mm and tonnes.
    """

    specific_heat: Real
    melting: Real
    transition: Real = 20.0
    exponent: Real = 1.0
    fraction: Real = 0.9
    initial: Real | None = None

    def __check_init__(self) -> None:
        require_range("specific_heat", self.specific_heat)
        require_finite("The transition temperature", self.transition)
        require_finite("The melting temperature", self.melting)
        require_range("melting less transition", self.melting - self.transition)
        require_range("The thermal softening exponent", self.exponent)
        require_range("The heat fraction", self.fraction, 0, 1 + 1e-12, closed=True)
        if self.initial is not None:
            require_finite("The initial temperature", self.initial)


def _power(base: Array, exponent: Array) -> Array:
    return jnp.where(base > 1e-30, jnp.exp(exponent * jnp.log(jnp.maximum(base, 1e-30))), 0.0)


def homologous_temperature(heating: AdiabaticHeating, warming: Array) -> Array:
    """From 0 at the transition, and below it, to 1 at melting."""
    above = warming if heating.initial is None else warming + (heating.initial - heating.transition)
    return jnp.clip(above / (heating.melting - heating.transition), 0.0, 1.0)


def thermal_softening(heating: AdiabaticHeating, warming: Array) -> Array:
    loss = _power(homologous_temperature(heating, warming), heating.exponent)
    return jnp.maximum(1 - loss, _MOLTEN_STRENGTH)
