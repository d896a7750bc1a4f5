"""Nodes against fixed, analytic, rigid surfaces."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from explicit.extend import (
    Clock,
    Interaction,
    Items,
    NodalArray,
    Nodes,
    Properties,
    Scalar,
    Site,
    Vector,
    dot,
    gathered,
    per_item,
    scattered,
    shared,
    with_stiffness,
)
from explicit.modelling import as_nodes, as_point, require_range, unit_vector

from ._friction import Friction, require_friction
from ._penalty import (
    ContactTerm,
    Totals,
    forgiven_overlap,
    nearness,
    respond,
    spring_stiffness,
)

# From the surface's direction and a node's place to its distance from the axis or plane, and the normal.
Distance = Callable[[Vector, Vector], tuple[Scalar, Vector]]


def _from_plane(normal: Vector, place: Vector) -> tuple[Scalar, Vector]:
    return dot(place, normal), normal


def _from_axis(axis: Vector, place: Vector) -> tuple[Scalar, Vector]:
    radial = place - dot(place, axis) * axis
    distance = jnp.sqrt(dot(radial, radial) + 1e-20)
    return distance, radial / distance


class _Candidate(NamedTuple):
    # From the nearest point of the plane or axis, so that it is small and float32 holds it well.
    place: Array
    # The distance at which it touches.
    standoff: Array
    stiffness: Array
    size: Array


@dataclass(frozen=True)
class RigidContact:
    distance: Distance

    def __call__(
        self,
        direction: Vector,
        friction: Scalar,
        dt: Scalar,
        node: _Candidate,
        memory: Array,
        displacement: Array,
        velocity: Array,
    ) -> tuple[Any, ...]:
        distance, normal = self.distance(direction, node.place + displacement[0, :3])
        gap, slip = distance - node.standoff, velocity[0, :3] * dt
        memory, force, totals = respond(
            memory, gap, normal, slip, node.stiffness, node.size, friction
        )
        return (
            memory,
            with_stiffness(force[None], node.stiffness * nearness(gap, node.size)),
            *totals,
        )


class _State(NamedTuple):
    memory: Array
    totals: Totals


class _RigidTerm(ContactTerm):
    items: Items
    direction: Array
    candidates: _Candidate
    kernel: RigidContact = eqx.field(static=True)

    def initial_state(self, properties: Properties) -> _State:
        return _State(jnp.zeros_like(self.candidates.place), Totals.zero())

    def readings(self, state: Any) -> dict[str, Array]:
        columns = ("normal_force", "force_x", "force_y", "force_z")
        return {f"{self.name}_{c}": state.totals.instant[1 + k] for k, c in enumerate(columns)}

    def add_forces(
        self, coefficients: Any, state: _State, nodes: Nodes, clock: Clock, force: NodalArray
    ) -> tuple[_State, NodalArray]:
        memory, force, *totals = self.backend.map(
            self.kernel,
            self.items,
            inputs=[
                *map(shared, (self.direction, coefficients, clock.dt)),
                *map(per_item, (self.candidates, state.memory)),
                *map(gathered, (nodes.displacement, nodes.velocity)),
            ],
            outputs=[per_item(state.memory), scattered(force), *state.totals.outputs()],
        )
        return _State(memory, Totals(*totals)), force


class _RigidSurface(Interaction):
    nodes: Any = eqx.field(converter=as_nodes)
    point: Any = eqx.field(converter=lambda value: as_point("point", value))
    friction: Friction | None = eqx.field(default=None, kw_only=True)
    stiffness: float = eqx.field(default=1.0, kw_only=True)
    name: eqx.AbstractVar[str]

    def __check_init__(self) -> None:
        require_friction(self.friction)
        require_range("A contact's stiffness factor", self.stiffness)

    @abstractmethod
    def _shape(self, offsets: NDArray[np.float64]) -> tuple[Distance, Any, Any, Any, float]:
        """The distance function, its direction, the nodes' places and distances, and the radius."""

    def laws(self) -> list[Any]:
        return [self.friction] if self.friction else []

    def term(self, site: Site) -> _RigidTerm:
        rows = site.rows(self.nodes, f"The contact {self.name!r}")
        nodes, pack = self.nodes[np.argsort(rows)], site.backend.pack
        distance, direction, places, distances, radius = self._shape(
            site.points[nodes] - self.point
        )
        standoff = radius + site.half_thickness[nodes]
        standoff -= forgiven_overlap(site, self.name, nodes, distances - standoff)
        stiffness = self.stiffness * spring_stiffness(site, nodes)
        return _RigidTerm(
            name=self.name,
            friction=self.friction.name if self.friction else None,
            backend=site.backend,
            items=site.backend.items(np.sort(rows)[:, None]),
            direction=direction,
            candidates=_Candidate(*map(pack, (places, standoff, stiffness, site.size[nodes]))),
            kernel=RigidContact(distance),
        )


class RigidPlane(_RigidSurface):
    """A fixed plane through `point` that keeps `nodes` on the side to which `normal` points.

    Shells touch it with their faces. `stiffness` multiplies the default penalty. The history
    gets the force on the nodes as `<name>_normal_force` and `<name>_force_x`, `_y` and `_z`.
    """

    normal: Any = eqx.field(converter=lambda value: unit_vector("normal", value))
    name: str = eqx.field(default="plane", kw_only=True, static=True)

    def _shape(self, offsets: NDArray[np.float64]) -> tuple[Distance, Any, Any, Any, float]:
        normal = np.array(self.normal)
        return _from_plane, normal, np.outer(offsets @ normal, normal), offsets @ normal, 0.0


class RigidCylinder(_RigidSurface):
    """A fixed, endless cylinder about the `axis` through `point`, that keeps `nodes` outside it.

    Otherwise it is like `RigidPlane`.
    """

    axis: Any = eqx.field(converter=lambda value: unit_vector("axis", value))
    radius: float
    name: str = eqx.field(default="cylinder", kw_only=True, static=True)

    def __check_init__(self) -> None:
        require_range("A cylinder's radius", self.radius)

    def _shape(self, offsets: NDArray[np.float64]) -> tuple[Distance, Any, Any, Any, float]:
        axis = np.array(self.axis)
        radial = offsets - np.outer(offsets @ axis, axis)
        return _from_axis, axis, radial, np.linalg.norm(radial, axis=1), self.radius
