"""A rectangular plate with a row of round holes on the line y = 0."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .grid import TOLERANCE, Floats, Mesh, graded_line, join, quads, rectangle
from .round import circle, rings


class Hole(NamedTuple):
    """Rings of elements between `radii`, then a transition to the box from `left` to `right`."""

    x: float
    radii: Sequence[float]
    left: float
    right: float


def plate_with_holes(
    x_breaks: Sequence[float],
    half_width: float,
    holes: Sequence[Hole],
    half_box: float,
    around: int,
    layers: int,
    x_spacing: Callable[[Floats], Floats],
    y_spacing: Callable[[Floats], Floats],
) -> Mesh:
    """The half y ≥ 0. Lines of nodes run along `x_breaks`, whose ends are the plate's.

    The holes' boxes reach to y = `half_box`, with `layers` elements between ring and box.
    """
    side = around // 4
    edges = np.array([(hole.left, hole.right) for hole in holes]).ravel()
    bounds = np.r_[x_breaks[0], edges, x_breaks[-1]].reshape(-1, 2)
    pieces = [np.linspace(hole.left, hole.right, side + 1) for hole in holes]
    for start, end in bounds:
        pieces.append(graded_line([start, *(x for x in x_breaks if start < x < end), end], x_spacing))
    xs = np.sort(np.concatenate(pieces))
    xs = xs[np.r_[True, np.diff(xs) > TOLERANCE]]
    ys = np.r_[np.linspace(0, half_box, side // 2 + 1), graded_line([half_box, half_width], y_spacing)[1:]]
    plate = rectangle(xs, ys)
    x, y = plate.centres().T
    in_a_box = (np.searchsorted(edges, x) % 2 == 1) & (y < half_box)
    patches = [_surround(hole, half_box, around, layers) for hole in holes]
    return join(patches if in_a_box.all() else [plate.without(in_a_box), *patches])


def _surround(hole: Hole, half_box: float, around: int, layers: int) -> Mesh:
    left, right = hole.left - hole.x, hole.right - hole.x
    box = np.array([(right, -half_box), (right, half_box), (left, half_box), (left, -half_box)])
    along = np.arange(around + 1) / (around // 4)
    outline = np.stack([np.interp(along, range(5), np.r_[c, c[0]]) for c in box.T], axis=1)
    share = np.linspace(0, 1, layers + 1)[:, None, None]
    meshes = [quads((1 - share) * hole.radii[-1] * circle(around) + share * outline)]
    mesh = join([*meshes, rings(hole.radii, around)] if len(hole.radii) > 1 else meshes)
    return mesh.without(mesh.centres()[:, 1] < 0).moved((hole.x, 0))
