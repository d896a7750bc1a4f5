"""Finds each bolt's axis and shank, where a section measures its force and preloads it."""

from typing import Any, NamedTuple

import numpy as np

import explicit as ex
from explicit.modelling import Faces, as_direction, require

from ..mesh_file import Indices
from . import tables
from .regions import only_name
from .structure import Structure
from .values import refuse

# The shank ends where the cross-section has grown by this factor, at the head or the nut.
_WIDER = 1.4
_LEVELS = 201


class Bolt(NamedTuple):
    # That of its table, which may hold several bolts.
    family: str
    name: str
    section: ex.Section
    preload: float | None
    radius: float

    @property
    def probe(self) -> str:
        return f"{self.name}_force"

    def described(self) -> str:
        axis, point = (
            ", ".join(f"{value:.4g}" for value in np.round(vector, 3) + 0.0)
            for vector in (self.section.direction.vector, self.section.point)
        )
        preload = f" Its preload is {self.preload / 1e3:g} kN." if self.preload else ""
        return (
            f"The bolt {self.name!r} runs along ({axis}). Its force is taken over "
            f"{self.section.length:.3g} mm of shank round ({point}).{preload}"
        )


def bolts_of(table: tables.Bolt, structure: Structure) -> list[Bolt]:
    """One for each separate body of the selection, in the order of x, then y, then z."""
    family, points = table.name or only_name(table.on) or "bolt", structure.points
    bodies = structure.bodies(structure.regions.nodes(table.on))
    require(bodies, "it selects no whole element. Name the group of the bolts' volumes.")
    if len(bodies) > 1:
        refuse(table, "point", f"for {len(bodies)} bolts at once")
    found = [_shank(table, structure, nodes) for nodes in bodies]
    found.sort(key=lambda one: tuple(np.round(np.divide(one[0].point, np.ptp(points)), 3)))
    bolts = [
        Bolt(family, family + f"_{count}" * (len(found) > 1), section, table.preload, radius)
        for count, (section, radius) in enumerate(found, 1)
    ]
    middles = np.array([bolt.section.point for bolt in bolts])
    for bolt in bolts:
        offsets, axis = middles - bolt.section.point, np.array(bolt.section.direction.vector)
        reach = 0.75 * np.ptp(points[bolt.section.nodes] @ axis)
        on_axis = np.linalg.norm(np.cross(offsets, axis), axis=1) < bolt.radius
        require(
            (on_axis & (abs(offsets @ axis) < reach)).sum() == 1,
            "it has separate bodies on one axis, such as a nut or a washer. Select only the bodies "
            "with a shank, and join a separate nut to its shank with a [[tie]].",
        )
    return bolts


def _shank(table: tables.Bolt, structure: Structure, nodes: Indices) -> tuple[ex.Section, float]:
    points, outer = structure.points, structure.outer_faces
    faces = outer.take(outer.within(nodes) & (outer.half_thickness == 0))
    if table.axis is not None:
        axis = np.array(as_direction(table.axis).vector)
    else:
        axis = _axis(faces.area_vectors(points), points[nodes])
    heights = points[nodes] @ axis
    low, high, area = heights.min(), heights.max(), 0.0
    if len(faces.element):
        low, high, area = _narrow_stretch(faces, points, axis, low, high)
    centre = (points[nodes].min(0) + points[nodes].max(0)) / 2
    point = table.point or centre + axis * ((low + high) / 2 - centre @ axis)
    length = table.length or (high - low) / 2
    return ex.Section(nodes, axis, point, length), max(np.sqrt(area / np.pi), 1e-3 * length)


def _axis(areas: Any, points: Any) -> Any:
    """A bolt's faces are square to its axis or along it. That holds for half a bolt too."""
    candidates = np.linalg.svd(points - points.mean(0), full_matrices=False)[2][:1]
    if len(areas):
        sizes = np.linalg.norm(areas, axis=1)
        normals = areas / sizes[:, None]
        principal = np.linalg.eigh(areas.T @ normals)[1].T
        candidates = np.r_[principal, candidates, normals[:: max(1, len(normals) // 100)]]
        slopes = abs(normals @ candidates.T)
        fits = sizes @ ((slopes > 0.99) | (slopes < 0.2)) / sizes.sum()
        require(fits.max() > 0.6, "its axis cannot be told from its shape. Give the axis.")
        # A square bar fits three ways.
        fitting = candidates[fits > fits.max() - 0.03]
        candidates = fitting[[np.ptp(points @ fitting.T, axis=0).argmax()]]
        # The flat faces give it more exactly than the facets of the round ones.
        along = normals @ candidates[0]
        if (flat := abs(along) > 0.95).any():
            candidates = (np.sign(along[flat]) @ areas[flat])[None]
    axis = candidates[0] / np.linalg.norm(candidates[0])
    return np.round(axis * np.sign(axis[abs(axis).argmax()]), 9) + 0.0


def _narrow_stretch(
    faces: Faces, points: Any, axis: Any, low: float, high: float
) -> tuple[float, float, float]:
    """The shank's ends, and its area. The cross-section is what the faces above it project to."""
    levels = np.linspace(low, high, _LEVELS)
    heights, shadows = points[faces.corners].mean(1) @ axis, faces.area_vectors(points) @ axis
    # An end that is joined to another part has no outer faces, so count from both ends.
    above = np.array([shadows[heights > level].sum() for level in levels])
    areas = above - min(shadows.sum(), 0.0)
    inner = np.arange(_LEVELS // 3, 2 * _LEVELS // 3)
    if areas[inner].min() < 1e-3 * abs(shadows).sum():
        return low, high, 0.0
    narrow = areas < _WIDER * areas[inner].min()
    start = inner[narrow[inner]][abs(inner[narrow[inner]] - _LEVELS // 2).argmin()]
    wide = np.r_[0, np.flatnonzero(~narrow), _LEVELS - 1]
    return levels[wide[wide < start].max()], levels[wide[wide > start].min()], areas[start]
