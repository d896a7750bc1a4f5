import json

import pytest

from tearout.cli.options import parsed_variations
from tearout.sweeps import folder
from tearout.sweeps.plan import Case, Plan
from tearout.sweeps.survey import survey
from tests.tearout.command import tearout

from .sweeping import SWEEP

VARY = ["--vary", "slowdown=1,2"]
MANY = ",".join(map(str, range(1, 102)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing to vary"),
        (["--vary", "slowdwn=1,2"], "Did you mean slowdown?"),
        ([*VARY, "--set", "widht=1"], "Did you mean width?"),
        ([*VARY, "--set", "width=-1"], "width is -1"),
        (["--vary", "slowdown=-1,-2"], "None of the cases can be built. With slowdown=-1"),
        (["--vary", "slowdown"], "NAME=A,B,C"),
        (["--vary", "=1,2"], "NAME=A,B,C"),
        (["--vary", "slowdown=1,,2"], "empty value"),
        (["--vary", 'slowdown="1,2'], "stray quote"),
        (["--vary", "slowdown=1\n2"], "cannot be printed"),
        (["--vary", "slowdown=1,1.0"], "has 1.0 twice"),
        ([*VARY, *VARY], "varied twice"),
        (["--vary", "mesh_size=2,3"], "both --set and --vary"),
        (["--vary", f"width={MANY}", "--vary", f"slowdown={MANY}"], "10,201 combinations"),
        ([*VARY, "--workers", 0], "--workers is 0"),
        ([*VARY, "--threads", 0], "threads is 0"),
        ([*VARY, "--precision", 16], "choose 64 or 32"),
        ([*VARY, "--backend", "fast"], "choose auto, fused or xla"),
        ([*VARY, "--device", "tpu"], "give auto, cpu, gpu"),
        ([*VARY, "--device", "gpu:9999"], "--device is gpu:9999"),
        ([*VARY, "--device", "gpu", "--backend", "fused"], "CPU only"),
        ([*VARY, "--scheduler", ""], "--scheduler is empty"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(capsys, tmp_path, arguments, message):
    done = tearout(capsys, *SWEEP, *arguments, "--out", tmp_path / "out")
    assert (done.status, done.out) == (2, "")
    assert message in done.err and done.err.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "edit", "message"),
    [
        (VARY, {}, "is not empty"),
        ([*VARY, "--resume", "--set", "diameter=9"], {}, "and this one diameter=9 mesh_size=3"),
        ([*VARY, "--resume", "--vary", "diameter=9"], {}, "and this one diameter and slowdown"),
        ([*VARY, "--resume", "--precision", 32], {}, "has --precision 64"),
        ([*VARY, "--resume"], {"target": "t-stub"}, "has the target t-stub"),
        ([*VARY, "--resume"], {"fingerprint": "0"}, "has changed since"),
        (["--vary", "slowdown=3", "--resume"], {"fingerprint": "0"}, "has changed since"),
        ([*VARY, "--resume"], {"format": 2}, "upgrade"),
        ([*VARY, "--resume"], {"set": 5}, "cannot be read"),
        ([*VARY, "--resume"], None, "no sweep.json"),
    ],
)
def test_another_sweep_s_folder_is_left_alone(capsys, tmp_path, arguments, edit, message):
    plan, state = (
        Plan.of("coupon", {"mesh_size": "3"}, parsed_variations(VARY[1:])),
        tmp_path / "sweep.json",
    )
    folder.open_sweep(tmp_path, plan, survey(plan), 64, resumed=False)
    (tmp_path / "results.csv").write_text("mine")
    if edit is None:
        state.unlink()
    else:
        state.write_text(json.dumps(json.loads(state.read_text()) | edit))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = tearout(capsys, *SWEEP, *arguments, "--out", tmp_path)
    assert done.status == 2 and message in done.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_quoted_values_may_hold_commas():
    plan = Plan.of("x", {}, parsed_variations([' a = "1,2", "1,3",4']))
    assert plan.varied == {"a": ["1,2", "1,3", "4"]}


def test_each_case_has_a_folder_of_its_own_with_a_plain_name():
    values = ["../a", ".._a", "..\\a", "a.", "鋼", "鉄", "x" * 300, "x" * 301]
    names = [Case((("material", value),)).folder for value in values]
    assert len(set(names)) == len(values)
    for name in names:
        assert name.isascii() and len(name) < 120 and name[-1] != "." and not set(name) & set("/\\")
    assert Case((("b", "16.0"), ("a", "x"))).folder == "a=x+b=16"
