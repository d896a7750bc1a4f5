"""Impacts and sudden loads."""

import numpy as np

import tearout

from ..sketch import DENSITY, ELASTIC, YOUNG, Sketch, plastic, span
from .answer import PLANE_STRAIN, Answer, probe, shells, support, symmetry

_IMPEDANCE, _WAVE_SPEED = np.sqrt(YOUNG * DENSITY), np.sqrt(YOUNG / DENSITY)
_WALL = '[[rigid_plane]]\npoint = [-0.01, 0, 0]\nnormal = "x"\n'


def _plateau(run: tearout.Run, column: str) -> float:
    return float(np.median(run.curve[column][run.curve[column] > 0]))


def sheet_on_wall() -> Answer:
    """A sheet that hits a wall edge first, ρ c v A"""
    sheet = Sketch().grid("sheet", span(0, 200, 50), [0, 4], 0)
    case = (
        ELASTIC + shells(2) + _WALL + "[[initial_velocity]]\nx = -2000\n[[step]]\nduration = 1e-4"
    )
    run = sheet.run(case)
    return Answer(run, _plateau(run, "plane_normal_force"), _IMPEDANCE * 2000 * 8)


def two_bars() -> Answer:
    """A bar that hits its twin hands over its speed"""
    bars = Sketch().grid("first", span(-100, 0, 40), [0, 2.5], [0, 2.5])
    bars.grid("second", span(0.01, 100.01, 40), [0, 2.5], [0, 2.5])
    case = ELASTIC + '[[contact]]\n[[initial_velocity]]\non = "first"\nx = 3000\n'
    run = bars.run(
        case + "[[step]]\nduration = 4e-4\n" + probe("way", '"second"', "displacement", "x")
    )
    later = run.curve["time"] > 1e-4
    return Answer(run, np.polyfit(run.curve["time"][later], run.curve["way"][later], 1)[0], 3000)


def falling_weight() -> Answer:
    """A weight that is stopped by a yielding bar: the stretch"""
    bar = Sketch().add("bar", np.c_[span(0, 100, 1), np.zeros((2, 2))], [(0, 1)])
    case = plastic() + "[[section]]\narea = 10\n" + support("{ x = 0 }", "x y z")
    case += '[[rigid_body]]\non = { x = 100 }\nname = "weight"\nmass = 0.002\nrotary_inertia = 1\n'
    case += '[[initial_velocity]]\non = "weight"\nx = 2000\n[[step]]\nduration = 2e-3\n'
    run = bar.run(case + probe("stretch", '"weight"', "displacement", "x"))
    return Answer(run, run.curve["stretch"].max(), 4000 / 3000 + 100 * 300 / YOUNG / 2)


def sudden_load() -> Answer:
    """A beam under a sudden pressure deflects twice as far as under a slow one"""
    beam = Sketch().grid("beam", span(0, 100, 20), [0, 5], 0)
    case = ELASTIC + shells(3) + support("{ x = 0 }", "x y z") + support("{ x = 100 }", "z")
    case += "[[step]]\nduration = 1.2e-3\n"
    case += 'pressure = { on = "all", magnitude = 0.05, amplitude = "constant" }\n'
    run = beam.run(case + probe("sag", "{ x = 50 }", "displacement", "-z"))
    return Answer(run, run.curve["sag"].max(), 2 * 5 * 0.05 * 100**4 * 12 / (384 * YOUNG * 27))


def impulsive_beam() -> Answer:
    """A simple beam that is given a speed (Symonds), m v² L² / 3 Mp for the half span L"""
    beam = Sketch().grid("beam", span(0, 50, 25), [0, 2], 0)
    case = "[material.steel]\nyield_stress = 30\npoisson = 0\nerosion = false\n" + shells(3)
    case += PLANE_STRAIN + symmetry("x") + support("{ x = 50 }", "z")
    case += "[[initial_velocity]]\non = { x = [0, 49] }\nz = 6000\n[[step]]\nduration = 1.5e-3\n"
    run = beam.run(case + probe("sag", "{ x = 0 }", "displacement", "z"))
    return Answer(
        run, run.curve["sag"].max(), DENSITY * 3 * 6000**2 * 50**2 / (np.sqrt(12) * 30 * 9 / 4)
    )


def partly_rigid_bar() -> Answer:
    """A bar with a rigid tail bounces back with the energy that it came with (OpenRadioss #2257)"""
    bar = Sketch().grid("bar", span(0, 100, 40), [0, 2.5], [0, 2.5])
    case = ELASTIC + _WALL + '[[rigid_body]]\non = { x = [95, 100] }\nname = "tail"\n'
    run = bar.run(case + "[[initial_velocity]]\nx = -1000\n[[step]]\nduration = 2e-3")
    energy = run.curve["kinetic_energy"] + run.curve["internal_energy"]
    return Answer(run, energy[-1], energy[0])
