"""The choice of the device. A second CPU device stands in for the GPU, in a process that has two."""

import json
import logging
import signal
from functools import partial
from types import SimpleNamespace

import jax
import pytest

import explicit as ex
import tearout
from explicit.host import devices, stopwatch
from tearout.reports import run_report
from tearout.running import trial
from tearout.running.apart import call_apart
from tearout.running.solver import Solver

COARSE = {"mesh_size": 3, "slowdown": 0.2}
SETTINGS = Solver(threads=1).settings


@pytest.fixture
def timings(tmp_path, monkeypatch):
    """The CPU is its own GPU. Each trial takes its two times, or errors, from this list."""
    monkeypatch.setattr(trial, "cache_folder", lambda name: tmp_path)
    monkeypatch.setattr(devices, "gpus", devices.cpus)
    monkeypatch.setattr(ex, "prepare", lambda model, **settings: None)
    waiting = []

    def next_timing(_):
        if isinstance(answer := waiting.pop(0), Exception):
            raise answer
        return answer

    monkeypatch.setattr(trial, "seconds_per_step", next_timing)
    yield waiting
    assert not waiting


def coupon(**parameters):
    return tearout.build_model("coupon", **COARSE | parameters)


def test_without_a_gpu_there_is_no_trial_and_nothing_is_remembered(monkeypatch):
    monkeypatch.setattr(devices, "gpus", list)
    monkeypatch.setattr(trial, "step_seconds", None)
    with (solver := Solver(threads=1)).in_use():
        assert solver.prepare("coupon", COARSE).simulation.device == "cpu"


def test_a_trial_is_remembered_by_machine_and_by_kind_and_size_of_model(timings, monkeypatch):
    timings += [2.0, 1.0]
    for model in (coupon(), coupon(), coupon(yield_stress=300)):
        assert trial.step_seconds(model, SETTINGS) == {"cpu": 2.0, "gpu": 1.0}

    def is_tried(model, **settings):
        timings.extend([3.0, 4.0])
        return trial.step_seconds(model, SETTINGS | settings) == {"cpu": 3.0, "gpu": 4.0}

    assert is_tried(coupon(mesh_size=1))
    assert is_tried(tearout.build_model("puddle-weld", mesh_size=4))
    assert is_tried(coupon(), precision=32) and is_tried(coupon(), threads=2)
    assert is_tried(coupon(), backend="xla")
    monkeypatch.setattr(trial, "cpu_name", lambda: "another")
    assert is_tried(coupon())


@pytest.mark.parametrize(
    "text",
    [
        '{"format": 1, "seco',
        "[]",
        '{"format": 1, "seconds_per_step": 3}',
        '{"format": 1, "seconds_per_step": {"cpu": NaN, "gpu": -1}}',
        '{"format": 2, "seconds_per_step": {"cpu": 5, "gpu": 6}}',
    ],
)
def test_a_damaged_memory_is_made_again(timings, tmp_path, text):
    timings += [2.0, 1.0, 3.0, 4.0]
    trial.step_seconds(coupon(), SETTINGS)
    (file,) = tmp_path.glob("*.json")
    file.write_text(text)
    assert trial.step_seconds(coupon(), SETTINGS) == {"cpu": 3.0, "gpu": 4.0}
    assert json.loads(file.read_text()) == {"format": 1, "seconds_per_step": {"cpu": 3, "gpu": 4}}


def test_a_device_that_fails_is_passed_over_this_time_only(timings, tmp_path, caplog):
    timings += [2.0, jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED")]
    with caplog.at_level(logging.WARNING):
        assert trial.step_seconds(coupon(), SETTINGS)["gpu"] == float("inf")
    assert "The GPU is not used. RESOURCE_EXHAUSTED" in caplog.text
    assert not list(tmp_path.glob("*.json"))
    timings += [ex.InputError("Bad model."), ex.InputError("Bad too.")]
    with pytest.raises(ex.InputError, match="Bad model"):
        trial.step_seconds(coupon(), SETTINGS)


def test_a_remembered_gpu_must_still_hold_the_model(timings, monkeypatch):
    timings += [2.0, 1.0, 2.0, ex.InputError("Too large.")]
    trial.step_seconds(coupon(), SETTINGS)
    small = SimpleNamespace(platform="gpu", memory_stats=lambda: {"bytes_limit": 100})
    monkeypatch.setattr(devices, "default_device", lambda: small)
    monkeypatch.setattr(trial, "_backend_name", lambda _: "cuda")
    monkeypatch.setattr(trial, "_key", lambda *_: next(trial.cache_folder("").glob("*.json")).stem)
    assert trial.step_seconds(coupon(), SETTINGS)["gpu"] == float("inf")


def devices_of_runs(folder):
    """Whether each of several runs made a trial, and the devices that it then stepped on."""
    (_, gpu), timed, seen = jax.devices(), [], {}
    devices.gpus = lambda: [gpu]
    trial.cache_folder = lambda name: folder
    ex.Simulation.device = property(lambda _: "gpu" if devices.default_device() == gpu else "cpu")

    def favouring_the_gpu(simulation):
        timed.append(stopwatch.seconds_per_step(simulation))
        return timed[-1] * (1e-6 if simulation.device == "gpu" else 1)

    def run(label, stops=(), **options):
        used, before, stops = set(), len(timed), list(stops)

        def progress(share):
            used.add(jax.numpy.zeros(()).device.id)
            if stops and share > stops[0]:
                stops.clear()
                signal.raise_signal(signal.SIGINT)

        try:
            result = tearout.run("coupon", threads=1, progress=progress, **COARSE, **options)
        except tearout.Interrupted as interrupted:
            result = interrupted.result
        seen[label] = len(timed) > before, used, result.summary["status"]
        return result.curve["force"].tolist()

    trial.seconds_per_step = favouring_the_gpu
    run_report.write_report = lambda *_: None
    whole = run("first")
    run("named", device="cpu")
    run("cut off", stops=[0.2], out=folder / "run")
    for memory in folder.glob("*.json"):
        memory.unlink()
    return seen, run("resumed", out=folder / "run", resume=True) == whole, timed


def test_a_run_stays_on_the_faster_device_and_resumes_there(tmp_path):
    variables = {"JAX_NUM_CPU_DEVICES": "2", "JAX_PLATFORMS": "cpu"}
    seen, is_same, timed = call_apart(partial(devices_of_runs, tmp_path), 600, variables)
    assert seen == {
        "first": (True, {1}, "done"),
        "named": (False, {0}, "done"),
        "cut off": (False, {1}, "interrupted"),
        "resumed": (False, {1}, "done"),
    }
    assert is_same and len(timed) == 2 and min(timed) > 0
