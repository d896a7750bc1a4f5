"""When an element loses its strength."""

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array

from .._errors import require, require_finite, require_range
from .._small import Real, smooth_step

# The cut-off in compression is spread over this much triaxiality, to keep a derivative.
_CUTOFF_WIDTH = 0.1


class Erosion(eqx.Module):
    """An element's stress fades to nothing as its damage goes from `strain` to `strain + band`.

    Damage is equivalent plastic strain. Each increment may be weighted by the stress
    triaxiality η (mean stress over von Mises stress), so that the strain to fracture at constant
    η is `strain * exp(-triaxiality_exponent * (η - 1/3))`. Below η = `compression_cutoff` there
    is no damage. With a `reference_size`, `strain` is multiplied by
    `(reference_size / element size) ** size_exponent`.

    A shell fades with its worst point through the thickness.
    """

    strain: Real = 0.25
    band: Real = 0.01
    triaxiality_exponent: Real | None = None
    compression_cutoff: Real | None = None
    reference_size: Real | None = None
    size_exponent: Real = 0.5

    def __check_init__(self) -> None:
        require_range("The erosion strain", self.strain)
        require_range("The erosion band", self.band)
        require_range("size_exponent", self.size_exponent, closed=True)
        if self.triaxiality_exponent is not None:
            require_range("triaxiality_exponent", self.triaxiality_exponent, closed=True)
        if self.compression_cutoff is not None:
            require_finite("compression_cutoff", self.compression_cutoff)
        if self.reference_size is not None:
            require_range("reference_size", self.reference_size)
        require(
            self.reference_size is not None
            or not isinstance(self.size_exponent, float)
            or self.size_exponent == Erosion.size_exponent,
            "size_exponent has no effect without a reference_size; give both.",
        )


def depends_on_stress(erosion: Erosion) -> bool:
    return erosion.triaxiality_exponent is not None or erosion.compression_cutoff is not None


def strain_at_size(erosion: Erosion, size: Array) -> Array:
    reference = size if erosion.reference_size is None else erosion.reference_size
    return (erosion.strain * (reference / size) ** erosion.size_exponent).astype(size.dtype)


def damage_weight(erosion: Erosion, triaxiality: Array) -> Array:
    weight = jnp.ones_like(triaxiality)
    if erosion.triaxiality_exponent is not None:
        # The limit only keeps the weight finite where the von Mises stress vanishes.
        weight = jnp.exp(erosion.triaxiality_exponent * (jnp.clip(triaxiality, -5.0, 5.0) - 1 / 3))
    if erosion.compression_cutoff is not None:
        weight *= smooth_step((triaxiality - erosion.compression_cutoff) / _CUTOFF_WIDTH)
    return weight


def integrity(erosion: Erosion, damage: Array, strain: Array) -> Array:
    """The share of its stress that an element still carries."""
    return 1 - smooth_step((damage - strain) / erosion.band)
