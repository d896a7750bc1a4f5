"""A material as users describe it, and as the kernels see it."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from .._errors import require, require_range
from .._small import Real, Scalar, look_up
from .erosion import Erosion, fracture_table
from .hardening import Hardening
from .kinematic import Chaboche
from .rate_and_heat import AdiabaticHeating, RateLaw

# Every flow curve is resampled into straight pieces that widen with strain, 5e-5 at the start and
# 2e-3 at a strain of 0.25. So one kernel serves all laws, at a cost that does not depend on them.
_PIECES = 1024
_MIDDLE_STRAIN = 0.05
_SHARES = np.minimum(np.arange(_PIECES + 1), _PIECES - 0.5) / _PIECES
PIECE_EDGES = _MIDDLE_STRAIN * _SHARES / (1 - _SHARES)
_CHECKED_STRAIN = 5.0
# Stands for "never" and still has a square in float32.
_NEVER = 1e15


class Material(eqx.Module):
    """An isotropic metal with von Mises plasticity; elastic if `hardening` is None.

    The defaults are steel in N, mm and tonnes. `erosion=None` switches erosion off. Materials of
    one model need different names; `Simulation.with_properties` finds them by name.
    """

    hardening: Hardening | None = None
    young: Real = 205e3
    poisson: Real = 0.3
    density: Real = 7.85e-9
    erosion: Erosion | None = eqx.field(default_factory=Erosion)
    kinematic: Chaboche | None = eqx.field(default=None, kw_only=True)
    rate: RateLaw | None = eqx.field(default=None, kw_only=True)
    heating: AdiabaticHeating | None = eqx.field(default=None, kw_only=True)
    name: str = eqx.field(default="steel", static=True)

    def __check_init__(self) -> None:
        require(
            self.hardening is None or isinstance(self.hardening, Hardening),
            "hardening must be a flow curve (Tabulated, PowerLaw, Voce), or None for elasticity.",
        )
        require(
            self.erosion is None or isinstance(self.erosion, Erosion),
            "erosion must be an Erosion, such as Erosion(0.25), or None.",
        )
        require(
            self.kinematic is None or (isinstance(self.kinematic, Chaboche) and self.hardening),
            "kinematic must be a Chaboche, and needs a hardening for the size of the yield surface.",
        )
        require(
            self.rate is None or (isinstance(self.rate, RateLaw) and self.hardening),
            "rate must be a JohnsonCookRate or a CowperSymonds, and needs a hardening to scale.",
        )
        require(
            self.heating is None or (isinstance(self.heating, AdiabaticHeating) and self.hardening),
            "heating must be an AdiabaticHeating, and needs a hardening to soften.",
        )
        require(
            self.heating or self.erosion is None or self.erosion.heat_coefficient is None,
            "The erosion's heat_coefficient needs the material's heating; give that too.",
        )
        require_range("young", self.young)
        require_range("poisson", self.poisson, 0, 0.5, closed=True)
        require_range("density", self.density)


class YieldLine(NamedTuple):
    """The flow stress at each point, and its slope against this step's plastic strain."""

    flow: Array
    slope: Array


class Return(NamedTuple):
    """The outcome of a stress update, at each point."""

    stress: Array
    plastic_increment: Array
    flow_stress: Array
    # (von Mises stress / flow stress)², at most 1.
    utilisation: Array
    # What the return leaves of a deviatoric trial stress.
    retained: Array
    backstress: Array | None


class Coefficients(NamedTuple):
    young: Scalar
    poisson: Scalar
    density: Scalar
    intercepts: Float[Array, " pieces"]
    slopes: Float[Array, " pieces"]
    erosion: Erosion
    kinematic: Chaboche | None
    rate: RateLaw | None
    heating: AdiabaticHeating | None
    fracture_strains: Array | None

    @staticmethod
    def of(material: Material) -> "Coefficients":
        edges = jnp.asarray(PIECE_EDGES)
        hardening = material.hardening
        stress = jnp.full_like(edges, _NEVER) if hardening is None else hardening.stress(edges)
        slopes = jnp.diff(stress) / jnp.diff(edges)
        coefficients = Coefficients(
            material.young,
            material.poisson,
            material.density,
            stress[:-1] - slopes * edges[:-1],
            slopes,
            material.erosion or Erosion(_NEVER),
            material.kinematic,
            material.rate,
            material.heating,
            fracture_table(material.erosion) if material.erosion else None,
        )
        return jax.tree.map(lambda value: jnp.asarray(value, float), coefficients)

    @property
    def shear_modulus(self) -> Scalar:
        return self.young / (2 + 2 * self.poisson)

    @property
    def bulk_modulus(self) -> Scalar:
        return self.young / (3 - 6 * self.poisson)

    @property
    def plane_modulus(self) -> Scalar:
        return self.young / (1 - self.poisson**2)

    def flow(self, plastic_strain: Array) -> YieldLine:
        """At one point or at several, for slow and cold flow."""
        strain = jax.lax.stop_gradient(plastic_strain)
        pieces = _PIECES * strain / (strain + _MIDDLE_STRAIN)
        slope = look_up(self.slopes, pieces)
        return YieldLine(look_up(self.intercepts, pieces) + slope * plastic_strain, slope)


def check_flow_curve(material: Material) -> list[str]:
    """Refuses a curve that the return mapping cannot follow; warns where resampling blurs it."""
    if material.hardening is None:
        return []
    edges = PIECE_EDGES[PIECE_EDGES < _CHECKED_STRAIN]
    strains = np.interp(np.arange(0, len(edges) - 0.9, 0.5), np.arange(len(edges)), edges)
    stress = np.asarray(jax.jit(type(material.hardening).stress)(material.hardening, strains))
    name = f"The flow stress of {material.name!r}"
    require_range(name, stress)
    slopes = np.diff(stress[::2]) / np.diff(edges)
    require(
        slopes.min() > -material.young / 4,
        f"{name} drops abruptly at a plastic strain of {edges[slopes.argmin()]:.3g}. "
        "Spread the drop out, or model fracture with Erosion.",
    )
    blur = abs((stress[:-1:2] + stress[2::2]) / 2 / stress[1::2] - 1)
    # A power law starts upright, and is past that within the first piece.
    blur[0] = 0
    if blur.max() < 0.01:
        return []
    where = edges[blur.argmax()]
    return [
        f"{name} turns sharply at a plastic strain of {where:.3g}; it is smoothed by {blur.max():.0%}."
    ]
