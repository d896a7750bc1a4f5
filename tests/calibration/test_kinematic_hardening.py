import numpy as np
import pytest

import explicit as ex
from benchmarks.solid_problems import block
from calibration import uniaxial_stress
from tests.explicit.models import solve, strip

STEEL = ex.Material(
    ex.Voce(250, 80, 12), kinematic=ex.Chaboche([30e3, 2e3], [250, 15]), erosion=None
)


def test_one_long_increment_is_integrated_exactly():
    stress = float(uniaxial_stress(STEEL, [0.02])[0])
    plastic = 0.02 - stress / STEEL.young
    terms = np.array([80, 120, 2e3 / 15]) * -np.expm1(-np.array([12, 250, 15]) * plastic)
    assert stress == pytest.approx(250 + terms.sum(), rel=1e-10)


@pytest.mark.parametrize("solid", [False, True], ids=["shell", "solid"])
def test_elements_cycle_like_the_single_point(solid):
    if solid:
        points, cells = block([0, 1], [0, 1], [0, 1])
        part = ex.Solids(cells, STEEL)
    else:
        points, cells, _ = strip(1.0, 1.0, 1)
        part = ex.Shells(cells, STEEL, 1.0)
    end, cycles = points[:, 0] == 1, ex.Amplitude.smooth([(0, 0), (0.2, 1), (0.6, -1), (1, 1)])
    model = ex.Model(
        points,
        [part],
        [ex.Step(2e-3, [ex.Move(end, "x", 0.02, cycles)])],
        [ex.Fix(~end, "x")],
        probes={"stretch": ex.Displacement(end, "x"), "force": ex.Reaction(end, "x")},
    )
    history = solve(model).history
    strain = np.log1p(history["stretch"])
    expected = np.asarray(uniaxial_stress(STEEL, strain))
    area = np.exp(-strain + 0.4 * expected / STEEL.young)
    assert expected.min() < -400
    np.testing.assert_allclose(history["force"] / area, expected, atol=1.0)
