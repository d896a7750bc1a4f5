"""Plastic collapse, and loads that are carried through yield."""

import numpy as np

from ..sketch import YOUNG, Sketch, plastic, span
from .answer import PLANE_STRAIN, Answer, at_end, at_peak, probe, shells, support, symmetry

_YIELD = 300.0
# Of a strip of 10 by 4 mm in plane strain.
_PLASTIC_MOMENT = 2 / np.sqrt(3) * _YIELD * 10 * 4**2 / 4
_STRIP = plastic() + shells(4) + PLANE_STRAIN
# A hinge lies in the middle of an element, so those at the hinges are short.
_GRADED = np.r_[0, 0.5, 2, 5, span(10, 40, 5), 45, 48, 49.5, 50]


def simple_beam() -> Answer:
    """A simple beam under a central load, 4 Mp / L"""
    beam = Sketch().grid("beam", np.r_[_GRADED, 50 + _GRADED[1:]], [0, 10], 0)
    case = _STRIP + support("{ x = 0 }", "x y z") + support("{ x = 100 }", "z")
    run = beam.run(case + "[[step]]\nmove = { on = { x = 50 }, z = 2 }")
    return at_peak(run, 4 * _PLASTIC_MOMENT / 100)


def propped_cantilever() -> Answer:
    """A propped cantilever under a central load, 6 Mp / L"""
    beam = Sketch().grid("beam", np.r_[_GRADED, 50 + _GRADED[1:]], [0, 10], 0)
    case = _STRIP + support("{ x = 0 }") + support("{ x = 100 }", "z")
    run = beam.run(case + "[[step]]\nmove = { on = { x = 50 }, z = 2 }")
    return at_peak(run, 6 * _PLASTIC_MOMENT / 100)


def overloaded_beam() -> Answer:
    """The limit load of a simple beam under twice that pressure, 8 Mp / L"""
    beam = Sketch().grid("beam", span(0, 100, 21), [0, 10], 0)
    case = _STRIP + support("{ x = 0 }", "x y z") + support("{ x = 100 }", "z")
    exact = 8 * _PLASTIC_MOMENT / 100
    run = beam.run(case + f'[[step]]\npressure = {{ on = "all", magnitude = {2 * exact / 1000} }}')
    return Answer(run, run.summary["results"].get("limit_load", np.nan), exact)


def portal_frame() -> Answer:
    """A portal frame that sways, 4 Mp / h"""
    frame = Sketch().grid("left", 0, [0, 10], 2 * _GRADED).grid("right", 150, [0, 10], 2 * _GRADED)
    frame.grid("beam", span(0, 150, 15), [0, 10], 100).merged()
    case = plastic() + shells(4, '["left", "right"]') + shells(6, '"beam"')
    case += PLANE_STRAIN + support("{ z = 0 }")
    run = frame.run(case + "[[step]]\nmove = { on = { x = 0, z = 100 }, x = 10 }")
    return at_peak(run, 4 * _PLASTIC_MOMENT / 100)


def three_bars() -> Answer:
    """Three bars under a force between first yield and collapse: the deflection"""
    points = [(0, 0, 0), (-100, 0, 100), (0, 0, 100), (100, 0, 100)]
    truss = Sketch().add("bars", points, [(0, 1), (0, 2), (0, 3)])
    force = 2.2 * _YIELD * 10
    case = plastic() + "[[section]]\narea = 10\n" + support("{ z = 100 }", "x y z")
    case += f"[[step]]\nforce = {{ on = {{ z = 0 }}, z = {-force} }}\n"
    run = truss.run(case + probe("sag", "{ z = 0 }", "displacement", "-z"))
    return at_end(run, "sag", (force - _YIELD * 10) * np.sqrt(2) * 100 / (YOUNG * 10))


_BENT_BAR = plastic() + '[[rigid_body]]\non = { x = 20 }\nname = "end"\n' + symmetry("x")
_BENT_BAR += support("{ x = 0, z = 0 }", "z") + support("{ x = 0, y = 0 }", "y")


def moment_through_yield() -> Answer:
    """A beam of solids under 0.85 Mp: the rotation"""
    beam = Sketch().grid("beam", span(0, 20, 10), [0, 1], span(-4, 4, 16))
    case = _BENT_BAR + f'[[step]]\nforce = {{ on = "end", ry = {0.85 * _YIELD * 8**2 / 4} }}\n'
    run = beam.run(case + probe("turn", '"end"', "displacement", "ry"))
    return at_end(run, "turn", 20 * _YIELD / YOUNG / 4 / np.sqrt(3 * (1 - 0.85)))


def springback() -> Answer:
    """A strip bent to three times its yield curvature and let go: the rotation that stays"""
    strip, at_yield = Sketch().grid("strip", span(0, 40, 8), [0, 5], 0), 40 * _YIELD / YOUNG
    case = plastic() + shells(2) + "points = 11\n" + support("{ x = 0 }")
    case += f"[[step]]\nmove = {{ on = {{ x = 40 }}, ry = {3 * at_yield} }}\n"
    run = strip.run(case + "[[step]]\nrelease = { x = 40 }")
    return at_end(run, "rotation", at_yield * (3 - 1.5 * (1 - 1 / 27)))


def thick_cylinder() -> Answer:
    """A thick cylinder at 0.97 of its limit pressure: the hoop force"""
    ring = Sketch().grid("ring", span(10, 20, 8), span(0, np.pi / 2, 10), [0, 1.5])
    radius, angle, z = ring.points.T
    ring.points = np.c_[radius * np.cos(angle), radius * np.sin(angle), z]
    pressure = 0.97 * 2 / np.sqrt(3) * _YIELD * np.log(2)
    case = plastic(poisson=0.3) + symmetry("x") + symmetry("y") + support('"all"', "z")
    bore = '{ point = [0, 0, 0], axis = "z", radius = 10.01 }'
    case += f"[[step]]\npressure = {{ on = {bore}, magnitude = {pressure} }}\n"
    return at_end(
        ring.run(case + probe("hoop", "{ y = 0 }", "reaction", "-y")), "hoop", 15 * pressure
    )


def twisted_tube() -> Answer:
    """A thin tube twisted through yield, 2 π r² t τy"""
    angles = span(0, 2 * np.pi, 24)
    tube = Sketch().swept("tube", 20 * np.cos(angles), 20 * np.sin(angles), span(0, 30, 6)).merged()
    case = plastic(poisson=0.3) + shells(1) + '[[rigid_body]]\non = { y = 30 }\nname = "end"\n'
    run = tube.run(case + support("{ y = 0 }") + '[[step]]\nmove = { on = "end", ry = 0.01 }')
    return at_peak(run, 2 * np.pi * 20**2 * _YIELD / np.sqrt(3))


def crushed_ring() -> Answer:
    """A ring between flat plates (DeRuntz and Hodge), 4 Mp / sqrt(r² - (δ/2)²)"""
    angles = span(0, np.pi / 2, 30)
    ring = Sketch().swept("ring", 40 * np.cos(angles), 40 * np.sin(angles), [0, 2])
    plate = '[[rigid_plane]]\npoint = [0, 0, 41]\nnormal = "-z"\n'
    case = plastic() + shells(2) + plate + symmetry("x") + support("{ z = 0 }", "rx ry rz")
    run = ring.run(case + "[[step]]\nmove = { on = { z = 0 }, z = 6 }")
    return at_end(run, "force", 4 * _YIELD * 2 / np.sqrt(40**2 - 6**2) / 2)


def square_plate() -> Answer:
    """A simply supported plate under pressure, 0.00406 q a⁴ / D"""
    plate = Sketch().grid("plate", span(0, 100, 8), span(0, 100, 8), 0)
    case = "[material.steel]\n" + shells(4) + symmetry("x") + symmetry("y")
    case += support("{ x = 100 }", "z rx") + support("{ y = 100 }", "z ry")
    case += '[[step]]\npressure = { on = "all", magnitude = 0.02 }\n'
    run = plate.run(case + probe("sag", "{ x = 0, y = 0 }", "displacement", "-z"))
    return at_end(run, "sag", 0.00406 * 0.02 * 200**4 * 12 * 0.91 / (YOUNG * 4**3))
