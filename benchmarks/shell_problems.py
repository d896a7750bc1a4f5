"""The standard shell problems. Each returns its answers over the published ones.

Linear problems are loaded lightly and relaxed to rest under critical damping.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import explicit as ex

Floats = NDArray[np.float64]
Surface = Callable[[Floats, Floats], Sequence[Any]]
MIRROR = {"x": "x ry rz", "y": "y rx rz", "z": "z rx ry"}


def sheet(surface: Surface, along: int, across: int, triangles: bool = False) -> tuple[Any, ...]:
    """Points, cells, and the (along, across) table of node numbers, over the unit square."""
    s, t = np.meshgrid(np.linspace(0, 1, along + 1), np.linspace(0, 1, across + 1), indexing="ij")
    points = np.stack(np.broadcast_arrays(*surface(s, t)), axis=-1).reshape(-1, 3)
    node = np.arange(len(points)).reshape(s.shape)
    cells = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], -1)
    if triangles:
        odd = (np.indices(cells.shape[:2]).sum(0) % 2 == 1)[..., None]
        cells = np.where(odd, np.roll(cells, 1, axis=-1), cells)[..., [0, 1, 2, 0, 2, 3]]
    return points, cells.reshape(-1, 3 if triangles else 4), node


def shares(count: int) -> Floats:
    """Of a load spread evenly along a line of nodes."""
    return np.r_[0.5, np.ones(count - 2), 0.5] / (count - 1)


def _elastic(young: float, poisson: float) -> ex.Material:
    return ex.Material(young=young, poisson=poisson, density=1.0, erosion=None)


def _relaxed(frequency: float, loads: Sequence[tuple[Any, str, Any]], start: float = 0) -> ex.Step:
    """Three periods at the lowest angular `frequency`; the load rises from `start` in the first."""
    rise = ex.Amplitude.smooth([(0, start), (0.3, 1)])
    return ex.Step(
        20 / frequency, [ex.Force(*load, rise) for load in loads], 2 * frequency, samples=1
    )


def _deflections(
    points: Floats,
    shells: ex.Shells,
    steps: Sequence[ex.Step],
    supports: Sequence[ex.Fix],
    probes: Sequence[ex.Displacement],
    time_step: float | None = None,
) -> Floats:
    """[probe, step]"""
    named = {f"probe {k}": probe for k, probe in enumerate(probes)}
    scaling = ex.MassScaling(time_step=time_step)
    model = ex.Model(points, [shells], steps, supports, probes=named, mass_scaling=scaling)
    history = ex.run(ex.prepare(model)).history
    return np.array([history[name][1:] for name in named])


def scordelis_lo_roof(n: int, triangles: bool = False) -> Floats:
    angle, scale = np.radians(40), 1e-4
    points, cells, node = sheet(
        lambda s, t: (25 * s, 25 * np.sin(angle * t), 25 * np.cos(angle * t)), n, n, triangles
    )
    weight = 90 * scale * 25 * 25 * angle * np.outer(shares(n + 1), shares(n + 1)).ravel()
    supports = [
        ex.Fix(node[0], MIRROR["x"]),
        ex.Fix(node[:, 0], MIRROR["y"]),
        ex.Fix(node[-1], "y z"),
    ]
    step = _relaxed(42, [(node.ravel(), "-z", weight)])
    shells, probe = ex.Shells(cells, _elastic(4.32e8, 0), 0.25), ex.Displacement(node[0, -1], "-z")
    return _deflections(points, shells, [step], supports, [probe])[0] / (0.3024 * scale)


def pinched_cylinder(n: int, triangles: bool = False) -> Floats:
    points, cells, node = sheet(
        lambda s, t: (300 * s, 300 * np.sin(np.pi / 2 * t), 300 * np.cos(np.pi / 2 * t)),
        n,
        3 * n // 2,
        triangles,
    )
    supports = [ex.Fix(node[0], MIRROR["x"]), ex.Fix(node[-1], "y z rx")]
    supports += [ex.Fix(node[:, 0], MIRROR["y"]), ex.Fix(node[:, -1], MIRROR["z"])]
    step = _relaxed(0.7, [(node[0, 0], "-z", 0.25)])
    shells, probe = ex.Shells(cells, _elastic(3e6, 0.3), 3.0), ex.Displacement(node[0, 0], "-z")
    return _deflections(points, shells, [step], supports, [probe])[0] / 1.82488e-5


def twisted_beam(n: int, triangles: bool = False) -> Floats:
    def surface(s: Floats, t: Floats) -> Sequence[Floats]:
        return (
            12 * s,
            1.1 * (t - 0.5) * np.cos(np.pi / 2 * s),
            1.1 * (t - 0.5) * np.sin(np.pi / 2 * s),
        )

    points, cells, node = sheet(surface, 6 * n, n, triangles)
    steps = [_relaxed(12, [(node[-1], direction, shares(n + 1))]) for direction in "zy"]
    probes = [ex.Displacement(node[-1], direction) for direction in "zy"]
    shells, root = ex.Shells(cells, _elastic(29e6, 0.22), 0.32), ex.Fix(node[0], "x y z rx ry rz")
    return np.diag(_deflections(points, shells, steps, [root], probes)) / [5.424e-3, 1.754e-3]


def hemisphere(n: int, triangles: bool = False) -> Floats:
    def surface(s: Floats, t: Floats) -> Sequence[Floats]:
        ring, height = 10 * np.cos(np.radians(72) * t), 10 * np.sin(np.radians(72) * t)
        return ring * np.cos(np.pi / 2 * s), ring * np.sin(np.pi / 2 * s), height

    points, cells, node = sheet(surface, n, n, triangles)
    scale, material = 1e-3, _elastic(6.825e7, 0.3)
    supports = [ex.Fix(node[0], MIRROR["y"]), ex.Fix(node[-1], MIRROR["x"])]
    supports.append(ex.Fix(node[n // 2, 0], "z"))
    step = _relaxed(1.2, [(node[0, 0], "x", scale), (node[-1, 0], "-y", scale)])
    shells, probe = ex.Shells(cells, material, 0.04), ex.Displacement(node[0, 0], "x")
    return _deflections(points, shells, [step], supports, [probe], 1.3e-3 / n)[0] / (0.093 * scale)


def large_rotation_cantilever(n: int, triangles: bool = False) -> Floats:
    """Sze, Liu and Lo: the tip's two displacements under four loads."""
    points, cells, node = sheet(lambda s, t: (10 * s, t, 0.0), 8 * n, n, triangles)
    steps = [_relaxed(1.1, [(node[-1], "z", p * shares(n + 1))], 1 - 1 / p) for p in (1, 2, 3, 4)]
    probes = [ex.Displacement(node[-1], direction) for direction in ("z", "-x")]
    shells, root = ex.Shells(cells, _elastic(1.2e6, 0), 0.1), ex.Fix(node[0], "x y z rx ry rz")
    published = [[3.015, 4.933, 6.031, 6.698], [0.563, 1.604, 2.541, 3.286]]
    return (_deflections(points, shells, steps, [root], probes) / published).ravel()


# Each problem, and the divisions at which to show it.
PROBLEMS: dict[Callable[[int, bool], Floats], tuple[int, ...]] = {
    scordelis_lo_roof: (8, 16, 32),
    pinched_cylinder: (8, 16, 32),
    twisted_beam: (2, 4, 8),
    hemisphere: (8, 16, 32),
    large_rotation_cantilever: (1, 2, 4),
}
