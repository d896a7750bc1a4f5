import numpy as np
import pytest

import explicit as ex
from calibration import uniaxial_stress
from contact import Gap
from tests.explicit.models import ELASTIC, YOUNG, solve

POINTS = np.array([[0, 0, 0], [100.0, 0, 0], [100, 0, 0], [110, 0, 0]])


def test_a_truss_cycles_like_the_single_point():
    steel = ex.Material(ex.Voce(250, 80, 12), kinematic=ex.Chaboche(2e4, 150))
    cycles = ex.Amplitude.smooth([(0, 0), (0.3, 1), (1, -1)])
    model = ex.Model(
        POINTS[:2],
        [ex.Trusses([[0, 1]], steel, 5.0)],
        [ex.Step(0.2, [ex.Move(1, "x", 3.0, cycles)])],
        [ex.Fix(0), ex.Fix(1, "y z")],
        probes={"stretch": ex.Displacement(1, "x"), "force": ex.Reaction(0, "-x")},
    )
    result = solve(model)
    stretch = 1 + result.history["stretch"] / 100
    np.testing.assert_allclose(
        result.history["force"] * stretch / 5, uniaxial_stress(steel, np.log(stretch)), atol=0.5
    )
    assert result.energy_error < 1e-3


@pytest.mark.parametrize(("ratchet", "squeeze"), [(False, 0.1), (True, 0.8)])
def test_a_gap_closes_after_its_clearance_or_where_the_ratchet_left_it(ratchet, squeeze):
    away_and_back = ex.Amplitude.smooth([(0, 0), (0.4, 0.5), (1, -0.3)])
    model = ex.Model(
        POINTS,
        [ex.Trusses([[0, 1], [2, 3]], ELASTIC, 1.0)],
        [ex.Step(0.02, [ex.Move([2, 3], "x", 1.0, away_and_back)])],
        [ex.Fix(0), ex.Fix([1, 2, 3], "y z")],
        interactions=[Gap([[1, 2]], "x", YOUNG / 100, clearance=0.2, ratchet=ratchet)],
    )
    result = solve(model)
    assert result.history["gap_normal_force"][-1] == pytest.approx(squeeze * YOUNG / 200, rel=0.01)
    assert result.energy_error < 0.01
