"""The penalty law at one contact point, and the totals that every contact term keeps."""

from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from explicit._errors import require
from explicit._kernels import Backend, largest, summed
from explicit._kernels.plan import Operand
from explicit._small import Scalar, Vector, dot
from explicit._solver.layout import Site
from explicit._solver.term import Properties, Term

from ._friction import drag

# A node's penalty spring, as a share of its elements' bound on its stiffness. A solid's spring
# lets it sink in by about pressure / E of an element. A shell is far softer across than along.
_SOLID_SHARE = 0.25
_SHELL_SHARE = 0.05
# Overlaps as shares of the element size: below the first they are round-off, above the second an error.
_NOTABLE_OVERLAP = 1e-4
DEEPEST_OVERLAP = 0.5


class Memory(NamedTuple):
    """What a contact point carries from step to step."""

    friction_force: Array
    # The part of the initial overlap that is still forgiven.
    allowance: Array


class Totals(NamedTuple):
    friction_work: Any
    # At this instant: the energy in the springs, the summed normal forces, and the force vector.
    instant: Any
    # So far: as a length, and over the element size.
    penetration: Any

    @staticmethod
    def zero() -> "Totals":
        return Totals(jnp.zeros(()), jnp.zeros(5), jnp.zeros(2))

    def outputs(self) -> list[Operand]:
        fresh = jnp.zeros_like(self.instant)
        return [summed(self.friction_work), summed(fresh), largest(self.penetration)]


def respond(
    memory: Memory,
    gap: Scalar,
    normal: Vector,
    slip: Vector,
    stiffness: Scalar,
    size: Scalar,
    friction: Scalar,
) -> tuple[Memory, Vector, Totals]:
    """The force on the touching node. `slip` is its movement in this step, relative to the surface."""
    overlap = jnp.where(gap < 0, -gap, 0.0)
    allowance = jnp.minimum(memory.allowance, overlap)
    depth = overlap - allowance
    pressure = stiffness * depth
    friction_force = drag(memory.friction_force, normal, slip, stiffness, friction * pressure)
    force = pressure * normal + friction_force
    totals = Totals(
        friction_work=-dot(memory.friction_force + friction_force, slip) / 2,
        instant=jnp.concatenate([jnp.stack([pressure * depth / 2, pressure]), force]),
        penetration=jnp.stack([depth, depth / size]),
    )
    return Memory(friction_force, allowance), force, totals


def spring_stiffness(site: Site, nodes: NDArray[np.int64]) -> NDArray[np.float64]:
    share = np.where(site.half_thickness[nodes] > 0, _SHELL_SHARE, _SOLID_SHARE)
    return np.asarray(share * site.stiffness[nodes])


def forgiven_overlap(
    site: Site, name: str, nodes: NDArray[np.int64], gaps: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Initial overlap gives no force; the surface is taken to lie where the node starts."""
    overlap = np.maximum(-gaps, 0)
    share = overlap / site.size[nodes]
    worst = share.argmax()
    found = f"Node {nodes[worst]} starts {overlap[worst]:.3g} deep in the contact {name!r}"
    require(
        share[worst] < DEEPEST_OVERLAP,
        f"{found}, over half its elements' size. Move the parts apart, and mind that a shell "
        "touches with its faces, half its thickness from its nodes.",
    )
    if count := (share > _NOTABLE_OVERLAP).sum():
        site.warnings.append(
            f"{found} ({count} nodes overlap). The overlap gives no force, and is forgotten as "
            "the surfaces part."
        )
    return overlap


class ContactTerm(Term):
    """Its state has a field `totals`."""

    name: str = eqx.field(static=True)
    friction: str | None = eqx.field(static=True)
    backend: Backend = eqx.field(static=True)

    def coefficients(self, properties: Properties) -> Scalar:
        return jnp.asarray(properties[self.friction].coefficient if self.friction else 0.0, float)

    def energies(self, state: Any) -> dict[str, Array]:
        return {"contact": state.totals.instant[0], "friction": state.totals.friction_work}

    def readings(self, state: Any) -> dict[str, Array]:
        columns = ("normal_force", "force_x", "force_y", "force_z")
        return {f"{self.name}_{c}": state.totals.instant[1 + k] for k, c in enumerate(columns)}

    def penetration(self, state: Any) -> Array:
        return jnp.asarray(state.totals.penetration)
