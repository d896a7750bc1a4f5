"""The nodes and facets of a contact, and what is known of them before the run."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from explicit.extend import Site
from explicit.modelling import Faces, require

from ._buried import refuse_buried_elements
from ._pair import fade_width
from ._penalty import DEEPEST_OVERLAP, spring_stiffness

Indices = NDArray[np.int64]
# Facets that meet at less than this angle are taken for one curved surface.
_SMOOTH = np.cos(np.radians(35))
# Which side of the contact a node or facet is on, as bits. Self-contact has both.
FIRST, SECOND = 1, 2


class SurfaceNodes(NamedTuple):
    rows: Any
    side: Any
    body: Any
    stiffness: Any
    size: Any
    half_thickness: Any
    # Initial overlap, which is taken off the gap.
    setback: Any
    # Whether it may touch facets whichever way they face: it is on a shell's free edge.
    any_direction: Any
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
    # Of the solid behind it; infinite for other facets.
    backing: Any
    # By edge: how far the smooth surface rises above its middle, and whether no facet continues it.
    bulges: Any
    open_edges: Any
    shuns: Any
    reach: Reach


class Surface(NamedTuple):
    nodes: SurfaceNodes
    facets: Facets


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
    faces = every_face = Faces.of(site.parts)
    erodes = np.concatenate([np.full(len(p.cells), _erodes(p.material)) for p in site.parts])
    faces = faces.take((faces.neighbour < 0) | erodes[faces.neighbour])
    side = FIRST * faces.within(first) + SECOND * faces.within(second)
    for bit, which in ((FIRST, "first"), (SECOND, "second")):
        require(
            (side[faces.neighbour < 0] & bit).any(),
            f"The {which} nodes of the contact {name!r} make up no outer face. Give all the nodes "
            "of the faces, or of the whole part.",
        )
    outer = (faces.element[(faces.neighbour < 0) & (side & bit > 0)] for bit in (FIRST, SECOND))
    sets = [pair for one, other in excluded for pair in ((one, other), (other, one))]
    refuse_buried_elements(site, name, every_face, sets, *outer)
    faces, side = faces.take(side > 0), side[side > 0]

    nodes = np.unique(faces.corners)
    nodes = nodes[np.argsort(site.rows(nodes, f"The contact {name!r}"))]
    place = np.zeros(len(site.points), np.int32)
    place[nodes] = np.arange(len(nodes))
    bulges, open_edges, free_edge = _edges(site.points, faces)
    corners = place[faces.corners]
    node_side = np.zeros(len(nodes), np.int32)
    np.bitwise_or.at(node_side, corners, side[:, None].astype(np.int32))
    node_shuns, facet_shuns = np.zeros(len(nodes), np.int64), np.zeros(len(corners), np.int64)
    for bit, (one, other) in enumerate(sets):
        node_shuns |= np.isin(nodes, one).astype(np.int64) << bit
        facet_shuns |= faces.within(other).astype(np.int64) << bit
    size = site.size[faces.corners].mean(1)
    standoff = faces.half_thickness + site.half_thickness[nodes].max()
    # A triangle's slanting edge fades along both of its coordinates.
    margin = fade_width(standoff, size) * np.where(faces.is_quad, 1 + open_edges.max(1), 2)
    return Surface(
        SurfaceNodes(
            rows=site.rows(nodes, f"The contact {name!r}").astype(np.int32),
            side=node_side,
            # Through the inner faces too, or the wall of a hollow part would touch itself.
            body=_bodies(len(site.points), every_face.corners)[nodes].astype(np.int32),
            stiffness=spring_stiffness(site, nodes),
            size=site.size[nodes],
            half_thickness=site.half_thickness[nodes],
            setback=np.zeros(len(nodes)),
            any_direction=free_edge[nodes],
            shuns=node_shuns,
        ),
        Facets(
            corners=corners,
            side=side.astype(np.int32),
            element=faces.element,
            neighbour=faces.neighbour,
            is_quad=faces.is_quad * 1.0,
            half_thickness=faces.half_thickness,
            backing=_backing(site.points, every_face, faces),
            bulges=bulges,
            open_edges=open_edges,
            shuns=facet_shuns,
            reach=Reach(margin, standoff + abs(bulges).sum(1) + DEEPEST_OVERLAP * size),
        ),
    ), nodes


def _backing(points: NDArray[np.float64], every_face: Faces, faces: Faces) -> NDArray[np.float64]:
    count = np.bincount(every_face.element)
    centres = np.zeros((len(count), 3))
    np.add.at(centres, every_face.element, points[every_face.corners].mean(1))
    count, areas = count[faces.element], faces.area_vectors(points)
    outward = points[faces.corners].mean(1) - centres[faces.element] / count[:, None]
    return np.where(count > 1, 2 * (outward * areas).sum(1) / np.linalg.norm(areas, axis=1), np.inf)


def _erodes(material: Any) -> bool:
    return material.hardening is not None and material.erosion is not None


def _components(count: int, first: Indices, second: Indices) -> Indices:
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _bodies(count: int, corners: NDArray[Any]) -> Indices:
    return _components(count, corners.ravel(), np.roll(corners, 1, axis=1).ravel())


def _edges(points: NDArray[np.float64], faces: Faces) -> tuple[Any, Any, Any]:
    """Bulges and open edges by facet, and the nodes on shells' free edges.

    Each edge becomes the parabola that is square to the normals at its ends (Nagata, 2005), so a
    faceted hole is round to its bolt. A corner's normal is the mean over the facets that reach it
    across smooth edges.
    """
    normals = faces.area_vectors(points)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    start, end = faces.corners.ravel(), np.roll(faces.corners, -1, axis=1).ravel()
    facet, following = (
        np.arange(start.size) // 4,
        np.roll(np.arange(start.size).reshape(-1, 4), -1, 1).ravel(),
    )

    outer = np.flatnonzero((faces.neighbour[facet] < 0) & (start != end))
    key = np.minimum(start, end) * len(points) + np.maximum(start, end)
    order = outer[np.argsort(key[outer], kind="stable")]
    twins = np.flatnonzero(key[order[1:]] == key[order[:-1]])
    one, other = order[twins], order[twins + 1]
    shared = np.zeros(start.size, bool)
    shared[one] = shared[other] = True
    # Shells may be numbered either way round. Such an edge is smooth, but is left straight.
    agree = start[one] == end[other]
    smooth = (normals[facet[one]] * normals[facet[other]]).sum(1) * np.where(agree, 1, -1) > _SMOOTH
    is_open = start != end
    is_open[one[smooth]] = is_open[other[smooth]] = False

    one, other, void = one[smooth & agree], other[smooth & agree], np.flatnonzero(start == end)
    fan = _components(
        start.size,
        np.r_[one, following[one], void],
        np.r_[following[other], other, following[void]],
    )
    # Weighted by the inverse of the edges' lengths, which is exact on a sphere (Max, 1999).
    ahead = points[end] - points[start]
    behind = -np.roll(ahead.reshape(-1, 4, 3), 1, axis=1).reshape(-1, 3)
    behind[following[void]] = behind[void]
    weight = np.linalg.norm(np.cross(ahead, behind), axis=1)
    weight /= np.maximum((ahead**2).sum(1) * (behind**2).sum(1), 1e-300)
    mean = np.zeros((fan.max() + 1, 3))
    np.add.at(mean, fan, normals[facet] * weight[:, None])
    corner_normals = (mean / np.linalg.norm(mean, axis=1, keepdims=True))[fan]
    bulges = ((corner_normals[following] - corner_normals) * ahead).sum(1) / 8

    free_edge = np.zeros(len(points), bool)
    lone = (faces.half_thickness[facet] > 0) & ~shared & (start != end)
    free_edge[start[lone]] = free_edge[end[lone]] = True
    return bulges.reshape(-1, 4), is_open.reshape(-1, 4) * 1.0, free_edge
