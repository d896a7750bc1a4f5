"""Ties and contacts. Those with a number are of the kind in that public report on another solver."""

import numpy as np

from ..sketch import DENSITY, ELASTIC, YOUNG, Sketch, plastic, span
from .answer import Answer, at_end, at_peak, probe, shells, support, symmetry


def _tie(on: str, to: str) -> str:
    return f'[[tie]]\non = {on}\nto = "{to}"\n'


def loaded_tied_nodes() -> Answer:
    """Two tied plates, with the force on the tied nodes (CalculiX #34)"""
    plates = Sketch().grid("lower", span(0, 100, 14), span(0, 12, 2), 0)
    plates.grid("upper", span(0, 100, 20), span(0, 12, 3), 3)
    case = ELASTIC + shells(4, '"lower"') + shells(2, '"upper"') + _tie('"upper"', "lower")
    case += support("{ x = 0 }") + "[[step]]\nforce = { on = { x = 100, z = 3 }, z = 50 }\n"
    run = plates.run(case + probe("tip", "{ x = 100 }", "displacement", "z"))
    return at_end(run, "tip", 4 * 50 * 100**3 / (YOUNG * 12 * 6**3))


def strip_on_bars() -> Answer:
    """A strip that bars push on is free to turn at its end (CalculiX #11)"""
    parts = Sketch().grid("strip", span(0, 90, 12), [0, 10], 0)
    parts.add(
        "bars", [(90, 0, 0), (90, 10, 0), (90, 0, 50), (90, 10, 50)], [(0, 2), (1, 3)]
    ).merged()
    case = (
        ELASTIC
        + shells(2, '"strip"')
        + '[[section]]\non = "bars"\narea = 10\n'
        + support("{ x = 0 }")
    )
    run = parts.run(case + "[[step]]\nmove = { on = { z = 50 }, x = 0, y = 0, z = 0.5 }")
    return at_peak(run, YOUNG * 10 * 2**3 * 0.5 / (4 * 90**3))


def wavy_plate() -> Answer:
    """A corrugated sheet that sags under its weight along its ribs (CalculiX #64)"""
    x = span(0, 40, 16)
    sheet = Sketch().swept("sheet", x, 5 * np.cos(x / 20 * np.pi), span(0, 400, 30))
    sides = np.hypot(*np.diff([x, 5 * np.cos(x / 20 * np.pi)]))
    z = 5 * np.cos(x / 20 * np.pi)
    inertia = sides @ (z[1:] ** 2 + z[1:] * z[:-1] + z[:-1] ** 2) / 3 + 40 / 12
    case = ELASTIC + shells(1) + symmetry("x") + symmetry("x", 40) + symmetry("y")
    case += support("{ y = 400 }", "z") + '[[step]]\ngravity = "-z"\n'
    run = sheet.run(case + probe("sag", "{ y = 0 }", "displacement", "-z"))
    return at_end(
        run, "sag", 5 * sides.sum() * DENSITY * 9806.65 * 800**4 / (384 * YOUNG * inertia)
    )


def thick_tee() -> Answer:
    """A thick tee whose web is tied to its flange, in general contact (OpenRadioss #4262)"""
    tee = Sketch().grid("flange", span(0, 240, 40), span(-12, 12, 4), 0)
    tee.grid("web", span(0, 240, 48), 0, span(3, 23, 5))
    case = ELASTIC + shells(6) + _tie('{ group = "web", z = 3 }', "flange") + "[[contact]]\n"
    run = tee.run(
        case + support("{ x = 0 }") + "[[step]]\nmove = { on = { x = 240, z = 23 }, z = 0.5 }"
    )
    centre = 120 * 13 / 264
    inertia = 24 * 6**3 / 12 + 144 * centre**2 + 6 * 20**3 / 12 + 120 * (13 - centre) ** 2
    return at_peak(run, 0.5 / (240**3 / (3 * YOUNG * inertia) + 240 / (YOUNG / 2 * 120)))


def preloaded_rod() -> Answer:
    """A preloaded rod pulls on its support with its preload (CalculiX #147)"""
    rod = Sketch().grid("rod", span(0, 6, 2), span(0, 6, 2), span(0, 30, 7))
    case = '[material.steel]\n[[bolt]]\non = "rod"\npreload = 1000\n'
    case += support("[{ z = 0 }, { z = 30 }]", "x y z")
    return at_end(rod.run(case + probe("pull", "{ z = 0 }", "reaction", "-z")), "pull", 1000)


def beam_on_rollers() -> Answer:
    """A strip on two small rollers that lie between its nodes, 48 E I δ / L³"""
    strip = Sketch().grid("strip", span(-72, 72, 18), [0, 8], 0)
    rollers = "".join(
        f'[[rigid_cylinder]]\npoint = [{x}, 0, -3]\naxis = "y"\nradius = 2\n' for x in (-60, 60)
    )
    run = strip.run(
        ELASTIC + shells(2) + rollers + "[[step]]\nmove = { on = { x = 0 }, x = 0, y = 0, z = -1 }"
    )
    return at_peak(run, 4 * YOUNG * 8 * 2**3 / 120**3)


def crossed_bars() -> Answer:
    """A bar of solids that is pressed across another at 60°, between their nodes"""
    bars = Sketch().grid("upper", span(-18, 18, 3), [-1, 1], [2.1, 4.1])
    turn = np.array([[0.5, np.sqrt(0.75)], [-np.sqrt(0.75), 0.5]])
    bars.points[:, :2] = bars.points[:, :2] @ turn
    bars.grid("lower", span(-90, 90, 15), [-1, 1], [0, 2])
    ends = "[{ x = -90, z = 0 }, { x = 90, z = 0 }]"
    case = ELASTIC + "[[contact]]\n" + support(ends, "y z") + support("{ x = -90, z = 0 }", "x")
    run = bars.run(case + '[[step]]\nmove = { on = "upper", x = 0, y = 0, z = -1.1 }')
    return at_peak(run, 4 * YOUNG * 2 * 2**3 / 180**3)


def leaf_spring() -> Answer:
    """Two leaves that slide on each other are twice as stiff as one"""
    leaves = Sketch().grid("lower", span(0, 100, 14), span(0, 10, 2), 0)
    leaves.grid("upper", span(0, 100, 17), span(0, 10, 1), 2)
    case = ELASTIC + shells(2) + "[[contact]]\n" + support("{ x = 0 }")
    run = leaves.run(case + "[[step]]\nmove = { on = { x = 100, z = 2 }, z = -1 }")
    return at_peak(run, 2 * YOUNG * 10 * 2**3 / (4 * 100**3))


def shell_on_solid_plate() -> Answer:
    """A plate, half in solids and half in shells, that forms a hinge in the shells at the tie"""
    plate = Sketch().grid("solids", span(-12, 0, 6), span(0, 4, 2), span(-4, 4, 8))
    plate.grid("shells", np.r_[0, 0.5, 2, span(5, 60, 11)], span(0, 4, 2), 0)
    case = plastic() + "[material.stout]\npoisson = 0\n"
    case += shells(4, '"shells"') + 'material = "steel"\n[[section]]\nmaterial = "stout"\n'
    case += _tie('{ group = "shells", x = 0 }', "solids") + support("{ x = -12 }", "x y z")
    case += support('"all"', "y") + support('"shells"', "rx rz")
    return at_peak(
        plate.run(case + "[[step]]\nmove = { on = { x = 60 }, z = 3 }"),
        600 / np.sqrt(3) * 4 * 4 / 60,
    )
