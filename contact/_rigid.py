"""Fixed, analytic, rigid surfaces, as users describe them."""

from abc import abstractmethod
from typing import Any, ClassVar

import equinox as eqx
import jax
import numpy as np
from numpy.typing import NDArray

from explicit.extend import Interaction, Site
from explicit.modelling import Indices, as_nodes, as_point, require_range, unit_vector

from ._arms import Arm, rows_of
from ._creases import creases_of
from ._friction import Friction, require_friction
from ._penalty import forgiven_overlap, spring_stiffness
from ._rigid_term import (
    Candidate,
    CornerOnRigid,
    Distance,
    EdgeOnCylinder,
    NodeOnRigid,
    Points,
    RigidTerm,
    from_axis,
    from_plane,
)
from ._skin import Skin, skin_of

Floats = NDArray[np.float64]
# A face or an edge that is further than this cosine along a cylinder's axis cannot bear on it.
_ALONG_THE_AXIS = 0.7
# A cylinder sinks in between the nodes of a shorter edge than this share of its radius by about 1 % of it.
_SHORTEST_EDGE = 0.1
# In sizes of the model.
_OUT_OF_REACH = 1e3


class _RigidSurface(Interaction):
    nodes: Any = eqx.field(converter=as_nodes)
    point: Any = eqx.field(converter=lambda value: as_point("point", value))
    friction: Friction | None = eqx.field(default=None, kw_only=True)
    stiffness: float = eqx.field(default=1.0, kw_only=True)
    name: eqx.AbstractVar[str]
    # Whether edges can touch it between their nodes.
    _has_edges: ClassVar[bool] = False

    def __check_init__(self) -> None:
        require_friction(self.friction)
        require_range("A contact's stiffness factor", self.stiffness)

    @abstractmethod
    def _shape(self) -> tuple[Distance, Floats, float]:
        """The distance function, its direction, and the radius."""

    @abstractmethod
    def _from_surface(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's place from the nearest point of the plane or axis, and its distance."""

    def _edges(self, site: Site, skin: Skin) -> tuple[Indices, Indices, Floats]:
        """Those that can touch between their nodes: their nodes, elements and standoffs."""
        return np.zeros((0, 2), np.int64), np.zeros(0, np.int64), np.zeros(0)

    def laws(self) -> list[Any]:
        return [self.friction] if self.friction else []

    def sides(self) -> tuple[Any, Any]:
        return self.nodes, ()

    def term(self, site: Site) -> RigidTerm:
        rows = site.rows(self.nodes, f"The contact {self.name!r}")
        nodes, skin, (distance, direction, radius) = (
            self.nodes[np.argsort(rows)],
            skin_of(site, self._has_edges),
            self._shape(),
        )
        corners = np.flatnonzero(skin.on_rim & np.isin(skin.nodes, nodes))
        corners = corners[np.argsort(site.rows(skin.nodes[corners]), kind="stable")]
        rim, arms = skin.nodes[corners], skin.arms[corners]
        ends, elements, half = self._edges(site, skin)

        # A rim's node leaves the touching to its two corners.
        is_inner, everyone = ~np.isin(nodes, rim), np.r_[nodes, rim, ends[:, 0]]
        places, distances = self._from_surface(np.r_[site.points[nodes], site.points[rim] + arms])
        edge_places = self._from_surface(site.points[ends.ravel()])[0].reshape(-1, 2, 3)
        standoff = radius + np.r_[site.half_thickness[nodes], np.zeros(len(rim)), half]
        gaps = np.r_[distances, _least_distances(edge_places)] - standoff
        gaps[: len(nodes)] *= is_inner
        standoff -= forgiven_overlap(site, self.name, everyone, gaps)
        standoff[: len(nodes)][~is_inner] = -_OUT_OF_REACH * np.ptp(site.points, axis=0).max()
        stiffness = self.stiffness * spring_stiffness(site, everyone)

        def points(kernel: Any, own: slice, rows: Any, place: Any, arm: Any = None) -> Points:
            springs: Any = standoff[own], stiffness[own], site.size[everyone[own]]
            given = Candidate(place, *springs)._replace(arm=arm)
            owners = site.backend.pack(elements, np.int32) if kernel is EdgeOnCylinder else None
            packed = jax.tree.map(site.backend.pack, given)
            return Points(site.backend.items(rows), packed, kernel(distance), owners)

        inner, tips = slice(len(nodes)), slice(len(nodes), len(places))
        made = [points(NodeOnRigid, inner, np.sort(rows)[:, None], places[inner])]
        if rim.size:
            made.append(
                points(
                    CornerOnRigid, tips, rows_of(site, rim), places[tips], Arm.of(site, rim, arms)
                )
            )
        if ends.size:
            made.append(
                points(EdgeOnCylinder, slice(len(places), None), site.rows(ends), edge_places)
            )
        lift = abs(distances[tips] - self._from_surface(site.points[rim])[1])
        return RigidTerm(
            name=self.name,
            friction=self.friction.name if self.friction else None,
            backend=site.backend,
            direction=direction,  # type: ignore[arg-type]
            points=tuple(made),
            has_rim_contact=bool((lift < 0.5 * site.half_thickness[rim]).any()),
        )


def _least_distances(ends: Floats) -> Floats:
    along = ends[:, 1] - ends[:, 0]
    share = (-(ends[:, 0] * along).sum(1) / (along**2).sum(1)).clip(0, 1)
    return np.asarray(np.linalg.norm(ends[:, 0] + share[:, None] * along, axis=1))


class RigidPlane(_RigidSurface):
    """A fixed plane through `point` that keeps `nodes` on the side to which `normal` points.

    Shells touch it with their faces and rims. `stiffness` multiplies the default penalty. The history
    gets the force on the nodes as `<name>_normal_force` and `<name>_force_x`, `_y` and `_z`.
    """

    normal: Any = eqx.field(converter=lambda value: unit_vector("normal", value))
    name: str = eqx.field(default="plane", kw_only=True, static=True)

    def _shape(self) -> tuple[Distance, Floats, float]:
        return from_plane, np.array(self.normal), 0.0

    def _from_surface(self, points: Floats) -> tuple[Floats, Floats]:
        heights = (points - self.point) @ self.normal
        return np.outer(heights, self.normal), heights


class RigidCylinder(_RigidSurface):
    """A fixed, endless cylinder about the `axis` through `point`, that keeps `nodes` outside it.

    The edges between those nodes touch it too. Otherwise it is like `RigidPlane`.
    """

    axis: Any = eqx.field(converter=lambda value: unit_vector("axis", value))
    radius: float
    _has_edges: ClassVar[bool] = True
    name: str = eqx.field(default="cylinder", kw_only=True, static=True)

    def __check_init__(self) -> None:
        require_range("A cylinder's radius", self.radius)

    def _shape(self) -> tuple[Distance, Floats, float]:
        return from_axis, np.array(self.axis), self.radius

    def _from_surface(self, points: Floats) -> tuple[Floats, Floats]:
        offsets = points - self.point
        radial = offsets - np.outer(offsets @ self.axis, self.axis)
        return radial, np.linalg.norm(radial, axis=1)

    def _edges(self, site: Site, skin: Skin) -> tuple[Indices, Indices, Floats]:
        """The chords of a hole are left out, since its metal lies behind them."""
        skin = skin.take(skin.faces.neighbour < 0)
        faces, normals = skin.faces, skin.faces.area_vectors(skin.places)
        start, end = (skin.nodes[np.roll(faces.corners, -k, axis=1)] for k in (0, 1))
        along = site.points[end] - site.points[start]
        length = np.linalg.norm(along, axis=2)
        bears = abs(normals @ self.axis) < _ALONG_THE_AXIS * np.linalg.norm(normals, axis=1)
        chosen = bears[:, None] & (abs(along @ self.axis) < _ALONG_THE_AXIS * length)
        chosen &= length > _SHORTEST_EDGE * self.radius
        chosen &= np.isin(start, self.nodes) & np.isin(end, self.nodes)
        keys = np.minimum(start, end) * len(site.points) + np.maximum(start, end)
        is_facing = (self._from_surface(site.points[start].mean(1))[0] * normals).sum(1) < 0
        is_hollow = is_facing[:, None] & (creases_of(skin.places, faces).bulges < -1e-3 * length)
        chosen &= ~np.isin(keys, keys[is_hollow])
        face = np.nonzero(chosen)[0]
        kept = np.unique(keys[chosen], return_index=True)[1]
        kept = kept[np.argsort(site.rows(start[chosen][kept]), kind="stable")]
        half = (faces.half_thickness * ~skin.is_rim)[face[kept]]
        return np.c_[start[chosen], end[chosen]][kept], faces.element[face[kept]], half
