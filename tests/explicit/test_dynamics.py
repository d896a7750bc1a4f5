import dataclasses

import numpy as np
import pytest

import explicit as ex

from .elements import STEEL
from .models import BAR_SPEED, DENSITY, ELASTIC, YOUNG, pulled_strip, solve, strip

NO_POISSON = ex.Material(poisson=0.0, erosion=None)


def test_a_wave_runs_at_the_bar_speed():
    points, cells, node = strip(200.0, 1.0, 200)
    push = ex.Step(150 / BAR_SPEED, [ex.Velocity(node[0], "x", 1000.0)])
    probes = {"force": ex.Reaction(node[0], "x")}
    result = solve(ex.Model(points, [ex.Shells(cells, NO_POISSON, 1.0)], [push], probes=probes))
    assert result.snapshot.displacement[node[75, 0], 0] == pytest.approx(
        1000 * 75 / BAR_SPEED, rel=0.005
    )
    assert abs(result.snapshot.displacement[node[165:], 0]).max() < 1e-6
    assert result.history["force"][5:].mean() == pytest.approx(DENSITY * BAR_SPEED * 1000, rel=0.01)


def oscillator(steps, time_step):
    """One element, fixed at one end: a mass on a spring with the angular frequency OMEGA."""
    points, cells, node = strip(2.0, 2.0, 1)
    return solve(
        ex.Model(
            points,
            [ex.Shells(cells, NO_POISSON, 1.0)],
            steps,
            supports=[ex.Fix(node[0], "x")],
            probes={"tip": ex.Displacement(node[1], "x")},
            initial_velocities=[ex.InitialVelocity(node[1], "x", 1e-2)],
            mass_scaling=ex.MassScaling(time_step=time_step),
        )
    )


OMEGA = np.sqrt(2) * BAR_SPEED / 2


def test_time_stepping_is_of_second_order_across_load_steps():
    errors, sizes = [], []
    for count in (32, 64, 128):
        sizes.append(3 / OMEGA / (count - 1))
        result = oscillator([ex.Step(3 / OMEGA)] * 2, sizes[-1] * 1.001)
        assert result.steps == 2 * count
        errors.append(abs(result.history["tip"][-1] * OMEGA / 1e-2 - np.sin(6)))
    np.testing.assert_allclose(np.diff(np.log(errors)) / np.diff(np.log(sizes)), 2, atol=0.05)


def test_damping_decays_at_the_stated_rate_and_enters_the_ledger():
    result = oscillator([ex.Step(20 / OMEGA, damping=0.2 * OMEGA)], 0.01 / OMEGA)
    history, frequency = result.history, OMEGA * np.sqrt(1 - 0.1**2)
    exact = np.exp(-0.1 * OMEGA * history["time"]) * np.sin(frequency * history["time"]) / frequency
    np.testing.assert_allclose(history["tip"], 1e-2 * exact, atol=1e-5 / OMEGA)
    assert history["damping_work"][-1] > 0.95 * history["kinetic_energy"][0]
    assert result.energy_error < 2e-3


def test_load_steps_follow_one_another():
    points, cells, node = strip()
    load = ex.Force(node[-1], "x", 100.0)
    steps = [
        ex.Step(1e-3, [load]),
        ex.Step(1e-3, [ex.Fix(node[-1], "x")]),
        ex.Step(1e-3, [ex.Move(node[-1], "-x", 1e-3)]),
        ex.Step(
            1e-3, [ex.Velocity(node[-1], "x", 2.0, ex.Amplitude.linear([(0, 0), (0.5, 1), (1, 0)]))]
        ),
    ]
    probes = {"tip": ex.Displacement(node[-1], "x"), "root": ex.Reaction(node[0], "-x")}
    parts = [ex.Shells(cells, NO_POISSON, 1.0)]
    result = solve(ex.Model(points, parts, steps, [ex.Fix(node[0], "x")], probes=probes))
    history, stretch = result.history, 200 * 10 / (YOUNG * 2)
    ends = [np.argmin(abs(history["time"] - k * 1e-3)) for k in (1, 2, 3, 4)]
    np.testing.assert_allclose(history["time"][ends], [1e-3, 2e-3, 3e-3, 4e-3], rtol=1e-12)
    np.testing.assert_allclose(
        history["tip"][ends], stretch + np.array([0, 0, -1e-3, 0]), rtol=1e-3
    )
    np.testing.assert_allclose(history["root"][ends], history["tip"][ends] * YOUNG / 5, rtol=3e-3)
    assert result.energy_error < 1e-3


def test_supports_and_motions_may_be_skew():
    model, (c, s) = pulled_strip(STEEL), (np.cos(0.5), np.sin(0.5))
    turn = np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])
    end, (root, side) = model.probes["force"].nodes, model.supports
    turned = ex.Model(
        model.points @ turn,
        model.parts,
        [ex.Step(4e-4, [ex.Move(end, turn[0], 0.5)], samples=40)],
        [ex.Fix(root.nodes, turn[0]), ex.Fix(side.nodes, turn[1])],
        probes={"force": ex.Reaction(end, turn[0])},
    )
    np.testing.assert_allclose(
        solve(turned).history["force"], solve(model).history["force"], atol=1e-5
    )


def test_uniform_mass_scaling_lengthens_the_step_by_its_root():
    plain, scaled = (
        ex.prepare(pulled_strip(ELASTIC, mass_scaling=ex.MassScaling(factor))).summary
        for factor in (1, 400)
    )
    assert plain.mass == scaled.mass == pytest.approx(20 * DENSITY)
    assert scaled.time_step == pytest.approx(20 * plain.time_step)
    assert scaled.added_mass_ratio == pytest.approx(399)


def test_selective_mass_scaling_keeps_the_step_as_elements_shrink():
    squeezed = pulled_strip(ex.Material(ex.Voce(300, 0, 0, 3000), erosion=None), -0.5, 1e-3)
    natural = solve(squeezed).history
    target = natural["time_step"][1]
    result = solve(dataclasses.replace(squeezed, mass_scaling=ex.MassScaling(time_step=target)))
    scaled = result.history
    assert natural["time_step"][-2] < 0.65 * target
    assert natural["scaled_mass"][-1] == pytest.approx(natural["scaled_mass"][0])
    np.testing.assert_allclose(scaled["time_step"][1:-1], target, rtol=0.03)
    assert scaled["scaled_mass"][-1] > 2 * scaled["scaled_mass"][0]
    assert scaled["force"][-1] == pytest.approx(natural["force"][-1], rel=0.005)
    assert result.energy_error < 1e-3


def test_a_collapsing_element_stops_the_run_and_is_named():
    points, cells, node = strip(10.0, 2.0, 5)
    model = ex.Model(
        points,
        [ex.Shells(cells, ex.Material(STEEL.hardening, erosion=None), 1.0)],
        [ex.Step(1e-4, [ex.Velocity(node[4:].ravel(), "-x", 4e4)])],
        supports=[ex.Fix(node[:4].ravel()), ex.Fix(node[4:].ravel(), "y z")],
    )
    with pytest.raises(
        ex.RunError, match=r"Element 3 of parts\[0\] at \(7, 1, 0\).*t = .*slowly"
    ) as caught:
        solve(model)
    kept = caught.value.result
    assert kept.history["time"][-1] == pytest.approx(2 / 4e4, abs=16 * 3e-7)
    assert all(np.isfinite(column).all() for column in kept.history.values())
    assert list(kept.snapshot.integrity) == [1, 1, 1, -1, 1]


def test_a_step_past_the_stability_limit_is_caught(monkeypatch):
    from explicit._solver import clock

    monkeypatch.setattr(clock, "SAFETY", 1.3)
    monkeypatch.setattr(clock, "_LAST_SAFETY", 2.0)
    # A shape of its own, so that nothing compiled with these limits serves another test.
    with pytest.raises(ex.RunError, match=r"(?i)element \d+") as caught:
        solve(pulled_strip(ELASTIC, 1e-3, along=17, across=3))
    assert caught.value.result.progress < 0.2
