"""Von Mises plasticity in three dimensions: the Jaumann rate and radial return (Wilkins, 1964)."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from .._small import dot, like, matmul
from . import kinematic
from .material import Coefficients, Return, YieldLine

Voigt = Float[Array, "6"]
Tensor = Float[Array, "3 3"]
_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
# How often each component stands in the tensor.
MULTIPLICITY = 2 - IDENTITY


def symmetric_part(tensor: Tensor) -> Voigt:
    """(xx, yy, zz, xy, yz, xz), as tensor components."""
    return jnp.stack(
        [tensor[i, j] if i == j else (tensor[i, j] + tensor[j, i]) / 2 for i, j in _PAIRS]
    )


def as_tensor(voigt: Voigt) -> Tensor:
    xx, yy, zz, xy, yz, xz = voigt
    return jnp.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def turned(stress: Voigt, gradient: Tensor) -> Voigt:
    spin = (gradient - gradient.T) * like(1 - np.eye(3), gradient) / 2
    return stress + 2 * symmetric_part(matmul(spin, as_tensor(stress)))


def update(
    material: Coefficients,
    stress: Voigt,
    line: YieldLine,
    strain: Voigt,
    backstress: Float[Array, "terms 6"] | None,
    remainder: Voigt | None = None,
) -> Return:
    """`remainder` is a further trial deviator that counts towards yield; the caller scales it back."""
    shear, identity = material.shear_modulus, like(IDENTITY, stress)
    mean = stress[:3].sum() / 3 + material.bulk_modulus * strain[:3].sum()
    trial = stress + 2 * shear * strain
    deviator = trial - trial[:3].sum() / 3 * identity
    if backstress is not None:
        deviator -= backstress.sum(0)
    square = 1.5 * dot(
        MULTIPLICITY, deviator**2 if remainder is None else deviator**2 + remainder**2
    )

    flow, slope = line
    yields = square > flow**2
    mises = jnp.sqrt(jnp.where(yields, square, 1.0))
    rate = 3 * shear + kinematic.total_modulus(material.kinematic)
    increment = jnp.where(yields, (mises - flow) / (rate + slope), 0.0)
    retained = 1 - rate * increment / mises
    utilisation = jnp.minimum(square / flow**2, 1.0)
    deviator, flow = deviator * retained, flow + slope * increment
    if backstress is not None and material.kinematic:
        centre, backstress = kinematic.advance(
            material.kinematic, backstress, deviator / flow, increment
        )
        deviator += centre
    return Return(deviator + mean * identity, increment, flow, utilisation, retained, backstress)
