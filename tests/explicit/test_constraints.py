import dataclasses

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.distance import pdist

import explicit as ex
from benchmarks.solid_problems import block
from scenarios.meshing.solid import side_by_side

from .models import ALL, DENSITY, ELASTIC, YOUNG, solve, strip

NO_POISSON = ex.Material(poisson=0.0, erosion=None)


def test_a_free_rigid_body_tumbles_by_eulers_equations():
    mesh = block([-1, 1], [-2, 2], [-3, 3])
    spin = np.array([1e4, 1e5, 1.5e4])
    model = ex.Model(
        np.r_[mesh.points, [[0, 0, 0]]],
        [ex.Solids(mesh.cells, ELASTIC)],
        [ex.Step(1e-4)],
        mass_scaling=ex.MassScaling(time_step=5e-8),
        constraints=[ex.RigidBody(np.arange(8), reference=8)],
        initial_velocities=[
            ex.InitialVelocity(8, f"r{a}", w) for a, w in zip("xyz", spin, strict=True)
        ],
    )
    result = solve(model)
    inertia = np.array([13, 10, 5]) + 14 * 0.01 / 8

    def euler(_, y):
        turn, w = y[:9].reshape(3, 3), y[9:]
        return np.r_[(turn @ np.cross(np.eye(3), w)).ravel(), np.cross(inertia * w, w) / inertia]

    exact = (
        solve_ivp(euler, (0, 1e-4), np.r_[np.eye(3).ravel(), spin], rtol=1e-10)
        .y[:9, -1]
        .reshape(3, 3)
    )
    shape = (model.points + result.snapshot.displacement)[:8]
    assert exact[1, 1] < 0, "it must have flipped over"
    np.testing.assert_allclose(shape, mesh.points @ exact.T, atol=0.05)
    np.testing.assert_allclose(pdist(shape), pdist(mesh.points), rtol=1e-10)
    assert result.energy_error < 2e-3


def test_a_rigid_end_passes_force_and_moment_to_its_reference():
    mesh = block(np.linspace(0, 10, 6), [-1, 1], [-1, 0, 1])
    x, reference = mesh.points[:, 0], len(mesh.points)
    model = ex.Model(
        np.r_[mesh.points, [[15, 0, 0]]],
        [ex.Solids(mesh.cells, NO_POISSON)],
        [ex.Step(2e-3, [ex.Move(reference, "x", 1e-5), ex.Move(reference, "ry", 1e-5)])],
        [ex.Fix(x == 0)],
        constraints=[ex.RigidBody(x == 10, reference)],
        probes={
            "force": ex.Reaction(reference, "x"),
            "moment": ex.Reaction(reference, "ry"),
            "sag": ex.Displacement(reference, "-z"),
        },
    )
    result = solve(model)
    final = [result.history[name][-1] for name in model.probes]
    np.testing.assert_allclose(final, [YOUNG * 4e-6, YOUNG * 16 / 12 * 1e-6, 1e-4], rtol=0.01)
    assert result.energy_error < 1e-3
    with pytest.raises(ex.InputError, match="Hold the body's reference"):
        ex.prepare(dataclasses.replace(model, supports=[ex.Fix(x >= 0, "y")]))


def tied_bar(gap=0.0):
    coarse, fine = (
        block([0, 5], [0, 2], [0, 2]),
        block([5 + gap, 7, 10], *[np.linspace(0, 2, 4)] * 2),
    )
    mesh, (first, second) = side_by_side([coarse, fine])
    x, y, _ = mesh.points.T
    return ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, ELASTIC)],
        [ex.Step(5e-4, [ex.Move(x == 10, "x", 1e-3)])],
        [ex.Symmetry(x == 0, "x"), ex.Symmetry(y == 0, "y")],
        constraints=[ex.Tie(second & (x < 6), first)],
        probes={"force": ex.Reaction(x == 10, "x")},
    )


def test_a_tie_joins_unlike_meshes():
    simulation = ex.prepare(tied_bar())
    result = ex.run(simulation)
    assert simulation.summary.mass == pytest.approx(40 * DENSITY)
    assert result.history["force"][-1] == pytest.approx(YOUNG * 4e-4, rel=2e-3)
    assert np.ptp(result.snapshot.mises) < 0.01 * YOUNG * 1e-4
    assert result.energy_error < 1e-3
    with pytest.raises(ex.InputError, match=r"lies 0\.5 from the surface"):
        ex.prepare(tied_bar(0.5))


def test_a_tie_between_shells_carries_bending():
    (points, cells, node), (more, fine, end) = strip(5.0, 2.0, 5, 1), strip(5.0, 2.0, 5, 3)
    end = end + len(points)
    model = ex.Model(
        np.r_[points, more + np.array([5, 0, 0])],
        [ex.Shells(np.r_[cells, fine + len(points)], NO_POISSON, 1.0)],
        [ex.Step(2e-3, [ex.Move(end[-1], "ry", 1e-3)])],
        [ex.Fix(node[0], ALL)],
        constraints=[ex.Tie(end[0], node.ravel())],
        probes={"moment": ex.Reaction(end[-1], "ry")},
    )
    assert solve(model).history["moment"][-1] == pytest.approx(YOUNG * 2 / 12 * 1e-4, rel=0.01)


def test_a_bolt_is_preloaded_then_locked():
    mesh = block([0, 2], [0, 2], np.linspace(0, 20, 11))
    z = mesh.points[:, 2]
    steps = [
        ex.Step(2e-4, [ex.Preload("bolt", 400.0), ex.Fix(z == 20, "z")], samples=5),
        ex.Step(2e-4, [ex.Move(z == 20, "z", 0.01)], samples=5),
    ]
    probes = {
        "bolt": ex.Section(z >= 0, "z", (0, 0, 9), 7.0),
        "elsewhere": ex.Section(z >= 0, "-z", (0, 0, 18)),
    }
    result = solve(
        ex.Model(
            mesh.points,
            [ex.Solids(mesh.cells, ELASTIC)],
            steps,
            [ex.Fix(z == 0, "z")],
            probes=probes,
        )
    )
    history = result.history
    for name in probes:
        assert history[name][5] == pytest.approx(400, rel=2e-3)
        assert history[name][-1] == pytest.approx(400 + YOUNG * 4 * 0.01 / 20, rel=5e-3)
    assert result.energy_error < 1e-3


def test_a_strain_gauge_ignores_rotation():
    points, cells, node = strip(2.0, 2.0, 1)
    moves = [ex.Move(node[1], "-x", 2.0), ex.Move(node[1], "z", 2.2)]
    model = ex.Model(
        points,
        [ex.Shells(cells, ELASTIC, 1.0)],
        [ex.Step(1e-4, moves)],
        [ex.Fix(node[0]), ex.Fix(node[1], "y")],
        probes={"strain": ex.Strain(node.T)},
    )
    assert solve(model).history["strain"][-1] == pytest.approx(np.log(1.1))
