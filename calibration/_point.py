"""One material point in uniaxial stress: far quicker than a mesh, for cyclic test data."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit import Chaboche, Material
from explicit.modelling import require

_ITERATIONS = 8


def uniaxial_stress(material: Material, strains: Any) -> Array:
    """The true stress at each true strain of a path that starts unstressed at zero strain.

    Each increment is integrated exactly, so the points may be far apart. JAX can differentiate it.
    """
    hardening, young = material.hardening, material.young
    require(hardening is not None, "uniaxial_stress needs a material with a hardening.")
    assert hardening is not None
    law = material.kinematic or Chaboche(0.0, 1.0)
    rates = jnp.maximum(law.rate, 1e-9)

    def step(state: tuple[Array, ...], strain: Array) -> tuple[tuple[Array, ...], Array]:
        plastic, equivalent, backstress = state
        trial = young * (strain - plastic)
        sign = jnp.where(trial >= backstress.sum(), 1.0, -1.0)

        def moved(increment: Array) -> Array:
            return backstress - (sign * law.modulus / rates - backstress) * jnp.expm1(
                -rates * increment
            )

        def excess(increment: Array) -> Array:
            relative = sign * (trial - moved(increment).sum()) - young * increment
            return relative - hardening.stress(equivalent + increment)

        def newton(increment: Array, _: None) -> tuple[Array, None]:
            value, slope = jax.jvp(excess, (increment,), (jnp.ones(()),))
            return jnp.maximum(increment - value / jnp.minimum(slope, -young / 2), 0.0), None

        increment = jax.lax.scan(newton, jnp.zeros(()), length=_ITERATIONS)[0]
        state = plastic + sign * increment, equivalent + increment, moved(increment)
        return state, trial - sign * young * increment

    start: tuple[Array, ...] = jnp.zeros(()), jnp.zeros(()), jnp.zeros(np.shape(law.rate))
    return jax.lax.scan(step, start, jnp.asarray(strains, float))[1]
