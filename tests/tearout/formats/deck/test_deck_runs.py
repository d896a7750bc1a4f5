import numpy as np
import pytest

import explicit as ex
from tests.tearout.command import read_curve, read_summary, tearout

from .writing import ASSEMBLY, STEEL, brick, step

pytestmark = pytest.mark.usefixtures("hasty_compiler")


def test_a_bar_is_pulled_then_let_go_at_a_reduced_increment(capsys, save, tmp_path):
    text = brick(shape=(1, 1, 2)) + STEEL + "*Plastic\n200, 0\n400, 0.1\n"
    text += "*Amplitude, name=S, definition=SMOOTH STEP\n0, 0, 1e-4, 1\n*Boundary\nA_FOOT, 3\n"
    pull = step("*Boundary, amplitude=S\nA_TOP, 3, 3, 0.04\n", 1e-4, ", direct user control")
    back = step("*Boundary, amplitude=S\nA_TOP, 3, 3, -0.001\n", 1e-4)
    deck = save(text + pull.replace("\n, ", "\n1e-6, ") + back)
    done = tearout(capsys, "run", deck, "--out", tmp_path / "out", "--threads", 1)
    assert done.status == 0, done.err
    curve, quality = read_curve(tmp_path / "out"), read_summary(tmp_path / "out")["quality"]
    stress = (200 + 2000 * np.log(1.02)) / 1.01
    assert curve["force"].max() == pytest.approx(stress / 1.02, rel=0.005)
    assert curve["displacement"][-1] == pytest.approx(0.039)
    assert curve["force"].max() - curve["force"][-1] == pytest.approx(100 / 1.02**2, rel=0.02)
    assert any("1e-06 is not stable" in warning for warning in quality["warnings"])


def test_an_assembly_with_a_punch_a_tie_and_a_coupling_runs(read):
    result = ex.run(ex.prepare(read(ASSEMBLY).model, threads=1))
    history = result.history
    assert history["displacement"][-1] == pytest.approx(0.01 + 10 * 1e-5)
    assert history["contact_normal_force"][-1] == pytest.approx(history["force"][-1], rel=0.05)
    assert 600 < history["force"][-1] < 1000 and result.energy_error < 0.01


def test_the_engine_s_checks_speak_of_the_deck_s_labels(capsys, save):
    inverted = ASSEMBLY.replace("2, 2, 3, 6, 5, 8, 9, 12, 11", "2, 8, 9, 12, 11, 2, 3, 6, 5")
    done = tearout(capsys, "check", save(inverted))
    assert done.status == 2 and "Element Block-1.2 (nodes Block-1.8, " in done.err
