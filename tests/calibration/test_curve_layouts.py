"""Look-alikes of what machines export. Each holds 0, 0.5 and 1.5 mm against 0, 2 and 3.25 kN."""

import pytest
from numpy.testing import assert_allclose

from calibration._curves import read_curve

LAYOUTS = {
    "results above the readings": (
        "Results Table 1\n,Maximum Load,Extension at Break\n,(kN),(mm)\n"
        '"1","3.25","1.5"\n"2","3.3","1.4"\n\nTime,Extension,Load\n(s),(mm),(kN)\n'
        '"0.0","0.0","0.0"\n"1.0","0.5","2.0"\n"2.0","1.5","3.25"\n'
    ),
    "headings repeated at each buffer": (
        "Data Acquisition\t\t\tTime:\t1.2\tSec\n"
        "Time\tAxial Displacement\tAxial Force\nSec\tmm\tkN\n"
        "0\t0\t0\n1\t0.5\t2\n\nData Acquisition\t\t\tTime:\t2.4\tSec\n"
        "Time\tAxial Displacement\tAxial Force\nSec\tmm\tkN\n2\t1.5\t3.25\n"
    ),
    "German, with metadata and thousands": (
        '"Probendicke";1,06;"mm"\n"Kraftaufnehmer";""\n"Prüfzeit";"Traversenweg";"Standardkraft"\n'
        '"s";"mm";"N"\n0;-0,0;0\n1;0,5;2.000\n2;1,5;3.250,0\n'
    ),
    "French, with a summary": (
        "Déplacement (mm);Charge (daN)\n0;0\n0,5;200\n1,5;325\nMoyenne;175\n"
    ),
    "Japanese, with a unit row": (
        "試験,1\n時間,試験力,ストローク\nsec,N,mm\n0,0,0\n1,2000,0.5\n2,3250,1.5\n"
    ),
    "logger with channel settings": (
        "Title,Run\nName,荷重,変位\nCH,1,2\nRange,5000,2000\nUnit,kN,mm\n0,0,0\n1,2,0.5\n2,3.25,1.5\n"
    ),
    "logger with clock times": (
        "No,Date,荷重 kN,変位 mm,縦 μ\n1,2020/01/02 10:00:00,0,0,1\n"
        "2,2020/01/02 10:00:01,2,0.5,90\n3,2020/01/02 10:00:02,3.25,1.5,OVER\n"
    ),
    "units in comment rows": (
        "#;Displacement;;mm;float;Actuator\n#;Force;;kN;float;Load cell\n#;Speed;0.1;mm/s;;\n"
        "index;Displacement;Force\n7;0;0\n8;0.5;2\n9;1.5;3.25\n"
    ),
    "comments with another separator": (
        "#;Stroke;;mm\n#;Load;;kN\nStroke,Load\n0,0\n0.5,2\n1.5,3.25\n"
    ),
    "units in plain comments": "# Stroke: mm\n# Load: kN\nStroke,Load\n0,0\n0.5,2\n1.5,3.25\n",
    "units above the names": "mm,kN\nStroke,Load\n0,0\n0.5,2\n1.5,3.25\n",
    "units as the only headings": "mm,kN\n0,0\n0.5,2\n1.5,3.25\n",
    "symbols": "u/mm,F/kN\n0,0\n0.5,2\n1.5,3.25\n",
    "identifiers": "disp_mm,force_kN\n0,0\n5.0D-1,2\n1.5e0,3.25\n",
    "line breaks in headings": '"Stroke\n(mm)","Load\n(kN)"\n0,0\n0.5,2\n1.5,3.25\n',
    "an inch sign in the title": '1/2" bolt\nStroke (mm),Load (kN)\n0,0\n0.5,2\n1.5,3.25\n',
    "spaces and quotes": (
        '# Stroke mm float\nDate Stroke "Load kN"\n"1 May" 0 0\n"1 May" 0.5 2\n"1 May" 1.5 3.25\n'
    ),
    "single spaces": "# Stroke (mm) Load (kN)\n0 0\n0.5 2\n1.5 3.25\n",
    "aligned columns with a blank": (
        "  Time s  Cross head mm  Load kN\n     0.0            0.0     0.00\n"
        "     1.0            0.5     2.00\n     1.5                    2.50\n"
        "     2.0            1.5     3.25\n"
    ),
    "a remark among the readings": "Stroke (mm),Load (kN)\n0,0\n0.5,2\ngauge removed\n1.5,3.25\n",
    "a constant beside the table": ("Stroke (mm),Load (kN),,\n0,0,Area,120\n0.5,2,,\n1.5,3.25,,\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_needs_no_options(saved, layout):
    curve = read_curve(saved(LAYOUTS[layout]))
    assert_allclose(curve.x, [0, 0.5, 1.5])
    assert_allclose(curve.y, [0, 2000, 3250])
    assert (curve.x_quantity, curve.y_quantity) == ("displacement", "force")


@pytest.mark.parametrize(
    ("headings", "x", "y"),
    [
        ("Extension (in),Load (lbf)", 25.4, 4.4482216),
        ("Weg in µm,Kraft in MN", 1e-3, 1e6),
        ("STROKE [CM],LOAD [KIPS]", 10, 4448.2216),
        ("Strain %,Stress ksi", 0.01, 6.8947573),
        ("Dehnung [mm/m],Spannung [N/mm²]", 1e-3, 1),
        ("ひずみ(×10⁻⁶),荷重(tf)", 1e-6, 9806.65),
        ("Strain [-],Stress [GPa]", 1, 1e3),
    ],
)
def test_units_are_converted(saved, headings, x, y):
    curve = read_curve(saved(f"{headings}\n0,0\n1,1\n"))
    assert (curve.x[1], curve.y[1]) == pytest.approx((x, y))


def test_skipped_rows_are_named(saved):
    curve = read_curve(saved("Stroke (mm),Load (kN)\n0,0\n1,\n2,ca. 3\npaused\n3,9.9e37\n4,5\n"))
    assert list(curve.lines) == [2, 7]
    notes = " ".join(curve.notes)
    assert "lack a reading: lines 3-4, 6" in notes
    assert "'ca. 3'" in notes
    assert "no readings: line 5" in notes


def test_specimens_side_by_side_are_told_apart(saved):
    path = saved("A1,,B2,\nStroke mm,Load N,Stroke mm,Load N\n0,0,0,0\n1,2,3,4\n")
    curve = read_curve(path, x="b2 stroke", y="B2 Load")
    assert (curve.x[1], curve.y[1]) == (3, 4)
