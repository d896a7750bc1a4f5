"""Finds parts that start inside each other, too deep for the contact search to see."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from explicit import InputError
from explicit.extend import Site
from explicit.modelling import Faces, Indices

from ._penalty import DEEPEST_OVERLAP

_NEAREST = 8


def refuse_buried_elements(
    site: Site,
    name: str,
    faces: Faces,
    excluded: Sequence[tuple[Indices, Indices]],
    first: Indices,
    second: Indices,
) -> None:
    """Refuses if a point well under an outer face of one side's solids lies in one of the other's."""
    solid = faces.take(np.bincount(faces.element)[faces.element] > 1)
    solid = solid.take(np.argsort(solid.element, kind="stable"))
    elements, starts, owner, counts = np.unique(solid.element, True, True, True)
    if not elements.size:
        return
    table = starts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    middles, normals = site.points[solid.corners].mean(1), solid.area_vectors(site.points)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    centres = middles[table].mean(1)
    inward, depth = centres[owner] - middles, DEEPEST_OVERLAP * site.size[solid.corners].mean(1)
    probes = middles + inward * np.minimum(depth / np.linalg.norm(inward, axis=1), 1)[:, None]

    for own, others in ((first, second), (second, first)):
        tried = np.flatnonzero(np.isin(solid.element, own) & (solid.neighbour < 0))
        hosts = np.flatnonzero(np.isin(elements, others))
        if not (tried.size and hosts.size):
            continue
        ranks = range(1, min(_NEAREST, len(hosts)) + 1)
        for near in hosts[KDTree(centres[hosts]).query(probes[tried], ranks)[1]].T:
            heights = ((probes[tried, None] - middles[table[near]]) * normals[table[near]]).sum(2)
            inside = (heights.max(1) < 1e-9 * depth[tried]) & (near != owner[tried])
            for one, other in excluded if inside.any() else ():
                inside &= ~(
                    np.isin(solid.element[tried], faces.element[faces.within(one)])
                    & np.isin(elements[near], faces.element[faces.within(other)])
                )
            if inside.any():
                raise InputError(
                    f"Element {solid.element[tried[inside][0]]} starts deep in element "
                    f"{elements[near[inside][0]]}, across the contact {name!r}. Move the parts apart."
                )
