import numpy as np
import pytest
from numpy.testing import assert_allclose

from calibration._curves import read_extensometer
from explicit import InputError

TRAVEL = np.linspace(0, 20, 201)
LOAD = 60 * np.tanh(TRAVEL / 2)
STRAIN = TRAVEL - LOAD / 50


def table(gauges):
    rows = zip(TRAVEL, LOAD, *gauges.values(), strict=True)
    lines = [",".join(f"{value:.5f}".replace("nan", "") for value in row) for row in rows]
    return "\n".join([",".join(["Crosshead (mm)", "Load (kN)", *gauges]), *lines])


@pytest.mark.parametrize(
    "once_off",
    [np.nan, STRAIN[59], 0.0, 174.0, STRAIN[59] + 1.5, STRAIN[59] + 1e-5 * np.arange(141)],
    ids=["blank", "frozen", "zero", "overflow", "jerked", "drifting"],
)
def test_readings_end_where_the_gauge_came_off(saved, once_off):
    strain = STRAIN.copy()
    strain[60:] = once_off
    curve = read_extensometer(saved(table({"Extensometer (%)": strain})))
    assert_allclose(curve.x, STRAIN[:60] / 100, atol=1e-6)
    assert list(curve.lines) == list(range(2, 62))
    assert (curve.x_quantity, curve.y_quantity) == ("strain", "force")


@pytest.mark.parametrize("gauges", [{}, {"Strain (%)": TRAVEL / 0.9}, {"Strain (%)": 0 * TRAVEL}])
def test_derived_and_unused_channels_are_no_extensometer(saved, gauges):
    assert read_extensometer(saved(table(gauges))) is None


def test_several_gauges_need_a_choice_unless_one_is_their_mean(saved):
    gauges = {"Strain front (%)": STRAIN, "Strain back (%)": 1.1 * STRAIN}
    with pytest.raises(InputError, match=r"front.*back"):
        read_extensometer(saved(table(gauges)))
    assert "back" in read_extensometer(saved(table(gauges)), column="back").x_heading
    with_mean = saved(table(gauges | {"Mean strain (%)": 1.05 * STRAIN}))
    assert "Mean" in read_extensometer(with_mean).x_heading
