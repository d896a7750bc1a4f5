"""Sliding, sticking and slipping."""

import numpy as np

from ..sketch import ELASTIC, Sketch, span
from .answer import Answer, at_end, at_peak, probe, shells, support

_GRAVITY = 9806.65


def _floor(friction: float) -> str:
    return f'[[rigid_plane]]\npoint = [0, 0, 0]\nnormal = "z"\nfriction = {friction}\n'


def skidding_block() -> Answer:
    """A block that skids to a halt, v² / 2 μ g"""
    block = Sketch().grid("block", span(0, 200, 2), [0, 100], [0, 50])
    case = "quasi_static = false\n" + ELASTIC + _floor(0.4) + "[[initial_velocity]]\nx = 300\n"
    case += '[[step]]\nduration = 0.1\ngravity = { amplitude = "constant" }\n'
    run = block.run(case + probe("way", '"all"', "displacement", "x"))
    return at_end(run, "way", 300**2 / (2 * 0.4 * _GRAVITY))


def block_on_slope() -> Answer:
    """A plate that slides down a slope of 30°, g (sin - μ cos) t² / 2"""
    plate = Sketch().grid("plate", span(0, 200, 2), span(0, 200, 2), 5)
    case = (
        "quasi_static = false\n" + ELASTIC + shells(10) + _floor(0.3) + "[[step]]\nduration = 0.1\n"
    )
    case += f'gravity = {{ direction = [1, 0, {-np.sqrt(3)}], amplitude = "constant" }}\n'
    run = plate.run(case + probe("way", '"all"', "displacement", "x"))
    return at_end(run, "way", _GRAVITY * (0.5 - 0.3 * np.sqrt(0.75)) * 0.1**2 / 2)


def capstan() -> Answer:
    """A band that is pulled round a quarter of a drum, T exp(μ π / 2)"""
    angles, tail = span(0, np.pi / 2, 16), span(2, 10, 4)
    x = np.r_[np.full(5, 20.1), 20.1 * np.cos(angles), -tail]
    z = np.r_[-tail[::-1], 20.1 * np.sin(angles), np.full(5, 20.1)]
    case = ELASTIC + shells(0.2) + support('"all"', "y rx rz") + support("{ z = -10 }", "x")
    case += '[[rigid_cylinder]]\npoint = [0, 0, 0]\naxis = "y"\nradius = 20\nfriction = 0.3\n'
    case += support("{ x = -10 }", "z")
    case += "[[step]]\nforce = { on = { z = -10 }, z = -100 }\nsupport = { on = { x = -10 } }\n"
    run = (
        Sketch()
        .swept("band", x, z, [0, 2])
        .run(case + "[[step]]\nmove = { on = { x = -10 }, x = -0.2 }")
    )
    return at_end(run, "force", 100 * np.exp(0.3 * np.pi / 2))


def wedge() -> Answer:
    """A wedge of 1 in 5 that lifts a load, W tan(α + φ)"""
    parts = Sketch().grid("wedge", span(0, 40, 5), [0, 10], span(0, 1, 2))
    parts.points[:, 2] *= 14 - parts.points[:, 0] / 5
    parts.grid("load", span(10, 25, 3), [1, 9], span(0, 1, 2))
    top = parts.nodes("load")
    x, share = parts.points[top, 0], parts.points[top, 2]
    parts.points[top, 2] = (14 - x / 5) * (1 - share) + 20 * share
    case = "[material.steel]\n[[contact]]\nfriction = 0.2\n" + support("{ z = 0 }", "y z")
    case += support("{ z = 20 }", "x y") + "[[step]]\nforce = { on = { z = 20 }, z = -5000 }\n"
    case += 'support = { on = { z = 0 }, fix = "x" }\n[[step]]\nmove = { on = { z = 0 }, x = 0.5 }'
    return at_peak(parts.run(case), 5000 * np.tan(2 * np.arctan(0.2)))


def clamped_sheet() -> Answer:
    """A sheet that is drawn from between two jaws, 2 μ N"""
    parts = Sketch().grid("sheet", span(-10, 50, 12), span(0, 20, 4), 0)
    parts.grid("lower", span(0, 21, 3), span(-2, 22, 3), [-7, -1])
    parts.grid("upper", span(0, 21, 3), span(-2, 22, 3), [1, 7])
    case = (
        "[material.steel]\n" + shells(2, '"sheet"') + "[[section]]\n[[contact]]\nfriction = 0.25\n"
    )
    case += support("{ z = -7 }", "x y z") + support("{ z = 7 }", "x y")
    case += "[[step]]\nforce = { on = { z = 7 }, z = -8000 }\n"
    return at_peak(parts.run(case + "[[step]]\nmove = { on = { x = 50 }, x = 1 }"), 2 * 0.25 * 8000)


def turning_pad() -> Answer:
    """A square pad that is turned on a floor, 0.3826 μ N a"""
    pad = Sketch().grid("pad", span(-10, 10, 8), span(-10, 10, 8), [0, 2.5])
    case = ELASTIC + _floor(0.5) + '[[rigid_body]]\non = { z = 2.5 }\nname = "top"\n'
    case += support('"top"', "x y rx ry") + '[[step]]\nforce = { on = "top", z = -10000 }\n'
    return at_peak(
        pad.run(case + '[[step]]\nmove = { on = "top", rz = 0.05 }'), 0.3826 * 0.5 * 1e4 * 20
    )
