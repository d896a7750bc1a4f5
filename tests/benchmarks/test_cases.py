import sys

import numpy as np
import pytest

import explicit as ex
from benchmarks import cases, peer_calculix, peer_radioss, speed
from benchmarks.measurement import Measurement, SolverError, timed_lines
from benchmarks.speed_report import Run, report
from benchmarks.timed_tearout import measurement_of


@pytest.mark.parametrize(
    ("name", "count"), [("block", 27_648), ("plate", 25_600), ("contact", 27_648)]
)
def test_the_cases_have_their_sizes(name, count):
    case = cases.CASES[name]()
    assert len(case.cells) == count
    assert np.array_equal(np.unique(case.cells), np.arange(len(case.points)))


@pytest.mark.usefixtures("hasty_compiler")
def test_the_block_turns_its_motion_into_plastic_work():
    result = ex.run(ex.prepare(cases.as_model(cases.block(4, 5e-6))))
    measured, start = measurement_of(result), result.history["kinetic_energy"][0]
    assert measured.elements == 128
    assert sum(measured.answers.values()) == pytest.approx(start, rel=0.05)
    assert result.history["plastic_work"][-1] > 0.5 * start


@pytest.mark.usefixtures("hasty_compiler")
def test_the_plate_does_the_work_of_plane_strain():
    case = cases.plate(4)
    history = ex.run(ex.prepare(cases.as_model(case))).history
    strains = np.linspace(0, 2 / np.sqrt(3) * np.log(1.06), 100)
    work = 4 * 4 * case.thickness * np.trapezoid(np.interp(strains, *cases.FLOW.T), strains)
    assert history["internal_energy"][-1] == pytest.approx(work, rel=0.03)


def test_the_halves_touch_on_unlike_meshes_and_slide():
    case = cases.contact(2)
    lower, upper = (case.points[case.body == body] for body in (0, 1))
    assert lower[:, 2].max() == upper[:, 2].min()
    assert not set(lower[:, 0]) & set(upper[:, 0])
    assert np.array_equal(case.velocity[:, 0] > 0, case.body == 1)
    assert len(cases.as_model(case).interactions) == 1


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("block", {"/BRICK/1", "/BCS/3"}),
        ("plate", {"/SHELL/1", "/IMPVEL/2"}),
        ("contact", {"/BRICK/1", "/INTER/TYPE7/1"}),
    ],
)
def test_a_radioss_deck_keeps_to_its_columns(name, keywords):
    lines = peer_radioss.starter_deck(cases.CASES[name](2)).splitlines()
    assert keywords <= set(lines)
    assert all(len(line) % 10 == 0 and len(line) <= 100 for line in lines if line[0] == " ")


def test_calculix_gets_only_what_its_deck_can_hold():
    assert "*DYNAMIC, EXPLICIT" in peer_calculix.deck(cases.block(2))
    for case in (cases.plate(2), cases.contact(2)):
        with pytest.raises(ValueError, match="Only solids"):
            peer_calculix.deck(case)


def test_a_program_that_fails_is_quoted(tmp_path):
    with pytest.raises(SolverError, match=r"(?s)status 3.*no licence"):
        timed_lines([sys.executable, "-c", "print('no licence'); exit(3)"], tmp_path, {})


def test_a_gpu_is_timed_once_and_without_the_fused_path():
    runs = speed.plan(speed.parse(["--device", "gpu", "--cases", "plate", "--size", "2"]))
    assert [run.solver for run in runs] == ["xla on the GPU"]


def test_a_folder_without_radioss_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="no starter"):
        speed.main(["--radioss", str(tmp_path), "--size", "2"])


def test_the_report_shows_a_smaller_step_and_another_answer():
    def timed(steps, seconds, energy=100.0):
        return Measurement(1000, steps, seconds, {"energy": energy})

    table = report(
        {
            Run("block", "fused", 1): [timed(100, 0.01), timed(100, 0.02), timed(100, 0.09)],
            Run("block", "peer", 1): [timed(50, 0.1, 110.0)],
            Run("block", "fused", 2): [timed(100, 0.0125)],
        }
    )
    fused, peer, threaded = (row[2:-2].split(" | ") for row in table.splitlines()[2:5])
    assert fused[4] == "200"
    assert (peer[6], peer[8], peer[11]) == ("10.00", "5.00", "**no** (+10.0 %)")
    assert threaded[9] == "1.60"
