import numpy as np
import pytest

import explicit as ex
from contact import Friction, RigidPlane
from tests.explicit.models import DENSITY, ELASTIC, solve, strip

MASS, GRAVITY = 4 * DENSITY, 1e8


def tile(steps, height=0.5, friction=None, **more):
    points, cells, node = strip(2.0, 2.0, 1)
    floor = RigidPlane(node.ravel(), (0, 0, -height), (0, 0, 1), friction=friction)
    probes = {axis: ex.Displacement(node.ravel(), axis) for axis in "xz"}
    parts = [ex.Shells(cells, ELASTIC, 1.0)]
    return ex.Model(points, parts, steps, interactions=[floor], probes=probes, **more)


def on_a_slope(tangent, friction):
    weight, nodes, held = MASS * GRAVITY / 4, np.arange(4), ex.Amplitude.constant()
    down, along = (nodes, "-z", weight), (nodes, "x", tangent * weight)
    tilt = ex.Amplitude.smooth([(0, 0), (0.1, 1)])
    steps = [
        ex.Step(2e-4, [ex.Force(*down)]),
        ex.Step(5e-4, [ex.Force(*down, held), ex.Force(*along, tilt)]),
    ]
    return solve(tile(steps, friction=Friction(friction)))


def test_a_block_sticks_below_the_friction_angle():
    history = on_a_slope(0.29, 0.3).history
    assert 0 < history["x"][-1] < 1e-4
    assert history["plane_normal_force"][-1] == pytest.approx(MASS * GRAVITY, rel=1e-3)
    assert history["plane_force_x"][-1] == pytest.approx(-0.29 * MASS * GRAVITY, rel=5e-3)


def test_a_block_slides_at_the_right_rate_above_it():
    result = on_a_slope(0.5, 0.3)
    history = result.history
    curve = np.polyfit(history["time"][-50:], history["x"][-50:], 2)
    assert 2 * curve[0] == pytest.approx(0.2 * GRAVITY, rel=1e-3)
    assert history["friction_work"][-1] == pytest.approx(
        0.3 * MASS * GRAVITY * history["x"][-1], rel=1e-3
    )
    assert result.energy_error < 2e-3


def test_a_shell_bounces_off_with_its_face():
    falling = [ex.InitialVelocity(np.arange(4), "-z", 1e3)]
    model = tile(
        [ex.Step(2e-4)],
        0.6,
        initial_velocities=falling,
        mass_scaling=ex.MassScaling(time_step=2e-8),
    )
    history = solve(model).history
    assert history["z"].min() == pytest.approx(-0.1, abs=2e-3)
    kept = history["kinetic_energy"][-1] / history["kinetic_energy"][0]
    assert 0.95 < kept < 1
    assert abs(history["energy_imbalance"][-1]) < 1e-3 * history["kinetic_energy"][0]
    assert 0 < history["max_penetration"][-1] < 2e-3


def test_initial_overlap_is_reported_and_gives_no_force():
    simulation = ex.prepare(tile([ex.Step(1e-5)], 0.4))
    assert "starts 0.1 deep" in simulation.summary.warnings[0]
    assert not ex.run(simulation).history["plane_normal_force"].any()
    with pytest.raises(ex.InputError, match="Move the parts apart"):
        ex.prepare(tile([ex.Step(1e-5)], -1.0))
