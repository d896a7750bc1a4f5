"""Sweeps on worker processes of this computer."""

import os
import signal
import subprocess
import sys

import psutil

from tearout.sweeps import cluster, dispatch
from tests import ROOT
from tests.tearout.command import tearout

from .sweeping import SWEEP, read_rows, statuses, wait_for
from .traps import FATAL, HELD


def test_ctrl_c_then_resume_with_a_case_that_kills_its_workers(
    capsys, tmp_path, marks, monkeypatch
):
    out = tmp_path / "out"
    command = [*SWEEP, "--workers", "1", "--threads", "1", "--out", str(out), "--vary"]
    with subprocess.Popen(
        [sys.executable, "-m", "scenarios", *command, f"yield_stress=300,{HELD},310"],
        stderr=subprocess.PIPE,
        text=True,
        cwd=ROOT,
        start_new_session=True,
    ) as sweep:
        try:
            wait_for(lambda: (marks / "held").exists() or sweep.poll() is not None)
            wait_for(lambda: statuses(out) == ["done", "running", "waiting"])
            parent = psutil.Process(sweep.pid)
            family = [parent, *parent.children(recursive=True)]
            listening = {
                connection.laddr.ip
                for process in family
                for connection in process.net_connections()
                if connection.status == psutil.CONN_LISTEN
            }
            # As a terminal sends it: to the whole group.
            os.killpg(sweep.pid, signal.SIGINT)
            errors = sweep.communicate(timeout=300)[1]
        finally:
            sweep.kill()
    assert listening == {"127.0.0.1"}
    assert sweep.returncode == 130 and "--resume" in errors and "Traceback" not in errors
    assert len(family) > 1 and not any(process.is_running() for process in family)
    assert statuses(out) == ["done", "interrupted", "waiting"]

    monkeypatch.setattr(dispatch, "MOST_DEATHS", 2)
    before = set(psutil.Process().children())
    done = tearout(capsys, *command, f"yield_stress={FATAL},300,{HELD}", "--resume")
    assert done.status == 3 and statuses(out) == ["failed", "done", "done"]
    assert "Its worker died" in read_rows(out)[0]["reason"]
    assert (marks / "started").read_text().splitlines() == [
        *("300 afresh", f"{HELD} afresh"),
        *(f"{FATAL} afresh", f"{HELD} resumed", f"{FATAL} afresh"),
    ]
    assert set(psutil.Process().children()) <= before


def test_workers_that_cannot_start_end_the_sweep(capsys, tmp_path, monkeypatch):
    def start(*_):
        return subprocess.Popen([sys.executable, "-c", "raise SystemExit(9)"])

    monkeypatch.setattr(cluster.LocalCluster, "_start", start)
    done = tearout(capsys, *SWEEP, "--vary", "slowdown=1", "--out", tmp_path)
    assert done.status == 3 and "end as they start, with status 9" in done.err
    assert statuses(tmp_path) == ["waiting"]
