import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explicit as ex
from scenarios._joints.column_base import ColumnBase
from scenarios._joints.deck_diaphragm import DeckDiaphragm

from .command import read_curve, read_summary, settings, tearout


def test_wedges_keep_a_column_bases_loops_from_pinching(capsys, tmp_path):
    found = {}
    for wedges in ("true", "false"):
        arguments = settings(wedges=wedges, amplitudes="0.01,0.02", mesh_size=50)
        assert (
            tearout(capsys, "run", "column-base", *arguments, "--out", tmp_path / wedges).status
            == 0
        )
        found[wedges] = read_summary(tmp_path / wedges)["results"]
    wedged, plain = found.values()
    for key in ("peak_force", "absorbed_energy"):
        assert wedged[key] == pytest.approx(wedged["simple_model"][key], rel=0.15)
    assert wedged["pinching"] < 0.15 < 0.35 < plain["pinching"]
    assert plain["absorbed_energy"] < 0.75 * wedged["absorbed_energy"]
    assert wedged["max_uplift"] < 2
    curve = read_curve(tmp_path / "true")
    assert list(curve)[:2] == ["rotation", "moment"]
    assert curve["anchor_1"][10] == pytest.approx(15e3, rel=0.01)


def test_the_simple_models_strength_and_stiffness():
    design = ColumnBase(layout=8).job().design
    assert design["strength"] == pytest.approx(45.7e3 * (3 * 360 + 2 * 200), rel=1e-3)
    assert design["stiffness"] == pytest.approx(
        205e3 * 167.4 * (3 * 360**2 + 2 * 200**2) / (2 * 629), rel=1e-3
    )


def test_a_short_coarse_deck_tears_at_a_corner_weld(capsys, tmp_path):
    arguments = settings(mesh_size=7, length=1200, width=400, ribs=2, shear_angle=0.05)
    assert tearout(capsys, "run", "deck-diaphragm", *arguments, "--out", tmp_path).status == 0
    summary = read_summary(tmp_path)
    results = summary["results"]
    assert "corner weld" in results["failure_mode"] and results["passed_peak"]
    forces = np.array(list(results["weld_forces_at_peak"].values()))
    assert -forces[:3, 0].sum() == pytest.approx(results["peak_force"])
    assert abs(forces[0, 1]) > 2 * abs(forces[0, 0])
    assert summary["quality"]["energy_error"] < 0.01


@given(
    st.floats(30, 120),
    st.floats(30, 80),
    st.sampled_from([0, 15]),
    st.floats(15, 90),
    st.floats(3, 6),
)
def test_any_accepted_deck_has_a_whole_mesh(crest, trough, lip, end, size):
    deck = DeckDiaphragm(
        crest=crest, trough=trough, lip=lip, end_distance=end, mesh_size=size, length=900
    )
    try:
        model = deck.job().model
    except ex.InputError:
        return
    areas = [part._formulation().corner_measures(model.points[part.cells]) for part in model.parts]
    developed = np.linalg.norm(np.diff(deck._deck.profile(), axis=0), axis=1).sum()
    assert min(area.min() for area in areas) > 0
    assert sum(area.mean(1).sum() for area in areas) == pytest.approx(900 * developed)
