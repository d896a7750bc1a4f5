"""Von Mises plasticity in plane stress: the closest-point return of Simo and Taylor (1986)."""

import jax.numpy as jnp
from jaxtyping import Array, Float

from . import kinematic
from .material import Coefficients, Return, YieldLine

# Newton's method is applied to the reciprocal of the von Mises stress, which is nearly linear in
# the multiplier. Two rounds leave under 0.1 % after a step of any size, and far less in practice.
_ITERATIONS = 2


def update(
    material: Coefficients,
    stress: Float[Array, "3 points"],
    line: YieldLine,
    strain: Float[Array, "3 points"],
    backstress: Float[Array, "terms 3 points"] | None = None,
) -> Return:
    """Stress and strain increment are (xx, yy, xy), with engineering shear."""
    if backstress is not None:
        stress = stress - backstress.sum(0)
    shear = material.shear_modulus
    area_modulus = material.young / (2 - 2 * material.poisson)
    mean = (stress[0] + stress[1]) / 2 + area_modulus * (strain[0] + strain[1])
    half_difference = (stress[0] - stress[1]) / 2 + shear * (strain[0] - strain[1])
    shear_stress = stress[2] + shear * strain[2]

    flow, slope = line
    mean_square = mean**2
    deviator_square = 3 * (half_difference**2 + shear_stress**2)
    trial_square = mean_square + deviator_square
    yields = trial_square > flow**2
    utilisation = jnp.minimum(trial_square / flow**2, 1.0)

    # Elastic points iterate on a stand-in, so that no root or division meets zero.
    mean_square = jnp.where(yields, mean_square / flow**2, 1.0)
    deviator_square = jnp.where(yields, deviator_square / flow**2, 0.0)
    drift = kinematic.total_modulus(material.kinematic)
    mean_rate, deviator_rate = area_modulus + drift, 3 * shear + drift
    multiplier = jnp.zeros_like(mean)
    mean_kept = deviator_kept = jnp.ones_like(mean)
    for _ in range(_ITERATIONS):
        mean_part, deviator_part = mean_square * mean_kept**2, deviator_square * deviator_kept**2
        square = mean_part + deviator_part
        cube = square * jnp.sqrt(square)
        softening = (
            mean_rate * mean_part * mean_kept + deviator_rate * deviator_part * deviator_kept
        )
        residual = (1 - slope * multiplier) * cube - square
        multiplier += jnp.where(yields, residual / (softening + slope * cube), 0.0)
        mean_divisor, deviator_divisor = 1 + mean_rate * multiplier, 1 + deviator_rate * multiplier
        both = 1 / (mean_divisor * deviator_divisor)
        mean_kept, deviator_kept = both * deviator_divisor, both * mean_divisor

    # Chosen once more, so that a block of elastic elements skips the iteration.
    multiplier, mean_kept, deviator_kept, gain = (
        jnp.where(yields.any(), value, elastic)
        for value, elastic in (
            (multiplier, 0.0),
            (mean_kept, 1.0),
            (deviator_kept, 1.0),
            (1 / (1 - slope * multiplier), 1.0),
        )
    )
    mean, half_difference = mean * mean_kept, half_difference * deviator_kept
    stress = jnp.stack(
        [mean + half_difference, mean - half_difference, shear_stress * deviator_kept]
    )
    # The multiplier is the plastic increment over the new flow stress.
    flow = flow * gain
    if backstress is not None and material.kinematic:
        centre, backstress = kinematic.advance(
            material.kinematic, backstress, stress / flow, multiplier * flow
        )
        stress += centre
    return Return(stress, multiplier * flow, flow, utilisation, deviator_kept, backstress)
