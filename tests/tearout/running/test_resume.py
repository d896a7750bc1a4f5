"""A run that is cut off, in whatever way, leaves readable results and goes on to the same curve."""

import errno
import json
import os
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import pytest

from tearout.reports import run_report as report
from tearout.running.execution import execute
from tearout.running.folder import RunFolder
from tearout.running.solver import Solver
from tests import ROOT
from tests.tearout.command import read_curve, read_summary, settings, tearout

COARSE = {"mesh_size": 3}
RUN = ["run", "coupon", *settings(**COARSE), "--threads", "1"]
# The command, but it signals itself at the given time that it replaces a file of the given kind,
# having cut that file short first if the signal kills; or at the given sample.
CUT_OFF = """
import os, signal, sys
from tearout.cli.main import main
from tearout.running import folder, watcher

kind, left, number = sys.argv.pop(1), int(sys.argv.pop(1)), int(sys.argv.pop(1))
replace, note = os.replace, watcher.Watcher.note

def count(name, scratch=None):
    global left
    left -= kind in name
    if kind in name and left == 0:
        if scratch and number == signal.SIGKILL:
            os.truncate(scratch, os.path.getsize(scratch) // 2)
        os.kill(os.getpid(), number)

os.replace = lambda old, new: (count(os.path.basename(new), old), replace(old, new))[1]
watcher.Watcher.note = lambda self, result: (count("sample"), note(self, result))[1]
folder._CHECKPOINT_SECONDS, folder._CHECKPOINT_SHARE = 0.0, 0.5
from tearout.reports import run_report as report
report.render = lambda *_: ({}, None)
main()
"""


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(report, "render", lambda *_: ({}, None))


def run_into(folder, **options):
    prepared = Solver(threads=1).prepare("coupon", COARSE)
    return execute(prepared, RunFolder(folder, prepared, pictures=False), **options)[0]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    run_into(folder)
    return folder


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    folder, seen = tmp_path_factory.mktemp("stopped"), []
    run_into(folder, progress=seen.append, stop=lambda: len(seen) >= 200)
    return folder


def cut_off(folder, kind, count, number):
    command = [sys.executable, "-c", CUT_OFF, kind, count, int(number), *RUN]
    command = [*map(str, command), "--out", folder, "--resume"]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def assert_readable(folder, unbroken):
    assert (unbroken / "curve.csv").read_text().startswith((folder / "curve.csv").read_text())
    assert read_summary(folder)["status"] == "interrupted"
    frames = list(ElementTree.parse(folder / "fields.pvd").iter("DataSet"))
    assert frames
    for frame in frames:
        assert "displacement" in meshio.read(folder / frame.get("file")).point_data


def assert_resumes(capsys, folder, unbroken):
    assert tearout(capsys, *RUN, "--out", folder, "--resume").status == 0
    ours, theirs = contents(folder), contents(unbroken)
    assert ours.keys() == theirs.keys()
    timed = ("summary.json", "report.html")
    assert [path for path in ours if path.name not in timed and ours[path] != theirs[path]] == []
    for part in ("results", "quality"):
        assert read_summary(folder)[part] == read_summary(unbroken)[part]


def test_a_run_killed_again_and_again_ends_as_an_unbroken_one(capsys, tmp_path, unbroken):
    chance, samples = random.Random(7), len(read_curve(unbroken)["time"])
    for kind, count in (
        ("checkpoint", chance.randint(2, 5)),
        ("frame_", chance.randint(2, 8)),
        ("sample", chance.randint(samples // 4, samples // 2)),
    ):
        done = cut_off(tmp_path, kind, count, signal.SIGKILL)
        assert done.returncode == -signal.SIGKILL, done.stderr
        assert_readable(tmp_path, unbroken)
    # Each run went on from the last: no one of them got this far by itself.
    assert len(read_curve(tmp_path)["time"]) > count
    assert_resumes(capsys, tmp_path, unbroken)


def test_ctrl_c_exits_with_130(capsys, tmp_path, unbroken):
    done = cut_off(tmp_path, "sample", 300, signal.SIGINT)
    assert done.returncode == 130 and "--resume" in done.stderr and "Traceback" not in done.stderr
    assert len(read_curve(tmp_path)["time"]) == 300
    assert_readable(tmp_path, unbroken)
    assert_resumes(capsys, tmp_path, unbroken)


def test_a_run_stopped_before_its_first_step_resumes(capsys, tmp_path, unbroken):
    summary = run_into(tmp_path, stop=lambda: True)
    assert (summary["status"], summary["performance"]["steps"]) == ("interrupted", 0)
    assert_resumes(capsys, tmp_path, unbroken)


@pytest.mark.parametrize("name", ["checkpoint.zip", "frame_0020.vtu", "report.html"])
def test_a_full_disk_exits_with_3(capsys, tmp_path, unbroken, stopped, name):
    shutil.copytree(stopped, tmp_path, dirs_exist_ok=True)
    replace = os.replace

    def full(old, new):
        if Path(new).name == name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(old))
        replace(old, new)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", full)
        done = tearout(capsys, *RUN, "--out", tmp_path, "--resume")
    assert done.status == 3 and "No space left" in done.err and "--resume" in done.err
    assert not list(tmp_path.rglob(".*"))
    if name != "report.html":
        assert_readable(tmp_path, unbroken)
    assert_resumes(capsys, tmp_path, unbroken)


@pytest.mark.parametrize("change", [settings(yield_stress=300), ["--precision", 32]])
@pytest.mark.parametrize(
    ("kind", "lost"),
    [
        ("stopped", None),
        ("stopped", "summary.json"),
        ("unbroken", None),
        ("unbroken", "report.html"),
    ],
)
def test_other_settings_are_refused_with_nothing_lost(
    capsys, tmp_path, request, kind, lost, change
):
    shutil.copytree(request.getfixturevalue(kind), tmp_path, dirs_exist_ok=True)
    if lost:
        (tmp_path / lost).unlink()
    before = contents(tmp_path)
    done = tearout(capsys, *RUN, *change, "--out", tmp_path, "--resume")
    assert done.status == 2 and "--overwrite" in done.err
    assert contents(tmp_path) == before


def test_a_damaged_checkpoint_is_refused_with_nothing_lost(capsys, tmp_path, stopped):
    shutil.copytree(stopped, tmp_path, dirs_exist_ok=True)
    os.truncate(tmp_path / "checkpoint.zip", 5000)
    before = contents(tmp_path)
    done = tearout(capsys, *RUN, "--out", tmp_path, "--resume")
    assert done.status == 2 and "cannot be read" in done.err
    assert contents(tmp_path) == before


def test_a_finished_run_is_not_run_again(capsys, unbroken):
    before = contents(unbroken)
    done = tearout(capsys, *RUN, "--out", unbroken, "--resume")
    assert done.status == 0 and "already ended" in done.err
    assert contents(unbroken) == before
    assert json.loads(before[Path("summary.json")])["performance"]["device"] == "cpu"


@pytest.mark.parametrize("device", ["tpu", "", "gpu:x", "gpu:-1", "gpu:9999", "cpu:9999"])
def test_a_bad_or_absent_device_exits_with_2(capsys, tmp_path, device):
    done = tearout(capsys, *RUN, "--device", device, "--out", tmp_path / "run")
    assert done.status == 2 and "--device is" in done.err and done.err.count("\n") == 1
    assert not (tmp_path / "run").exists()
