"""A grid of quadrilaterals with round holes anywhere in it."""

from collections.abc import Callable, Sequence

import numpy as np

from .grid import Floats, Mesh, graded_line, join, quads, rectangle
from .round import on_circle

Spacing = Callable[[Floats], Floats]


def stations(ends: Sequence[float], wishes: Sequence[float], spacing: Spacing) -> Floats:
    """A graded line through `ends`, and through each wish that leaves no sliver."""
    breaks = list(ends)
    for wish in wishes:
        if min(abs(wish - other) for other in breaks) > 0.5 * spacing(np.array([wish]))[0]:
            breaks.append(wish)
    return graded_line(sorted(breaks), spacing)


def pierced(
    xs: Floats, ys: Floats, centres: Sequence[tuple[float, float]], radius: float, reach: float
) -> Mesh:
    """Each hole takes the place of the cells within about `reach` of its centre."""
    grid = rectangle(xs, ys)
    middles = grid.centres()
    taken, rings = np.zeros(len(middles), bool), []
    for centre in centres:
        along, across = (_span(line, at, reach) for line, at in zip((xs, ys), centre, strict=True))
        low, high = np.array([along[0], across[0]]), np.array([along[-1], across[-1]])
        taken |= ((middles > low) & (middles < high)).all(1)
        sides = [
            (along[-1], across[:-1]),
            (along[:0:-1], across[-1]),
            (along[0], across[:0:-1]),
            (along[:-1], across[0]),
            (along[-1], across[:1]),
        ]
        outline = np.concatenate([np.column_stack(np.broadcast_arrays(*side)) for side in sides])
        rim = centre + radius * on_circle((2 * outline - low - high) / (high - low))
        size = np.linalg.norm(np.diff(outline, axis=0), axis=1).mean()
        share = np.linspace(0, 1, max(2, round(1.2 * (1.15 * reach - radius) / size)) + 1)
        rings.append(quads(rim + share[:, None, None] * (outline - rim)))
    return join([grid.without(taken), *rings])


def _span(line: Floats, centre: float, reach: float) -> Floats:
    first, last = (abs(line - centre - side * reach).argmin() for side in (-1, 1))
    return line[first : last + 1]
