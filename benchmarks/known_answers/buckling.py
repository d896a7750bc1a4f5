"""Struts, plates and arches that buckle, with and without an imperfection."""

import numpy as np

from ..sketch import ELASTIC, YOUNG, Sketch, span
from .answer import Answer, at_end, at_peak, probe, shells, support, symmetry

# Of a strip of 150 by 10 by 2 mm between pins.
_EULER = np.pi**2 * YOUNG * 10 * 2**3 / 12 / 150**2
_PINNED = shells(2) + support("{ x = 0 }", "x y z") + support("{ x = 150 }", "y z")


def _strut(bow: float) -> Sketch:
    strut = Sketch().grid("strut", span(0, 150, 16), [0, 10], 0)
    strut.points[:, 2] = bow * np.sin(np.pi * strut.points[:, 0] / 150)
    return strut


def perfect_strut() -> Answer:
    """A perfectly straight strut that is shortened, π² E I / L²"""
    run = _strut(0).run(ELASTIC + _PINNED + "[[step]]\nmove = { on = { x = 150 }, x = -0.1 }")
    return at_peak(run, _EULER)


def bowed_strut() -> Answer:
    """A bowed strut under 0.8 of Euler's load: the growth of its bow"""
    case = ELASTIC + _PINNED + f"[[step]]\nforce = {{ on = {{ x = 150 }}, x = {-0.8 * _EULER} }}\n"
    run = _strut(0.15).run(case + probe("bow", "{ x = 75 }", "displacement", "z"))
    return at_end(run, "bow", 0.15 * 0.8 / 0.2)


def flagpole() -> Answer:
    """A leaning cantilever of solids that is shortened, π² E I / 4 L²"""
    pole = Sketch().grid("pole", span(0, 100, 20), [0, 6], span(-2, 2, 2))
    pole.points[:, 2] += 0.01 * (1 - np.cos(np.pi * pole.points[:, 0] / 200))
    case = (
        ELASTIC + '[[rigid_body]]\non = { x = 100 }\nname = "top"\n' + support("{ x = 0 }", "x y z")
    )
    run = pole.run(case + '[[step]]\nmove = { on = "top", x = -0.3 }')
    return at_peak(run, np.pi**2 * YOUNG * 6 * 4**3 / 12 / 200**2)


def shallow_truss() -> Answer:
    """The limit load of von Mises's shallow truss, 2 E A (h / L)³ / sqrt(27)"""
    truss = Sketch().add("bars", [(-100, 0, 0), (0, 0, 4), (100, 0, 0)], [(0, 1), (1, 2)])
    case = ELASTIC + "[[section]]\narea = 10\n" + support("{ z = 0 }", "x y z")
    run = truss.run(case + "[[step]]\nmove = { on = { z = 4 }, z = -3.5, y = 0 }")
    return at_peak(run, 2 * YOUNG * 10 * 0.04**3 / np.sqrt(27))


def lateral_buckling() -> Answer:
    """A narrow cantilever that tips sideways, 4.013 sqrt(E I G J) / L²"""
    beam = Sketch().grid("beam", span(0, 200, 24), 0, span(-8, 8, 4))
    case = ELASTIC + shells(1) + support("{ x = 0 }")
    run = beam.run(case + "[[step]]\nmove = { on = { x = 200, z = 0 }, z = -1.5 }")
    inertia, torsion = 16 / 12, 16 / 3 * (1 - 0.63 / 16)
    return at_peak(run, 4.013 * YOUNG * np.sqrt(inertia * torsion / 2) / 200**2)


def buckled_plate() -> Answer:
    """A flat plate at twice its critical strain, 1.408 times the critical load"""
    plate = Sketch().grid("plate", span(0, 50, 8), span(0, 50, 8), 0)
    critical = 4 * np.pi**2 / 12 / 0.91 / 100**2
    case = "[material.steel]\n" + shells(1) + symmetry("x") + symmetry("y")
    case += support("{ x = 50 }", "z") + support("{ y = 50 }", "z")
    run = plate.run(case + f"[[step]]\nmove = {{ on = {{ x = 50 }}, x = {-100 * critical} }}")
    return at_peak(run, 1.408 * critical * YOUNG * 50)
