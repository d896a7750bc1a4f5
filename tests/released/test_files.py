"""Released saved results are tested in `tests/explicit/test_saving.py`."""

import json
import re

import numpy as np
import pytest

import tearout
from tests.tearout.command import read_curve, read_summary


def keys_of(value, path=""):
    if isinstance(value, list):
        return {path}.union(*(keys_of(one, path) for one in value))
    items = value.items() if isinstance(value, dict) else ()
    return {path}.union(*(keys_of(one, f"{path}.{key}") for key, one in items))


@pytest.mark.parametrize("page", ["python", "cases"])
def test_the_released_manual_s_examples_run(stored, page, hasty_compiler):
    text = (stored / f"examples_{page}.md").read_text()
    for content, name in re.findall(r"```toml\n(# (\S+)\n.*?)```", text, re.DOTALL):
        (stored / name).write_text(content)
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    assert "assert" in code
    exec(compile(code, page, "exec"), {})


@pytest.mark.parametrize(
    ("folder", "target", "settings", "peak"),
    [
        ("run", "case.toml", {}, 1581.9498),
        ("static_run", "static.toml", {}, 1582.0754),
        ("coupon_run", "coupon", {"mesh_size": 3}, 40066.482),
    ],
)
def test_a_checkpoint_resumes(stored, folder, target, settings, peak):
    summary, curve = read_summary(stored / folder), read_curve(stored / folder)
    run = tearout.run(target, out=folder, resume=True, threads=1, settings=settings)
    assert run.summary["status"] == "done" and keys_of(summary) <= keys_of(run.summary)
    assert run.summary["results"]["peak_force"] == pytest.approx(peak, rel=1e-4)
    for name, column in curve.items():
        np.testing.assert_allclose(run.curve[name][: len(column)], column, rtol=1e-9)


def test_a_fit_resumes(stored):
    earlier = json.loads((stored / "fit/fit.json").read_text())
    fit = tearout.calibrate("fit.toml", out="fit", resume=True, threads=1).summary
    assert keys_of(earlier) <= keys_of(fit)
    assert fit["history"][:2] == pytest.approx(earlier["history"], rel=1e-3)
    assert (
        fit["rms_error"] <= 1.001 * earlier["rms_error"] and fit["rollouts"] > earlier["rollouts"]
    )


def test_a_sweep_resumes(stored):
    before = (stored / "sweep/results.csv").read_text().splitlines()
    kept = read_summary(stored / "sweep/cases/strength=380")
    vary = {"strength": [380, 420, 400]}
    sweep = tearout.sweep("case.toml", vary, out="sweep", resume=True, workers=1)
    assert sweep.summaries[0] == kept and set(before[0].split(",")) <= sweep.table.keys()
    assert sweep.table["peak_force"] == pytest.approx([1503.15, 1660.85, 1581.95], rel=1e-3)


def test_a_material_file_opens(stored):
    model = tearout.build_model("coupon", material="fit/material.toml", mesh_size=3)
    strains = np.linspace(0, 0.5, 500)
    nominal = model.parts[0].material.hardening.stress(strains) * np.exp(-strains)
    assert nominal[0] == 260 and nominal.max() == pytest.approx(412.1, rel=3e-3)
