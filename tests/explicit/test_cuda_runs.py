"""Whole runs on the cuda back end, with its kernels built for the host, and its fallbacks."""

import dataclasses
import sys

import jax
import numpy as np
import pytest

import explicit as ex
from benchmarks import emulated_gpu as emulation
from benchmarks import hlo_cost
from benchmarks.solid_problems import lap_joint
from explicit._kernels import backend as backends
from explicit._kernels import choose_backend
from explicit._kernels.cuda.launch import lower_for
from explicit._solver import self_check, stepping
from explicit._solver.prepare import _prepared

from .elements import STEEL
from .models import pulled_strip
from .test_cuda_kernels import cuda
from .test_gpu_path import bar, yielding_at

pytestmark = pytest.mark.usefixtures("hasty_compiler")


def histories(model):
    """On the cuda and on the fused path."""
    both = _prepared(model, cuda()), ex.prepare(model, backend="fused")
    return [ex.run(simulation).history for simulation in both]


def assert_same_history(actual, expected):
    energy = expected["external_work"].max()
    for name, column in expected.items():
        size = energy if "energy" in name or "work" in name else abs(column).max()
        np.testing.assert_allclose(actual[name], column, 0, 1e-7 * size, err_msg=name)


def test_a_shell_tears_as_on_the_fused_path():
    model = pulled_strip(STEEL, stretch=0.4, duration=4e-5)
    actual, expected = histories(model)
    assert expected["eroded_elements"][-1] > 0
    assert_same_history(actual, expected)


def test_a_preloaded_joint_slips_as_on_the_fused_path():
    model = lap_joint(1)
    pull = ex.Move(model.probes["force"].nodes, "x", 1.0, ex.Amplitude.smooth([(0.3, 0), (1, 1)]))
    tighten = ex.Preload("bolt", 20e3, ex.Amplitude.smooth([(0, 0), (0.3, 1)]))
    model = dataclasses.replace(model, steps=[ex.Step(1e-4, [tighten, pull], samples=3)])
    actual, expected = histories(model)
    assert expected["bolt"][-1] > 1e4 and expected["friction_work"][-1] > 1e3
    assert_same_history(actual, expected)


def test_a_gradient_is_that_of_the_fused_path():
    def slope(simulation):
        def work(stress):
            return ex.rollout(simulation.with_properties(yielding_at(stress)))["external_work"][-1]

        return float(jax.grad(work)(300.0))

    model = dataclasses.replace(bar(), steps=bar().steps[:1])
    expected = slope(ex.prepare(model, backend="fused"))
    assert expected > 1e-3
    assert slope(_prepared(model, cuda())) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("is_static", [False, True])
def test_a_step_is_four_launches_and_nothing_else(is_static):
    steps = [ex.Step(2e-5, [ex.Move(2, "x", 0.01)], static=is_static)]
    simulation = _prepared(dataclasses.replace(bar(), steps=steps), cuda())
    system, stage = simulation._system, simulation._stages[0]
    given = jax.eval_shape(stepping.coefficients_of, system, stage)
    state = jax.eval_shape(stepping.initial_state, system, stage)
    text = jax.jit(stepping.step).lower(system, stage, given, state).compile().as_text()
    entry = next(reversed(hlo_cost.parse(text).values()))
    # Outside a loop, what a kernel writes over is copied first. In one, a setting is converted once.
    idle = *hlo_cost._FREE, "copy", "convert"
    work = [one.opcode for one in entry.values() if one.opcode not in idle]
    assert work == ["custom-call"] * 4


@pytest.fixture
def gpu(monkeypatch, tmp_path):
    """An emulated GPU that has passed no check. It gives a way to change how kernels are called."""
    monkeypatch.setattr(self_check, "cache_folder", lambda _: tmp_path)
    # Programs that have been lowered before would not see the change.
    description = f"emulated {tmp_path}"
    monkeypatch.setattr(emulation.DEVICE, "device_kind", description)
    backends.notice.cache_clear()
    with emulation.emulated_gpu():
        yield lambda caller: lower_for("cpu", caller)
    lower_for("cpu", emulation.host_call)


def test_a_gpu_that_passes_its_check_is_used_and_not_compared_again(gpu, caplog, monkeypatch):
    assert ex.prepare(bar()).backend == "cuda"
    monkeypatch.setitem(self_check._TOLERANCE, 64, -1)
    assert ex.prepare(bar(), backend="cuda").backend == "cuda"
    assert not caplog.messages


def test_wrong_numbers_fall_back_with_a_notice(gpu, caplog):
    def with_lost_additions(launch):
        kernel = launch.kernel.replace("atomicAdd(target, value)", "*target = value")
        return emulation.host_call(dataclasses.replace(launch, kernel=kernel))

    gpu(with_lost_additions)
    assert ex.prepare(bar(), backend="cuda").backend == "xla"
    (said,) = caplog.messages
    assert said.startswith("Using plain XLA") and "self-check failed" in said


def refused(_):
    """XLA knows no such call on the CPU."""
    return lambda *types, **more: jax.ffi.ffi_call("__gpu$xla.gpu.ptx", *types, **more)


def test_a_refused_launch_falls_back_with_a_notice(gpu, caplog):
    gpu(refused)
    simulation = ex.prepare(bar())
    assert simulation.backend == "xla" and ex.run(simulation).history["plastic_work"][-1] > 0
    (said,) = caplog.messages
    assert "launch was refused" in said and "__gpu$xla.gpu.ptx" in said


def test_a_refused_graph_leaves_the_loop_to_the_host(gpu, caplog):
    gpu(lambda launch: (refused if launch.gpu.loops_on_device else emulation.host_call)(launch))
    simulation = ex.prepare(bar())
    assert simulation.backend == "cuda" and not simulation._system.backend.gpu.compiler_options
    (said,) = caplog.messages
    assert said.startswith("The host waits for the GPU at every stride")


def test_a_full_gpu_is_an_error_and_no_reason_to_fall_back(gpu):
    def prepare(_):
        raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: Out of memory")

    with pytest.raises(ex.InputError, match=r"too little memory .* coarser mesh"):
        self_check.checked(prepare, cuda())


def test_without_nvrtc_auto_falls_back_and_cuda_refuses(gpu, caplog, monkeypatch):
    monkeypatch.setattr(sys, "path", [])
    assert choose_backend("auto").name == "xla"
    assert "NVRTC is not installed" in caplog.text
    with pytest.raises(ex.InputError, match=r"NVRTC is not installed\. Install Tearout's cuda"):
        ex.prepare(bar(), backend="cuda")


def test_cuda_is_refused_on_a_cpu():
    with pytest.raises(ex.InputError, match="needs an NVIDIA GPU, and JAX's device is cpu"):
        ex.prepare(bar(), backend="cuda")
