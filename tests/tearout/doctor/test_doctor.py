import json
import logging
import os
import time
from functools import partial

import pytest

import explicit as ex
from explicit.host import devices
from tearout.doctor import examination, probe, specimen
from tearout.doctor.probe import Answer, Measured
from tearout.log import log
from tearout.running.apart import NoAnswerError, call_apart
from tests.tearout.command import tearout

FORCE = specimen.known_force()


def statuses(found):
    return {name: one["status"] for name, one in found["backends"].items()}


def test_this_computer_passes(capsys, monkeypatch):
    monkeypatch.setattr(examination, "has_plugin", lambda: False)
    done = tearout(capsys, "doctor", "--json")
    found = json.loads(done.out)
    assert statuses(found) == {"xla": "ok", "fused": "ok", "cuda": "absent", "xla-gpu": "absent"}
    assert done.status == 0 and found["format"] == 1
    fused = found["backends"]["fused"]["precisions"]
    assert fused["64"]["difference"] < 1e-12 < fused["32"]["difference"]
    assert fused["32"]["seconds_per_step"] > 0 and found["cache"]["writable"]
    assert found["versions"].keys() >= {"tearout", "python", "jax", "jaxlib"}
    assert found["machine"]["compiler"] and found["machine"]["usable_cores"] >= 1


def answer(middle=0.5, last=1.0):
    measured = [Measured([0, middle * FORCE, last * FORCE], 1e-4) for _ in range(2)]
    return Answer("ok", "cpu", None, tuple(zip((64, 32), measured, strict=True)))


@pytest.fixture
def answering(monkeypatch):
    def replace(**answers):
        def stand_in(function, seconds):
            given = answers.get("_".join(function.args), answer())
            return call_apart(given, seconds) if callable(given) else given

        monkeypatch.setattr(examination, "has_plugin", lambda: True)
        monkeypatch.setattr(examination, "call_apart", stand_in)

    return replace


def test_a_crash_and_wrong_answers_are_reported(capsys, answering):
    answering(
        fused_cpu=os.abort, cuda_gpu=answer(middle=0.50001), xla_gpu=answer(last=float("nan"))
    )
    done = tearout(capsys, "doctor")
    assert done.status == 3
    assert [done.out.count(f"| {word} ") for word in ("ok", "failed")] == [2, 5]
    assert "- fused: The test did not finish: its process ended on SIGABRT." in done.out
    assert "- cuda: In float64 its forces differ from the reference by 1.0e-05.\n" in done.out
    assert "- xla-gpu: In float64 its force is nan% from the known answer." in done.out
    assert json.loads(tearout(capsys, "doctor", "--json").out)["backends"]["xla"]["reason"] is None


def test_a_wrong_reference_fails_alone(answering, no_compiler):
    answering(xla_cpu=answer(last=1.01))
    found = statuses(examination.examine())
    assert found == {"xla": "failed", "fused": "absent", "cuda": "ok", "xla-gpu": "ok"}


def test_a_process_that_hangs_is_ended():
    with pytest.raises(NoAnswerError, match=r"no answer in 0\.2 s"):
        call_apart(partial(time.sleep, 600), 0.2)


@pytest.mark.parametrize(
    ("failure", "status"), [(None, "absent"), ("cuInit(0) failed", "absent"), ("old", "failed")]
)
def test_a_broken_plug_in_is_told_from_a_missing_gpu(monkeypatch, failure, status):
    monkeypatch.setattr(devices, "gpus", list)
    monkeypatch.setattr(devices, "start_jax", lambda: failure)
    monkeypatch.setattr(probe, "_NVIDIA_FILES", ())
    found = probe.probe("cuda", "gpu")
    assert found.status == status and (failure or "no GPU") in found.reason


def test_a_back_end_that_gives_way_or_is_refused_is_not_ok(monkeypatch):
    def falling_back(model, **settings):
        log.warning("Its self-check failed.")
        return type("Simulation", (), {"backend": "xla", "device": "cuda:0"})

    def refusing(model, **settings):
        raise ex.InputError("It lacks something.")

    monkeypatch.setattr(devices, "gpus", devices.cpus)
    monkeypatch.setattr(log, "handlers", [logging.NullHandler()])
    monkeypatch.setattr(ex, "prepare", falling_back)
    assert probe.probe("cuda", "gpu") == Answer("failed", "cuda:0", "Its self-check failed.")
    monkeypatch.setattr(ex, "prepare", refusing)
    assert probe.probe("cuda", "gpu") == Answer("absent", "gpu", "It lacks something.")
    assert probe.probe("fused", "cpu") == Answer("failed", "cpu", "It lacks something.")
