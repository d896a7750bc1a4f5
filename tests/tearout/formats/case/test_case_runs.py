import json
import re
import shutil
from pathlib import Path

import jax
import numpy as np
import pytest

import explicit as ex
from explicit import InputError
from tearout.fitting.plan import plan_fit
from tearout.formats.case import read_case
from tearout.formats.experiments import read_fit
from tests import ROOT
from tests.tearout.command import read_curve, read_summary, tearout

from .models import BAR, block, bolt, gmsh_text, job_of

# The bar lies on a rough floor, under a load, and is dragged along it.
DRAGGED = """mesh = "bar.msh"
[parameters]
mu = 0.3
load = 800
[material.steel]
[[rigid_plane]]
on = { z = 0 }
point = [0, 0, 0]
normal = "z"
friction = "$mu"
[[step]]
duration = 4e-4
samples = 20
force = { on = { z = 4 }, z = "-$load", amplitude = [[0, 0], [0.3, 1]], smooth = true }
move = { on = "tip", x = 0.02 }
"""


def fit_file(folder, case, fit, points="[[0.01, 160]]"):
    (folder / "case.toml").write_text(case)
    text = f'[[experiment]]\ncase = "case.toml"\npoints = {points}\n[fit]\n{fit}'
    (folder / "fit.toml").write_text(text)
    return folder / "fit.toml"


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch, capsys, hasty_compiler):
    page = (ROOT / "docs/cases.md").read_text()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tearout.reports.run_report.render", lambda *_: ({}, None))
    files = dict(re.findall(r"```toml\n# (\S+\.toml)\n(.*?)```", page, re.DOTALL))
    for name, text in files.items():
        Path(name).write_text(text)
    exec(
        compile("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), "cases.md", "exec"),
        {},
    )
    assert tearout(capsys, "run", "strip.toml", "--out", "out", "--threads", 1).status == 0
    summary = read_summary(tmp_path / "out")
    assert summary["quality"]["trusted"] and summary["parameters"]["strength"] == 400
    assert summary["results"]["peak_force"] == pytest.approx(400 * 8, rel=0.02)
    assert list(read_curve(tmp_path / "out"))[:3] == ["displacement", "force", "time"]
    assert read_case(Path("stub.toml"), {}).settings["flange_thickness"] == "1 in"
    assert list(plan_fit(read_fit(Path("fit.toml"))).parameters) == ["strength", "yield_stress"]
    assert (ROOT / "examples/lap_joint.toml").read_text() in page


def test_a_lap_joint_slips_at_its_friction_and_then_bears(tmp_path, hasty_compiler):
    """The example, on a few hexahedra, with a square bolt and 0.1 mm of play."""
    pieces = [bolt((0, 2))]
    for x, z in (((-9, 15), (-2, 2)), ((-15, 9), (2, 6)), ((-15, 9), (-6, -2))):
        points, cells = block([x[0], -5, -2.1, 2.1, 5, x[1]], [0, 2.1, 5, 9], z)
        centres = points[cells].mean(1)
        pieces.append((points, cells[(abs(centres[:, 0]) > 2) | (centres[:, 1] > 2)]))
    starts = np.cumsum([0, *(len(points) for points, _ in pieces)])
    shank, plate, *covers = (
        cells + start for (_, cells), start in zip(pieces, starts, strict=False)
    )
    groups = {"bolt": shank, "plate": plate, "covers": np.concatenate(covers)}
    text = gmsh_text(
        np.concatenate([p for p, _ in pieces]), [(k, "hexahedron", v) for k, v in groups.items()]
    )
    (tmp_path / "lap_joint.msh").write_text(text)
    case = (ROOT / "examples/lap_joint.toml").read_text()
    case += '[groups]\nheld = { x = "min" }\npulled = { x = "max" }'
    job = job_of(tmp_path, case, preload="2 kN", x=0.4)[0]
    curve = job.curve(ex.run(ex.prepare(job.model, threads=1)).history)
    slipping = curve["force"][(curve["displacement"] > 0.04) & (curve["displacement"] < 0.09)]
    assert slipping.size > 5 and np.allclose(slipping, 2 * 0.3 * 4000, rtol=0.05)
    assert curve["force"][-1] > 3 * slipping.mean()


def test_the_lap_joint_says_how_to_make_its_mesh(tmp_path, capsys):
    for path in (ROOT / "examples").glob("lap_joint.[tg]*"):
        shutil.copy(path, tmp_path)
    done = tearout(capsys, "check", tmp_path / "lap_joint.toml")
    assert done.status == 2 and "gmsh -3" in done.err


def test_the_engine_speaks_in_the_numbers_of_the_mesh_file(folder, capsys):
    text = (folder / "bar.msh").read_text().replace("\n101 0.0 0.0 0.0", "\n101 9.0 3.0 3.0")
    (folder / "bar.msh").write_text(text)
    (folder / "case.toml").write_text(BAR)
    done = tearout(capsys, "check", folder / "case.toml")
    assert done.status == 2 and "case.toml: Element 505 (nodes 101, 107," in done.err


def test_a_cases_friction_is_fitted(folder, capsys, hasty_compiler):
    path = fit_file(folder, DRAGGED, "mu = { min = 0.05, max = 0.6 }", '[["10 um", "0.16 kN"]]')
    assert tearout(capsys, "calibrate", path, "--out", folder / "out", "--threads", 1).status == 0
    fit = json.loads((folder / "out/fit.json").read_text())
    assert fit["parameters"]["mu"]["value"] == pytest.approx(160 / 800, rel=0.02)
    assert (
        fit["experiments"][0]["parameters"]["rigid_plane.1.friction"]
        == fit["parameters"]["mu"]["value"]
    )
    (folder / "case.toml").write_text(DRAGGED.replace("load = 800", "load = 900"))
    done = tearout(capsys, "calibrate", path, "--out", folder / "out", "--resume")
    assert done.status == 2 and "changed" in done.err


def test_a_fit_names_a_cases_values_in_several_ways(folder):
    fit = 'material.steel.young = {}\nYield_Stress = { start = "50 ksi" }\nerosion_strain = {}'
    plan = plan_fit(read_fit(fit_file(folder, BAR.replace("false", "0.4"), fit)))
    starts = [one.start for one in plan.parameters.values()]
    assert np.allclose(starts, [205e3, 344.738, 0.4])
    values = dict(zip(plan.parameters, (1e5, 200.0, 0.3), strict=True))

    def weighted(values):
        (steel,) = plan.setups[0].scenario.with_values(values).laws()
        return steel.young + 2 * steel.hardening.stress(0.1) + 3 * steel.erosion.strain

    slopes = jax.grad(weighted)(values)
    assert [slopes[name] for name in values] == [1, 2, 3]
    with pytest.raises(InputError, match="sweep the others"):
        plan_fit(read_fit(fit_file(folder, DRAGGED, "load = {}")))
    with pytest.raises(InputError, match="one value twice"):
        plan_fit(read_fit(fit_file(folder, DRAGGED, "mu = {}\nfriction = {}")))
