"""Small models that several tests share."""

import numpy as np

import explicit as ex
from benchmarks.shell_problems import sheet

YOUNG, DENSITY = 205e3, 7.85e-9
BAR_SPEED = np.sqrt(YOUNG / DENSITY)
ELASTIC = ex.Material(erosion=None)
ALL = "x y z rx ry rz"


def strip(length=10.0, width=2.0, along=5, across=1, triangles=False):
    return sheet(lambda s, t: (length * s, width * t, 0.0), along, across, triangles)


def pulled_strip(material, stretch=0.05, duration=4e-4, along=5, across=1, triangles=False, **more):
    """A 10 x 2 x 1 strip in uniaxial tension."""
    points, cells, node = strip(along=along, across=across, triangles=triangles)
    return ex.Model(
        points,
        [ex.Shells(cells, material, 1.0)],
        [ex.Step(duration, [ex.Move(node[-1], "x", 10 * stretch)], samples=40)],
        supports=[ex.Fix(node[0], "x"), ex.Fix(node[:, 0], "y")],
        probes={"force": ex.Reaction(node[-1], "x"), "pull": ex.Displacement(node[-1], "x")},
        **more,
    )


def solve(model, **settings):
    return ex.run(ex.prepare(model, **settings))
