"""Finds parts that start inside each other, too deep for the contact search to see."""

import numpy as np
from scipy.spatial import KDTree

from explicit._errors import InputError
from explicit._model.faces import Faces, Indices
from explicit._solver.layout import Site

_NEAREST = 6


def refuse_buried_elements(
    site: Site, name: str, faces: Faces, first: Indices, second: Indices
) -> None:
    """Refuses if the middle of a solid of one side lies inside a solid of the other."""
    solid = faces.take(faces.half_thickness == 0)
    solid = solid.take(np.argsort(solid.element, kind="stable"))
    elements, starts, counts = np.unique(solid.element, return_index=True, return_counts=True)
    if not elements.size:
        return
    table = starts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    middles, normals = site.points[solid.corners].mean(1), solid.area_vectors(site.points)
    centres = middles[table].mean(1)
    for probes, hosts in ((first, second), (second, first)):
        probing, hosting = (
            np.flatnonzero(np.isin(elements, probes)),
            np.flatnonzero(np.isin(elements, hosts)),
        )
        if probing.size and hosting.size:
            ranks = range(1, min(_NEAREST, len(hosting)) + 1)
            for near in hosting[KDTree(centres[hosting]).query(centres[probing], ranks)[1]].T:
                heights = (
                    (centres[probing, None] - middles[table[near]]) * normals[table[near]]
                ).sum(2)
                if (inside := (heights < 0).all(1) & (near != probing)).any():
                    one, other = elements[probing[inside][0]], elements[near[inside][0]]
                    raise InputError(
                        f"Element {one} starts inside element {other}, across the contact {name!r}. "
                        "Move the parts apart."
                    )
