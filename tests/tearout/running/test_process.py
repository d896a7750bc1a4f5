import os

import jaxlib.version
import pytest

from explicit.host import devices
from tearout.running.process import take_over_for_command
from tearout.running.solver import Solver

OLDER = "--xla_cpu_use_fusion_emitters=false"


@pytest.mark.parametrize(
    ("version", "has_plugin", "backend", "given", "expected"),
    [
        ("0.10.2", False, "auto", "", OLDER),
        ("0.10.2", False, "auto", "--mine", f"--mine {OLDER}"),
        ("0.10.3", False, "auto", "", ""),
        ("0.10.2", True, "auto", "", ""),
        ("0.10.2", False, "xla", "", ""),
        ("0.10.2", False, "auto", OLDER.replace("false", "true"), OLDER.replace("false", "true")),
        ("0.10.2", False, "auto", "flags.txt", "flags.txt"),
    ],
)
def test_xla_gets_its_flag_only_where_that_is_safe_and_pays(
    monkeypatch, version, has_plugin, backend, given, expected
):
    monkeypatch.setattr(jaxlib.version, "__version__", version)
    monkeypatch.setattr(devices, "has_plugin", lambda: has_plugin)
    monkeypatch.setenv("XLA_FLAGS", given)
    take_over_for_command(Solver(backend))
    assert os.environ["XLA_FLAGS"] == expected
