import shutil

import numpy as np
import pytest

import explicit as ex
from benchmarks import calculix_check
from benchmarks import solid_problems as problems
from benchmarks.solid_problems import as_wedges, block

from .models import ELASTIC, YOUNG, solve

both_shapes = pytest.mark.parametrize("wedges", [False, True], ids=["hexahedron", "wedge"])


@pytest.mark.parametrize(
    ("problem", "divisions", "shape"),
    [
        (problems.taylor_bar, 2, "hexahedra"),
        (problems.necking_bar, 2, "hexahedra"),
        (problems.plastic_moment, 2, "hexahedra"),
        (problems.plastic_moment, 4, "wedges"),
        (problems.hertz_cylinder, 2, "hexahedra"),
        (problems.slipping_lap_joint, 1, "hexahedra"),
    ],
)
def test_published_problems(problem, divisions, shape):
    np.testing.assert_allclose(problem(divisions, shape), 1, atol=0.02)


def test_tetrahedra_neck_without_locking():
    assert problems.necking_bar(2, "tetrahedra") == pytest.approx(1, abs=0.07)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_a_plastic_punch_agrees_with_calculix():
    model = calculix_check.punch()
    np.testing.assert_allclose(
        calculix_check.ours(model), calculix_check.calculix(model), rtol=0.03
    )


@both_shapes
def test_patch(wedges):
    mesh = block(*[np.arange(4.0)] * 3)
    inner = ((mesh.points > 0) & (mesh.points < 3)).all(1)
    mesh.points[inner] += np.random.default_rng(2).uniform(-0.25, 0.25, (8, 3))
    exact = mesh.points @ np.array([[2, 1, -1], [0.5, -1, 2], [1, 0, 1]]) * 1e-6
    rise = ex.Amplitude.smooth([(0, 0), (0.3, 1)])
    moves = [ex.Move(~inner, axis, exact[~inner, k], rise) for k, axis in enumerate("xyz")]
    part = ex.Solids(as_wedges(mesh.cells) if wedges else mesh.cells, ELASTIC)
    fields = solve(ex.Model(mesh.points, [part], [ex.Step(5e-5, moves, damping=3e6)])).snapshot
    np.testing.assert_allclose(fields.displacement, exact, atol=1e-10)
    assert np.ptp(fields.mises) < 1e-4 * fields.mises.mean()


def test_a_beam_one_element_deep_bends_exactly():
    mesh = block([0, 5, 10], [-1, 1], [-0.25, 0.25])
    x, _, z = mesh.points.T
    model = ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, ELASTIC)],
        [ex.Step(5e-3, [ex.Move(x == 10, "x", 1e-5 * z[x == 10])])],
        [ex.Symmetry(x == 0, "x")],
        probes={"top": ex.Reaction((x == 10) & (z > 0), "x")},
    )
    assert solve(model).history["top"][-1] * 0.5 == pytest.approx(
        YOUNG * 2 * 0.5**3 / 12 * 1e-6, rel=0.005
    )


def test_bulk_viscosity_stills_the_ringing_behind_a_shock():
    mesh = block([0, 1], [0, 1], np.arange(81.0))
    z = mesh.points[:, 2]

    def overshoot(viscosity):
        push = ex.Step(1e-5, [ex.Velocity(z == 0, "z", 1e4)])
        part = ex.Solids(mesh.cells, ELASTIC, viscosity)
        result = solve(ex.Model(mesh.points, [part], [push], [ex.Fix(z >= 0, "x y")]))
        assert result.energy_error < 0.01
        return result.snapshot.velocity[:, 2].max() / 1e4 - 1

    assert overshoot((0.06, 1.2)) < 0.7 * overshoot((0, 0))


def test_distortion_control_keeps_a_corner_from_folding_in():
    mesh = block([0, 1], [0, 1], [0, 1])
    x, _, z = mesh.points.T

    def hourglass_work(control, pressed):
        part = ex.Solids(
            mesh.cells, ex.Material(ex.Tabulated(0, 300), erosion=None), distortion_control=control
        )
        press = ex.Step(1e-3, [ex.Move(pressed, "-z", 0.9), ex.Fix((z == 0) | ~pressed, "z")])
        history = solve(ex.Model(mesh.points, [part], [press], [ex.Symmetry(x == 0, "x")])).history
        return history["hourglass_energy"][-1] / history["internal_energy"][-1]

    assert hourglass_work(True, (z == 1) & (x == 1)) > 2 * hourglass_work(
        False, (z == 1) & (x == 1)
    )
    assert abs(hourglass_work(True, z == 1)) < 1e-3
