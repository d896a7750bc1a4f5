"""The points, facets and sharp edges of a contact, and what is known of them before the run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explicit.extend import Site
from explicit.modelling import Faces, Indices, node_bodies, require

from ._buried import refuse_buried_elements
from ._creases import Creases, creases_of
from ._pair import FADE
from ._penalty import DEEPEST_OVERLAP, spring_stiffness
from ._skin import SMOOTH_ANGLE, Skin, following_corners, skin_of

# Which side of the contact a node or facet is on, as bits. Self-contact has both.
FIRST, SECOND = 1, 2


class SurfaceNodes(NamedTuple):
    """A solid's nodes, and the corners of a shell's slab."""

    rows: Any
    side: Any
    body: Any
    stiffness: Any
    size: Any
    half_thickness: Any
    # From the shell's node, at the start.
    arms: Any
    # The least depth of the metal under its outer facets.
    thinness: Any
    # Initial overlap, which is taken off the gap.
    setback: Any
    # A node does not touch a facet with which it shares one of these bits.
    shuns: Any


class Reach(NamedTuple):
    """How far from a facet a node can feel it."""

    # Beyond its edges, in its own coordinates.
    margin: Any
    # Along its normal: to the touching surface, and a deepest overlap beyond that.
    height: Any


class Facets(NamedTuple):
    # Places among the surface's nodes.
    corners: Any
    side: Any
    element: Any
    neighbour: Any
    is_quad: Any
    half_thickness: Any
    # Of the solid behind it: 0 for the side of a shell, and infinite for a rim or a rigid face.
    backing: Any
    bulges: Any
    open_edges: Any
    shuns: Any
    reach: Reach


class Ridges(NamedTuple):
    """The sharp outer edges at the start, from the shortest to the longest."""

    # Places among the surface's nodes: its ends, then a further corner of each of its two facets.
    # The first facet runs round it from end to end. If there is no second, that corner is -1.
    corners: Any
    element: Any
    side: Any
    # As a node does, and as a facet does.
    shuns: Any
    length: Any
    # By end: 1 if another ridge goes on from there.
    goes_on: Any
    # By facet.
    bulges: Any
    setback: Any


class Surface(NamedTuple):
    nodes: SurfaceNodes
    facets: Facets
    ridges: Ridges


def surface_of(
    site: Site,
    name: str,
    first: Indices,
    second: Indices,
    excluded: Sequence[tuple[Indices, Indices]],
) -> tuple[Surface, Indices]:
    """The surface, and the model's numbers of its nodes.

    It includes the inner faces that erosion could lay bare.
    """
    skin, every_face = skin_of(site), Faces.of(site.parts)
    erodes = np.concatenate([np.full(len(p.cells), _erodes(p.material)) for p in site.parts])
    on_rim, skin = skin.on_rim, skin.take((skin.faces.neighbour < 0) | erodes[skin.faces.neighbour])
    side, is_outer = (
        FIRST * skin.within(first) + SECOND * skin.within(second),
        skin.faces.neighbour < 0,
    )
    for bit, which in ((FIRST, "first"), (SECOND, "second")):
        require(
            (side[is_outer] & bit).any(),
            f"The {which} nodes of the contact {name!r} make up no outer face. Give all the nodes "
            "of the faces, or of the whole part.",
        )
    outer = (skin.faces.element[is_outer & (side & bit > 0)] for bit in (FIRST, SECOND))
    sets = [pair for one, other in (*excluded, site.tied) for pair in ((one, other), (other, one))]
    refuse_buried_elements(site, name, every_face, sets, *outer)
    skin, side = skin.take(side > 0), side[side > 0]
    faces = skin.faces

    points = np.unique(faces.corners)
    rows = site.rows(skin.nodes[points], f"The contact {name!r}")
    points, rows = points[np.argsort(rows, kind="stable")], np.sort(rows)
    nodes, place = skin.nodes[points], np.zeros(len(skin.nodes), np.int32)
    place[points] = np.arange(len(points))
    creases, corners = creases_of(skin.places, faces), place[faces.corners]
    node_side = np.zeros(len(nodes), np.int32)
    np.bitwise_or.at(node_side, corners, side[:, None].astype(np.int32))
    node_shuns, facet_shuns = np.zeros(len(nodes), np.int64), np.zeros(len(corners), np.int64)
    for bit, (one, other) in enumerate(sets):
        node_shuns |= np.isin(nodes, one).astype(np.int64) << bit
        facet_shuns |= skin.within(other).astype(np.int64) << bit
    size, backing = site.size[nodes][corners].mean(1), _backing(site, every_face, skin)
    thinness, depth = site.size[nodes], np.where(backing > 0, backing, 2 * faces.half_thickness)
    np.minimum.at(thinness, corners[faces.neighbour < 0], depth[faces.neighbour < 0, None])
    # A triangle's slanting edge fades along both of its coordinates.
    margin = FADE * np.where(faces.is_quad, 1 + creases.is_open.max(1), 2)
    surface_nodes = SurfaceNodes(
        rows=rows.astype(np.int32),
        side=node_side,
        body=node_bodies(len(site.points), [every_face.corners])[nodes].astype(np.int32),
        stiffness=spring_stiffness(site, nodes, on_rim[points]),
        size=site.size[nodes],
        half_thickness=site.half_thickness[nodes] * skin.arms[points].any(1),
        arms=skin.arms[points],
        thinness=thinness,
        setback=np.zeros(len(nodes)),
        shuns=node_shuns,
    )
    facets = Facets(
        corners=corners,
        side=side.astype(np.int32),
        element=faces.element,
        neighbour=faces.neighbour,
        is_quad=faces.is_quad * 1.0,
        half_thickness=faces.half_thickness,
        backing=backing,
        bulges=creases.bulges,
        open_edges=creases.is_open,
        shuns=facet_shuns,
        reach=Reach(margin, abs(creases.bulges).sum(1) + DEEPEST_OVERLAP * size),
    )
    ridges = _ridges(skin.places[points], facets, creases, node_shuns)
    return Surface(surface_nodes, facets, ridges), nodes


def _backing(site: Site, every_face: Faces, skin: Skin) -> NDArray[np.float64]:
    count, faces = np.bincount(every_face.element), skin.faces
    centres = np.zeros((len(count), 3))
    np.add.at(centres, every_face.element, site.reference[every_face.corners].mean(1))
    count, areas = count[faces.element], faces.area_vectors(skin.places)
    outward = skin.places[faces.corners].mean(1) - centres[faces.element] / count[:, None]
    depth = 2 * (outward * areas).sum(1) / np.maximum(np.linalg.norm(areas, axis=1), 1e-300)
    is_side = (faces.half_thickness > 0) & ~skin.is_rim
    return np.where(count > 1, depth, np.where(is_side, 0.0, np.inf))


def _erodes(material: Any) -> bool:
    return material.hardening is not None and material.erosion is not None


def _ridges(places: Any, facets: Facets, creases: Creases, node_shuns: Any) -> Ridges:
    start, following = facets.corners.ravel(), following_corners(len(facets.corners))
    twins, bulges = creases.twins.ravel(), creases.bulges.ravel()
    # The corner after the next, or after that where a triangle repeats one.
    further = following[following]
    further = start[np.where(start[further] == start[following], following[further], further)]
    is_outer = (facets.neighbour < 0).repeat(4)
    own = np.flatnonzero(is_outer & (creases.is_open.ravel() > 0) & (twins < np.arange(len(twins))))
    ends = np.c_[start[own], start[following[own]]]
    along, wings = places[ends[:, 1]] - places[ends[:, 0]], np.c_[further[own], further[twins[own]]]
    first, second = (places[wing] - places[ends[:, 0]] for wing in wings.T)
    is_ridge = (twins[own] < 0) | ((np.cross(along, first) * second).sum(1) < 0)
    length = np.linalg.norm(along, axis=1)
    chosen = np.flatnonzero(is_ridge)[np.argsort(length[is_ridge], kind="stable")]
    own, ends, along, wings, length = (one[chosen] for one in (own, ends, along, wings, length))
    has_twin, facet = twins[own] >= 0, own // 4
    wings[~has_twin, 1] = -1
    return Ridges(
        corners=np.c_[ends, wings].astype(np.int32),
        element=facets.element[facet],
        side=facets.side[facet] | facets.side[twins[own] // 4] * has_twin.astype(np.int32),
        shuns=np.c_[
            node_shuns[ends[:, 0]] & node_shuns[ends[:, 1]],
            facets.shuns[facet] | facets.shuns[twins[own] // 4] * has_twin,
        ],
        length=length,
        goes_on=_goes_on(ends, along / length[:, None]),
        bulges=np.c_[bulges[own], bulges[twins[own]] * has_twin],
        setback=np.zeros(len(own)),
    )


def _goes_on(ends: Indices, directions: Any) -> NDArray[np.float64]:
    leaving = np.stack([directions, -directions], axis=1).reshape(-1, 3)
    order = np.argsort(ends.ravel(), kind="stable")
    found = np.zeros(ends.size)
    for lag in range(1, np.bincount(ends.ravel(), minlength=1).max()):
        one, other = order[:-lag], order[lag:]
        is_straight = (leaving[one] * leaving[other]).sum(1) < -np.cos(SMOOTH_ANGLE)
        is_straight &= ends.flat[one] == ends.flat[other]
        found[one[is_straight]] = found[other[is_straight]] = 1
    return found.reshape(-1, 2)
