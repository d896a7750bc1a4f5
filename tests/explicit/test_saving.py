import logging
from pathlib import Path

import equinox as eqx
import jax
import numpy as np
import pytest

import explicit as ex
from benchmarks.solid_problems import lap_joint

from .models import pulled_strip

STEEL = ex.Material(ex.Voce(300, 200, 15))


def test_a_run_goes_on_bit_for_bit_with_friction_preload_and_a_grown_list(tmp_path):
    simulation = ex.prepare(lap_joint(1, capacity=1))
    seen = []
    whole = ex.run(simulation, seen.append)
    for result in (seen[0], seen[7], seen[20], seen[150], seen[-1]):
        ex.save(result, tmp_path / "run.npz")
        resumed = ex.run(simulation, start=ex.load(tmp_path / "run.npz", simulation))
        assert resumed.steps == whole.steps
        np.testing.assert_equal(resumed.history, whole.history)


def test_a_checkpoint_moves_between_back_ends_but_not_between_models(tmp_path, hasty_compiler):
    model, path = pulled_strip(STEEL, along=11), tmp_path / "run.npz"
    fused, plain = ex.prepare(model), ex.prepare(model, backend="xla")
    ex.save(ex.run(fused, lambda result: result.progress > 0.5), path)
    resumed = ex.run(plain, start=ex.load(path, plain))
    np.testing.assert_allclose(resumed.history["force"], ex.run(fused).history["force"], 1e-7, 1e-6)
    others = [
        ex.prepare(pulled_strip(STEEL, 0.06, along=11)),
        fused.with_properties(ex.Material(ex.Voce(301, 200, 15))),
    ]
    for other in others:
        with pytest.raises(ex.InputError, match="another model"):
            ex.load(path, other)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(ex.InputError, match="cannot be read"):
        ex.load(path, fused)


def test_a_stored_checkpoint_of_format_1_still_goes_on():
    simulation = ex.prepare(lap_joint(1))
    stored = ex.load(Path(__file__).with_name("lap_joint_format_1.npz"), simulation)
    assert 0.4 < stored.progress < 0.5
    history = ex.run(simulation, lambda result: result.progress > 0.6, start=stored).history
    later = slice(len(stored.history["time"]), None)
    assert (history["force"] / history["bolt"].clip(1))[later].mean() == pytest.approx(
        0.6, rel=0.02
    )
    assert abs(history["energy_imbalance"][-1]) < 0.01 * history["external_work"][-1]


def test_new_material_and_friction_values_compile_nothing(caplog):
    def force(friction, young):
        model = eqx.tree_at(lambda m: m.parts[0].material.young, lap_joint(1, friction), young)
        return ex.run(ex.prepare(model), lambda result: result.progress > 0.4).history["force"][-1]

    first = force(0.3, 205e3)
    with jax.log_compiles(), caplog.at_level(logging.WARNING):
        assert force(0.15, 190e3) < 0.7 * first
    assert "Compiling" not in caplog.text
