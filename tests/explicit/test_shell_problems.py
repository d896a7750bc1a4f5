import numpy as np
import pytest

import explicit as ex
from benchmarks import shell_problems as problems

from .models import ELASTIC, YOUNG, solve, strip

both_shapes = pytest.mark.parametrize("triangles", [False, True], ids=["quad", "triangle"])


@pytest.mark.parametrize(
    ("problem", "triangles", "coarse", "fine"),
    [
        (problems.scordelis_lo_roof, False, 4, 16),
        (problems.scordelis_lo_roof, True, 8, 32),
        (problems.pinched_cylinder, False, 8, 32),
        (problems.twisted_beam, False, 1, 4),
        (problems.hemisphere, False, 4, 16),
        (problems.large_rotation_cantilever, False, 1, 2),
    ],
)
def test_published_problems_converge(problem, triangles, coarse, fine):
    before, after = (abs(problem(n, triangles) - 1).max() for n in (coarse, fine))
    assert after < min(before, 0.02)


def distorted_patch(triangles):
    points, cells, node = strip(4.0, 4.0, 4, 4, triangles)
    inner = node[1:-1, 1:-1].ravel()
    points[inner, :2] += np.random.default_rng(3).uniform(-0.25, 0.25, (len(inner), 2))
    return points, cells, np.setdiff1d(node, inner)


@both_shapes
def test_membrane_and_bending_patch(triangles):
    points, cells, edge = distorted_patch(triangles)
    x, y = points.T[:2] * 1e-3
    exact = {
        "x": (2 * x + y) * 1e-3,
        "y": (x - y / 2) * 1e-3,
        "z": x * x + x * y / 2 - y * y / 3,
        "rx": (x / 2 - 2 * y / 3) * 1e-3,
        "ry": -(2 * x + y / 2) * 1e-3,
    }
    rise = ex.Amplitude.smooth([(0, 0), (0.2, 1)])
    moves = [ex.Move(edge, name, field[edge], rise) for name, field in exact.items()]
    model = ex.Model(points, [ex.Shells(cells, ELASTIC, 0.4)], [ex.Step(4e-4, moves, damping=6e5)])
    fields = solve(model).snapshot
    expected = np.c_[exact["x"], exact["y"], exact["z"]]
    np.testing.assert_allclose(fields.displacement, expected, atol=1e-4 * abs(expected).max())
    assert np.ptp(fields.mises) < 1e-3 * fields.mises.mean()


def bent_strip(material, direction, angle, across, triangles=False):
    points, cells, node = strip(8.0, 2.0, 4, across, triangles)
    model = ex.Model(
        points,
        [ex.Shells(cells, material, 1.0)],
        [ex.Step(4e-3, [ex.Move(node[-1], direction, angle)])],
        supports=[ex.Fix(node[0], "x ry"), ex.Fix(node[0], "z"), ex.Fix(node[0, 0], "y")],
        probes={"moment": ex.Reaction(node[-1], direction)},
    )
    return solve(model).history["moment"]


@both_shapes
def test_plastic_moment_of_a_strip(triangles):
    moment = bent_strip(ex.Material(ex.Tabulated(0, 300)), "ry", 0.2, 1, triangles)
    assert moment[-1] == pytest.approx(300 * 2 / 4, rel=0.02)


@pytest.mark.parametrize(
    ("hardening", "across", "strain", "expected"),
    [(None, 1, 1e-4, YOUNG * 1e-4 * 8 / 12), (ex.Tabulated(0, 300), 4, 0.03, 300 * 4 / 4)],
    ids=["elastic, one element deep", "plastic, four deep"],
)
def test_bending_in_the_plane(hardening, across, strain, expected):
    points, cells, node = strip(8.0, 2.0, 4, across)
    arm = points[node[-1], 1] - 1
    model = ex.Model(
        points,
        [ex.Shells(cells, ex.Material(hardening), 0.1)],
        [
            ex.Step(
                2e-3,
                [
                    ex.Move(node[-1], "x", 4 * strain * arm),
                    ex.Move(node[0], "x", -4 * strain * arm),
                ],
            )
        ],
        supports=[ex.Fix(node.ravel(), "z rx ry")],
        probes={str(k): ex.Reaction(one, "x") for k, one in enumerate(node[-1])},
    )
    history = solve(model).history
    moment = sum(history[str(k)][-1] * a for k, a in enumerate(arm)) / 0.1
    assert moment == pytest.approx(expected, rel=0.02)
