import numpy as np
import pytest
from numpy.testing import assert_allclose

from calibration._curves import MeasuredCurve, is_cyclic, loading_branch
from explicit import InputError

# Upper yield, plateau, hardening, and necking up to fracture at 20 mm.
TRAVEL = [0, 1, 1.05, 2, 4, 8, 13, 16, 18, 19.5, 20]
FORCE = [0, 42e3, 39e3, 39e3, 48e3, 57e3, 60e3, 59e3, 54e3, 46e3, 42e3]


def measured(x, y):
    x, y = np.array(x, float), np.array(y, float)
    return MeasuredCurve(x, y, "displacement", "force", None, "x", "y", np.arange(len(x)), ())


def coupon(points=2001):
    x = np.linspace(0, 20, points)
    return x, np.interp(x, TRAVEL, FORCE)


def eventful_test():
    """Idle rows, two pauses, an unloading loop, fracture and a recoil."""
    x, y = coupon()
    for at, depth in ((6, 4e3), (17, 3e3)):
        y = y - depth * np.clip(1 - (x - at) * 42e3 / depth, 0, 1) * (x >= at)
    loop = 50e3 * np.sin(np.linspace(0, np.pi, 80))
    x, y = np.insert(x, 1000, x[999] - loop / 42e3), np.insert(y, 1000, y[999] - loop)
    x = np.concatenate([np.zeros(50), x, 20 + 0.001 * np.arange(1, 4), np.linspace(20.5, 24, 60)])
    return x, np.concatenate([np.zeros(50), y, [35e3, 20e3, -12e3], np.zeros(60)])


@pytest.mark.parametrize("points", [11, 41, 201, 2001])
def test_a_clean_curve_is_kept_whole(points):
    x, y = coupon(points)
    branch = loading_branch(measured(x, y))
    assert_allclose(branch.y, y)
    assert branch.notes == ()


@pytest.mark.parametrize("noise", [0, 30, 100])
@pytest.mark.parametrize(("x_sign", "y_sign"), [(1, 1), (-1, 1), (-1, -1)])
def test_only_the_loading_is_kept(noise, x_sign, y_sign):
    x, y = eventful_test()
    y = y + np.random.default_rng(0).normal(0, noise, len(y))
    branch = loading_branch(measured(x_sign * x - 700, y_sign * y))
    assert branch.x[0] == 0
    assert (np.diff(branch.x) > 0).all()
    assert branch.x[-1] == pytest.approx(20, abs=0.05)
    assert len(branch.x) > 1900
    assert_allclose(branch.y, np.interp(x[branch.lines], TRAVEL, FORCE), atol=300 + 4 * noise)
    assert "pauses" in " ".join(branch.notes)


@pytest.mark.parametrize("after", [[0, 0], [25e3, 0], [15e3, 14e3]])
def test_slowly_logged_fracture(after):
    x, y = coupon(41)
    branch = loading_branch(measured([*x, 20.5, 21], [*y, *after]))
    assert (branch.x[-1], branch.y[-1]) == (20, 42e3)


def test_final_unloading_is_dropped():
    x, y = (values[:801] for values in coupon())
    unloading = np.linspace(0, 55e3, 300)[1:]
    curve = measured([*x, *(8 - unloading / 42e3)], [*y, *(57e3 - unloading)])
    assert not is_cyclic(curve)
    assert_allclose(loading_branch(curve).y, y)


def test_a_spike_in_x_hides_nothing():
    x, y = coupon()
    x[500] += 9
    assert len(loading_branch(measured(x, y)).x) == 2000


def test_force_is_zeroed_only_when_asked():
    x, y = coupon()
    kept = loading_branch(measured(x, y + 2e3))
    assert kept.y.max() == 62e3
    assert "not re-zeroed" in " ".join(kept.notes)
    assert loading_branch(measured(x, y + 2e3), zero_force=True).y.max() == 60e3


def test_digitised_points_keep_their_origin():
    assert loading_branch(measured([0.7, 2, 5], [20e3, 30e3, 35e3])).x[0] == 0.7


def test_cyclic_and_idle_records_are_refused():
    phase = np.linspace(0, 12, 200)
    cycles = measured(np.sin(phase), np.tanh(3 * np.sin(phase + 0.5)))
    assert is_cyclic(cycles)
    with pytest.raises(InputError, match="cyclic"):
        loading_branch(cycles)
    with pytest.raises(InputError, match="no loading"):
        loading_branch(measured([1, 1, 1], [0, 1, 2]))
