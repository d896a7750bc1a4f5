"""What the solids share: the mean gradient of Flanagan and Belytschko (1981), bulk viscosity, and
forces by virtual work.

Corner values are reduced to modes: the three natural derivatives, then the hourglass modes.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float
from numpy.typing import NDArray

from .._materials import radial_return
from .._materials.material import Coefficients
from .._materials.radial_return import IDENTITY, MULTIPLICITY, Tensor, as_tensor, symmetric_part
from .._small import Scalar, dot, like, matmul, smooth_step, with_stiffness
from . import hourglass
from .formulation import (
    COLLAPSED_SHARE,
    RUNAWAY_STRAIN,
    Constants,
    ElementState,
    Formulation,
    Rows,
    advance_damage,
    losses,
    strength,
    turned_backstress,
)

Modes = Float[Array, "modes 3"]
# Distortion control starts at this taper, and is in full force from this plastic strain.
_FREE_TAPER, _DISTORTION_STRAIN = 0.5, 0.3
_DISTORTION_STIFFNESS = 2.0


class Shape(NamedTuple):
    position: Modes
    # The gradient of a field is the sum of its modes times these.
    gradients: Modes
    volume: Scalar
    # Added to a squared length before dividing by it.
    tiny: Scalar

    def gradient(self, modes: Modes) -> Tensor:
        return matmul(modes[: len(self.gradients)].T, self.gradients)

    @property
    def taper(self) -> Modes:
        """The hourglass modes of its shape in natural coordinates. At 1, an edge has shrunk away."""
        return dot(self.position[3:, None], self.gradients[:3])


def _against_distortion(shape: Shape, state: ElementState, flow_stress: Scalar) -> Modes:
    """Forces on the hourglass modes that keep a heavily strained element from folding over.

    They grow with its taper, so uniform crushing, however far it goes, meets no resistance.
    """
    excess = jnp.maximum((shape.taper**2).sum() - _FREE_TAPER**2, 0.0)
    onset = smooth_step(state.plastic_strain / _DISTORTION_STRAIN)
    force = _DISTORTION_STIFFNESS * flow_stress * shape.volume * strength(state) * onset * excess
    return force * matmul(shape.taper, shape.gradients[:3])


@dataclass(frozen=True)
class Solid(Formulation):
    # The linear and the quadratic coefficient (von Neumann and Richtmyer).
    bulk_viscosity: tuple[float, float] = (0.06, 1.2)
    distortion_control: bool = False

    dimension: ClassVar[int] = 3
    to_modes: ClassVar[NDArray[np.float64]]
    # Each stabilised mode's share of the volume.
    mode_weights: ClassVar[NDArray[np.float64]]
    # For each corner, three neighbours that make a right-handed set.
    corner_edges: ClassVar[NDArray[np.int64]]
    volume_per_corner_product: ClassVar[float]

    @abstractmethod
    def volume_gradient(self, position: Modes) -> Modes:
        """The derivative of the volume by each mode that it depends on."""

    @abstractmethod
    def mode_strains(self, shape: Shape, hourglass_moves: Modes) -> Array:
        """Linear in the moves, from which the constant gradient has been taken out."""

    @abstractmethod
    def mode_stresses(self, material: Coefficients, strains: Array) -> Array: ...

    @abstractmethod
    def stretch_bounds(self, shape: Shape) -> tuple[Scalar, Scalar, Scalar]:
        """Bounds on the squares of dilation, strain and mode strains, for moves of unit norm.

        The last is in addition to the second, and is weighted with Young's modulus.
        """

    def blank_state(self) -> ElementState:
        return ElementState(
            stress=jnp.zeros(6),
            plastic_strain=jnp.zeros(()),
            damage=None,
            hourglass=jnp.zeros(len(self.mode_weights)),
            integrity=jnp.ones(()),
            viscous_stress=jnp.zeros(()),
        )

    def corner_measures(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        measures = []
        for corner, neighbours in enumerate(self.corner_edges):
            a, b, c = (points[:, k] - points[:, corner] for k in neighbours)
            measures.append((np.cross(a, b) * c).sum(1) * self.volume_per_corner_product)
        return np.stack(measures, axis=1)

    def measure(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """By the divergence theorem, which is exact for warped faces too."""
        points, volume = points - points[:, :1], np.zeros(len(points))
        for face in self.faces:
            a, b, c, d = (points[:, k] for k in (*face, face[0])[:4])
            volume += (points[:, face].mean(1) * np.cross(c - a, d - b)).sum(1) / 6
        return volume

    def mises(self, state: ElementState) -> NDArray[np.float64]:
        stress = np.asarray(state.stress, float)
        deviator = stress - stress[:, :3].mean(1, keepdims=True) * IDENTITY
        return np.sqrt(1.5 * deviator**2 @ MULTIPLICITY)[:, None]

    def __call__(
        self,
        material: Coefficients,
        dt: Scalar,
        constants: Constants,
        old: ElementState,
        reference: Rows,
        displacement: Rows,
        velocity: Rows,
    ) -> tuple[ElementState, Rows, Array]:
        # A dead element rests in its first shape, however far its nodes fly.
        alive = (old.integrity > 0).astype(dt.dtype)
        corners = reference[:, :3] - reference[0, :3] + alive * displacement[:, :3]
        position = matmul(self.to_modes, corners)
        slopes = self.volume_gradient(position)
        # The volume is linear in each coordinate, so one of them will do.
        volume = dot(position[: len(slopes), 0], slopes[:, 0])
        sound = volume > COLLAPSED_SHARE * constants.size**3
        volume = jnp.where(sound, volume, constants.size**3)
        shape = Shape(position, slopes / volume, volume, 1e-12 * constants.size**2)

        def deformation(move: Modes) -> tuple[Tensor, Array, Modes]:
            gradient = shape.gradient(move)
            hourglass_moves = move[3:] - dot(position[3:, None], gradient)
            return gradient, self.mode_strains(shape, hourglass_moves), hourglass_moves

        move = matmul(self.to_modes, velocity[:, :3]) * (alive * dt)
        gradient, mode_strains, hourglass_moves = deformation(move)
        # To second order this is the gradient on the mid-step shape (Hughes and Winget, 1980).
        strain = symmetric_part(gradient + matmul(gradient / 2, gradient))
        sound &= dot(strain, strain) < RUNAWAY_STRAIN**2

        turn = partial(radial_return.turned, gradient=gradient)
        returned = radial_return.update(
            material, turn(old.stress), old.plastic_strain, strain, turned_backstress(old, turn)
        )
        new = advance_damage(
            material, constants, old, returned, returned.stress[:3].sum() / 3, sound
        )
        mode_stresses = self.mode_stresses(material, mode_strains)
        dilation, stretch, mode_stretch = self.stretch_bounds(shape)
        viscosity = self._viscosity(material, dt, stretch, strain[:3].sum())
        new = new._replace(
            hourglass=hourglass.advance(
                old.hourglass,
                hourglass.softening(returned.utilisation) * mode_stresses,
                returned.retained,
                returned.flow_stress,
            ),
            viscous_stress=viscosity * strain[:3].sum(),
        )

        before, after = self._resultants(old, volume), self._resultants(new, volume)
        restoring = jnp.zeros_like(hourglass_moves)
        if self.distortion_control:
            restoring = _against_distortion(shape, new, returned.flow_stress)
        work = [
            dot(before[0] + after[0], like(MULTIPLICITY / 2, strain) * strain),
            strength(new) * volume * returned.flow_stress * returned.plastic_increment,
            dot(before[1] + after[1], mode_strains) / 2 + (restoring * hourglass_moves).sum(),
            *losses(old, new),
        ]
        (modes,) = jax.linear_transpose(deformation, move)(
            (as_tensor(after[0]), after[1], restoring)
        )
        shear = material.shear_modulus
        # A dashpot that lags by half a step acts on stability as a spring of twice its rate.
        bound = (material.bulk_modulus - 2 / 3 * shear + 2 * viscosity) * dilation
        bound += 2 * shear * stretch + material.young * mode_stretch
        rows = with_stiffness(matmul(-self.to_modes.T, modes), bound * strength(new) * volume)
        return new, rows, jnp.stack(work)

    def _viscosity(
        self, material: Coefficients, dt: Scalar, stretch: Scalar, swell: Scalar
    ) -> Scalar:
        """The viscous stress for each unit of this step's change in volume."""
        linear, quadratic = self.bulk_viscosity
        modulus = material.bulk_modulus + 4 / 3 * material.shear_modulus
        # The steps that a wave needs to cross the element. Mass scaling keeps it from going under 1.
        crossing = jnp.sqrt(material.density / (2 * modulus * stretch))
        steps = jnp.maximum(jnp.where(dt > 0, crossing / jnp.where(dt > 0, dt, 1.0), 1.0), 1.0)
        return modulus * steps * (linear + quadratic**2 * steps * jnp.where(swell < 0, -swell, 0.0))

    def _resultants(self, state: ElementState, volume: Scalar) -> tuple[Array, Array]:
        assert state.viscous_stress is not None
        volume = volume * strength(state)
        stress = state.stress + like(IDENTITY, volume) * state.viscous_stress
        return stress * volume, state.hourglass * (like(self.mode_weights, volume) * volume)
