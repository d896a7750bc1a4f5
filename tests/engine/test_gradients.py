import jax
import numpy as np
import pytest

import explicit as ex

from .models import ALL, strip


def steel(yield_stress):
    return ex.Material(ex.Voce(yield_stress, 150.0, 20.0, 200.0))


def bent_and_pulled(backend):
    points, cells, node = strip(8.0, 4.0, 4, 2)
    moves = [ex.Move(node[-1], "x", 0.2), ex.Move(node[-1], "z", 0.5)]
    model = ex.Model(
        points,
        [ex.Shells(cells, steel(300.0), 1.0)],
        [ex.Step(1e-4, moves, samples=5)],
        supports=[ex.Fix(node[0], ALL)],
        mass_scaling=ex.MassScaling(time_step=2.5e-7),
    )
    return ex.prepare(model, backend=backend)


def test_a_rollout_is_the_same_run():
    simulation = bent_and_pulled("fused")
    history, rolled = ex.run(simulation).history, ex.rollout(simulation)
    for name, column in history.items():
        np.testing.assert_allclose(rolled[name], column, rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("backend", ["xla", "fused"])
def test_the_derivative_of_work_by_yield_stress_matches_finite_differences(backend):
    simulation = bent_and_pulled(backend)

    def work(yield_stress):
        return ex.rollout(simulation.with_properties(steel(yield_stress)))["external_work"][-1]

    difference = float(work(300.01) - work(299.99)) / 0.02
    assert difference > 0.1
    assert float(jax.grad(work)(300.0)) == pytest.approx(difference, rel=1e-4)
