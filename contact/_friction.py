"""Coulomb friction with elastic stick, by return mapping."""

import equinox as eqx
import jax.numpy as jnp

from explicit.extend import Real, Scalar, Vector, dot
from explicit.modelling import require, require_range

_LAG_STEPS, _MOST_LAG = 200, 0.04


class Friction(eqx.Module):
    """Coulomb's law. Laws of one model that differ need different names."""

    coefficient: Real
    name: str = eqx.field(default="friction", static=True)

    def __check_init__(self) -> None:
        require_range("The friction coefficient", self.coefficient, closed=True)


def require_friction(friction: object) -> None:
    require(
        friction is None or isinstance(friction, Friction),
        f"friction is {friction!r}; give Friction(coefficient), or None for a smooth surface.",
    )


def drag(old: Vector, normal: Vector, slip: Vector, stiffness: Scalar, limit: Scalar) -> Vector:
    """The tangential force after a relative movement `slip`.

    It is kept as a vector in space, so it carries over when the normal or the facet changes.
    """
    trial = old - stiffness * slip
    trial -= dot(trial, normal) * normal
    square = dot(trial, trial)
    slides = square > limit**2
    return trial * jnp.where(slides, limit / jnp.sqrt(jnp.where(slides, square, 1.0)), 1.0)


def bearing_pressure(earlier: Scalar, pressure: Scalar) -> Scalar:
    """The pressure that limits friction. It follows the true one closely, but not its vibration.

    Under Coulomb's plain law, friction feeds the vibration of any elastic body that slides, and so
    the problem is ill-posed. This is the regularisation of Prakash and Clifton (1993).
    """
    following = earlier + (pressure - earlier) / _LAG_STEPS
    return jnp.minimum(
        jnp.maximum(following, (1 - _MOST_LAG) * pressure), (1 + _MOST_LAG) * pressure
    )
