"""`--scheduler`, with a scheduler and workers that the test starts on loopback."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import LocalCluster

from tearout.sweeps import cluster
from tests import ROOT
from tests.tearout.command import read_summary, tearout

from .sweeping import SWEEP, read_rows, statuses, wait_for
from .traps import BROKEN, HELD, UNSTABLE

ANY_PORT = "127.0.0.1:0"


@contextmanager
def scheduler_with_workers(count, folder):
    """The workers have their own working and temporary folders, as on other machines."""
    folder.mkdir()
    environment = os.environ | {"TMPDIR": str(folder), "PYTHONPATH": str(ROOT)}
    with ExitStack() as stack:
        options = {"dashboard_address": ANY_PORT, "dashboard": False}
        head = stack.enter_context(
            LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=options)
        )
        command = [sys.executable, "-m", "distributed.cli.dask_worker", head.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--memory-limit", "0", "--dashboard-address", ANY_PORT]
        workers = {}
        for _ in range(count):
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, env=environment))
            stack.callback(process.kill)
            workers[process.pid] = process
        wait_for(lambda: len(head.scheduler.workers) == count)
        yield head.scheduler_address, workers


def test_a_killed_worker_loses_no_case(capsys, tmp_path, marks, monkeypatch):
    monkeypatch.chdir(tmp_path)
    out = Path("out")
    with scheduler_with_workers(2, tmp_path / "far") as (address, workers):
        command = [*SWEEP, "--scheduler", address, "--out", out]

        def sweep(*stresses, more=()):
            values = ",".join(map(str, stresses))
            return tearout(capsys, *command, "--vary", f"yield_stress={values}", *more)

        def when_held(action):
            wait_for((marks / "held").exists)
            action(int((marks / "held").read_text()))

        def starts():
            lines = (marks / "started").read_text().splitlines()
            (marks / "started").unlink()
            return sorted(lines)

        # Workers that cannot run the sweep are found out before anything is written.
        refused = sweep(300, more=["--device", "gpu:9999"])
        assert refused.status == 2 and "cannot run this sweep" in refused.err
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "edition", lambda _: ("99", ""))
            assert "install 99 there" in sweep(300).err
        assert not out.exists()

        with ThreadPoolExecutor() as pool:
            killer = pool.submit(when_held, lambda pid: workers[pid].kill())
            done = sweep(HELD, 310, 320)
            killer.result()
        assert done.status == 0 and "died" in done.err
        assert sorted(worker.poll() or 0 for worker in workers.values()) == [-signal.SIGKILL, 0]
        assert starts() == [f"{stress} afresh" for stress in (HELD, HELD, 310, 320)]
        for row in read_rows(out):
            summary = read_summary(out / row["folder"])
            assert row["status"] == summary["status"] == "done"
            assert summary["parameters"]["yield_stress"] == float(row["yield_stress"])
            assert float(row["peak_force"]) == pytest.approx(summary["results"]["peak_force"])
            assert {"curve.csv", "report.html"} < set(os.listdir(out / row["folder"]))
        kept = read_rows(out)

        # With values added and spelt otherwise, only the new ones run; bad ones stop no others.
        done = sweep(BROKEN, 900, UNSTABLE, f"{HELD}.0", 310, "3.2e2", more=["--resume"])
        assert done.status == 3 and starts() == [f"{BROKEN} afresh", f"{UNSTABLE} afresh"]
        broken, refused, unstable, *others = read_rows(out)
        assert others == kept
        assert broken["status"] == "failed" and "ZeroDivisionError: a bug" in broken["reason"]
        assert refused["status"] == "refused" and "tensile_strength" in refused["reason"]
        assert (unstable["status"], unstable["reason"]) == ("failed", "The run became unstable.")
        assert "became unstable" in (out / "report.html").read_text()
        assert (out / "summary.png").read_bytes().startswith(b"\x89PNG")

        # Ctrl-C brings the checkpoint home, and --resume sends it out again.
        curve = out / kept[0]["folder"] / "curve.csv"
        unbroken = curve.read_bytes()
        (marks / "held").unlink()
        with ThreadPoolExecutor() as pool:
            pool.submit(when_held, lambda _: os.kill(os.getpid(), signal.SIGINT))
            assert sweep(HELD, 310, more=["--overwrite"]).status == 130
        assert statuses(out) == ["interrupted", "waiting"]
        assert os.listdir(out / "cases") == [curve.parent.name]
        assert sweep(HELD, more=["--resume", "--fields"]).status == 0
        assert starts() == [f"{HELD} afresh", f"{HELD} resumed"]
        assert curve.read_bytes() == unbroken
        assert not (curve.parent / "checkpoint.zip").exists()
        assert len(os.listdir(curve.parent / "fields")) > 5


def test_a_scheduler_that_does_not_answer_is_refused(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        for address in (f"tcp://127.0.0.1:{port}", f"nonsense://127.0.0.1:{port}"):
            options = ["--vary", "slowdown=1,2", "--scheduler", address, "--out", tmp_path / "out"]
            done = tearout(capsys, *SWEEP, *options)
            assert done.status == 2 and f"No Dask scheduler answers at {address}" in done.err
    assert not (tmp_path / "out").exists()
