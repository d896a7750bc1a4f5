"""Runs and sweeps that name no pace were made at the gentle one, and resume at it."""

import json

import pytest

import tearout
from explicit import InputError
from explicit.modelling import fingerprint
from tearout.sweeps.folder import at_earlier_pace, can_resume
from tearout.sweeps.plan import Plan
from tearout.sweeps.survey import survey

SMALL = {"mesh_size": 4, "travel": 0.3}


def test_a_run_goes_on_at_its_own_pace(tmp_path):
    def interrupt(share):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(tearout.Interrupted):
        tearout.run("puddle-weld", out=tmp_path, pace="gentle", progress=interrupt, **SMALL)
    summary = json.loads((tmp_path / "summary.json").read_text())
    del summary["parameters"]["pace"]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    with pytest.raises(InputError, match="other settings"):
        tearout.run("puddle-weld", out=tmp_path, resume=True, pace="quick", **SMALL)
    resumed = tearout.run("puddle-weld", out=tmp_path, resume=True, **SMALL).summary
    assert resumed["status"] == "done" and resumed["parameters"]["pace"] == "gentle"


@pytest.mark.parametrize("pace", ["quick", "gentle"])
def test_a_sweep_goes_on_at_its_own_pace(tmp_path, pace):
    plan = Plan.of("puddle-weld", SMALL, {"thickness": [1, 2]})
    model = tearout.build_model("puddle-weld", thickness=1, pace=pace, **SMALL)
    state = {"format": 1, "target": plan.target, "set": plan.fixed, "vary": plan.varied}
    state |= {"precision": 64, "sample": {"thickness": "1"}, "fingerprint": fingerprint(model)}
    (tmp_path / "sweep.json").write_text(json.dumps(state))
    resumed = at_earlier_pace(tmp_path, plan)
    assert resumed.fixed.get("pace", "quick") == pace
    assert can_resume(tmp_path, resumed, survey(resumed), 64)
