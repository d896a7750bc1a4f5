"""A GPU plug-in that is broken in each of the ways that JAX tells apart, in a process of its own."""

import os
import subprocess
import sys

import pytest

from explicit.host import devices
from tearout.cli import main
from tearout.sweeps.gpus import visible_gpus
from tests import ROOT
from tests.tearout.command import tearout

NO_CLIENT = """
import os
from jax.extend.backend import register_backend_factory
def client():
    raise RuntimeError(f"no driver, preallocate={os.getenv('XLA_PYTHON_CLIENT_PREALLOCATE')}")
def initialize():
    register_backend_factory("rocm", client, priority=500, fail_quietly=False)
"""
BROKEN = {
    "no client": NO_CLIENT,
    "no start": "def initialize():\n    raise RuntimeError('no driver')",
    "no import": "raise OSError('no driver')",
}
CRASH = "import os, signal; os.kill(os.getpid(), signal.SIGKILL)"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def write(text):
        (tmp_path / "jax_plugins").mkdir()
        (tmp_path / "jax_plugins/broken.py").write_text(text)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, (tmp_path, ROOT))))
        for name in ("JAX_PLATFORMS", "XLA_PYTHON_CLIENT_PREALLOCATE"):
            monkeypatch.delenv(name, raising=False)

    return write


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("fault", BROKEN)
def test_a_script_goes_on_with_the_cpu_and_is_told_why(install, fault):
    install(BROKEN[fault])
    script = """
import jax, tearout
from tearout.running.solver import Solver
tearout.build_model("coupon", mesh_size=3)
for device in ("cpu", "auto", "auto"):
    with Solver(device=device).in_use():
        print(jax.numpy.zeros(1).device.platform)
try:
    tearout.run("coupon", device="gpu")
except tearout.InputError as error:
    print(error)
"""
    done = python("-c", script)
    assert done.stdout.startswith(
        "cpu\ncpu\ncpu\n--device is gpu, but JAX finds no GPU. Its plug-in"
    ), done.stderr
    assert "no driver" in done.stdout and "no driver" in done.stderr
    assert done.stderr.startswith("Using the CPU") and done.stderr.count("\n") == 1
    assert fault != "no client" or "preallocate=false" in done.stdout


def test_check_does_not_even_load_the_plug_in(install):
    install(CRASH)
    done = python("-m", "tearout", "check", "coupon", "--set", "mesh_size=3")
    assert (done.returncode, done.stderr) == (0, "")


def test_a_sweep_survives_a_plug_in_that_crashes(install):
    install(CRASH)
    assert visible_gpus() == ([], "its process ended on SIGKILL")


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("list none", True),
        ("check none", True),
        ("curve none.csv", True),
        ("sweep none --vary a=1", True),
        *[
            (f"{command} {option}", expected)
            for command in ("run none", "validate none", "calibrate none.toml")
            for option, expected in [("--device cpu", True), ("--backend fused", True), ("", False)]
        ],
    ],
)
def test_which_commands_keep_to_the_cpu(capsys, monkeypatch, tmp_path, command, expected):
    kept = []
    devices.start_jax()
    monkeypatch.chdir(tmp_path)
    for module in (main, devices):
        monkeypatch.setattr(module, "keep_to_cpu", lambda: kept.append(True))
    assert tearout(capsys, *command.split()).status == 2
    assert bool(kept) == expected
