"""`tearout.run`, `check`, `sweep` and `calibrate`, as a script or a notebook calls them."""

import asyncio
import json
import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

import tearout
from tests.released import FILES
from tests.tearout import command


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("case.toml", "strip.inp", "fit.toml"):
        shutil.copy(FILES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tearout.reports.run_report.render", lambda *_: ({}, None))
    return tmp_path


def test_a_run_writes_nothing_unless_asked_and_then_the_same(folder, capsys):
    before, shares = set(folder.iterdir()), []
    run = tearout.run("case.toml", strength=420, progress=shares.append, threads=1)
    assert set(folder.iterdir()) == before and run.folder is None and not capsys.readouterr().out
    assert run.curve["force"].max() == run.summary["results"]["peak_force"]
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)

    settings = {"material.steel.tensile_strength": "420 MPa"}
    written = tearout.run(folder / "case.toml", out="out", settings=settings, threads=1)
    assert command.read_summary(written.folder) == written.summary
    assert written.summary["results"] == run.summary["results"]
    again = tearout.run(folder / "case.toml", out="out", settings=settings, resume=True)
    assert again.summary == written.summary and list(again.curve) == list(run.curve)
    np.testing.assert_allclose(again.curve["force"], run.curve["force"], rtol=1e-9)


def test_ctrl_c_raises_with_what_there_is():
    def press(share):
        if 0.3 < share < 0.36:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(tearout.Interrupted) as stop:
        tearout.run("case.toml", out="out", progress=press)
    assert stop.value.result.summary["status"] == "interrupted"
    assert tearout.run("case.toml", out="out", resume=True).summary["status"] == "done"


def test_an_untrusted_run_is_logged(caplog):
    run = tearout.run("case.toml", quasi_static=True, slowdown=0.05)
    assert not run.summary["quality"]["trusted"] and "too fast" in caplog.text


def test_check_returns_what_the_command_prints(capsys):
    for target in ("case.toml", "strip.inp"):
        printed = command.tearout(capsys, "check", target, "--json").out
        assert tearout.check(target) == json.loads(printed)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tearout.run("coupon", colour=3), "no parameter 'colour'"),
        (lambda: tearout.run("coupon", resume=True), "need a folder"),
        (lambda: tearout.run("coupon", width=3, settings={"width": 4}), "keep one"),
        (lambda: tearout.sweep("coupon", {"width": 3}), "give a list"),
        (lambda: tearout.sweep("coupon", {"width": "3,4"}), "give a list"),
        (lambda: tearout.sweep("coupon", {"width": range(10**12)}), "at most"),
        (lambda: tearout.calibrate("case.toml"), "not a known key"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(tearout.InputError, match=words):
        call()


def test_a_sweep_runs_inside_a_notebook_s_event_loop(folder):
    async def cell():
        return tearout.sweep(
            "case.toml", {"strength": np.array([380, 420])}, thickness=2, workers=1
        )

    before, sweep = set(folder.iterdir()), asyncio.run(cell())
    assert str(sweep) == "2 cases: 2 done" and set(folder.iterdir()) == before
    assert sweep.table["strength"] == [380, 420]
    assert sweep.table["peak_force"] == pytest.approx([2 * 1503, 2 * 1661], rel=0.01)


def test_a_fit_returns_its_steel(folder):
    before, fit = set(folder.iterdir()), tearout.calibrate("fit.toml", threads=1)
    strains = np.linspace(0, 0.5, 500)
    strength = (fit.material.hardening.stress(strains) * np.exp(-strains)).max()
    assert strength == pytest.approx(fit.summary["parameters"]["strength"]["value"], rel=3e-3)
    assert list(fit.curves[0]) == ["displacement", "force"] and set(folder.iterdir()) == before


def test_importing_is_quick_and_every_name_is_there():
    script = "import sys, tearout; print('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stdout == b"False\n"
    assert all(callable(getattr(tearout, name)) for name in tearout.__all__)
