"""What a file leaves open is asked for, and what is no curve is refused."""

import numpy as np
import pytest

from calibration._curves import read_curve
from explicit import InputError

PLAIN = "Stroke (mm),Load (kN)\n0,0\n1,2\n"
UNLABELLED = "time,displacement,load,eng_strain,eng_stress\n0,0,0,0,0\n1,0.1,900,0.2,50\n"
BOTH_MEASURES = "Estrain %,Tstrain %,Estress MPa,Tstress MPa\n0,0,0,0\n10,9.5,500,550\n"
STACKED = "".join(f"Specimen {n}\nStroke mm,Load N\n0,0\n1,1\n2,{n}\n" for n in (7, 8))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (UNLABELLED, {}, r'--x: column 2 "displacement", column 4 .*--y: column 3'),
        (UNLABELLED, {"y": "load"}, r"--x-unit \(mm.*--y-unit \(N"),
        (UNLABELLED, {"y": "stress", "y_unit": "ksi"}, r"--x-unit \(fraction"),
        ("Strain,Stress\n0,0\n0.2,400\n1.5,500\n", {"y_unit": "MPa"}, "--x-unit"),
        ("Stroke mm,Load x1000 N\n0,0\n1,2\n", {}, "--y-unit"),
        ("Stroke 0.01 mm,Load N\n0,0\n1,2\n", {}, "--x-unit"),
        ("Stroke mm,Load (ton)\n0,0\n1,2\n", {}, "--y-unit"),
        ("Stroke,Load (N)\nmm,kN\n0,0\n1,2\n", {}, "--y-unit"),
        ("0,0\n1,2\n", {}, "--x: column 1, column 2"),
        ("Stroke mm;Load N\n0;0\n1;1,250\n", {}, "1,250 on line 3.*--decimal"),
        ("Stroke mm;Load N\n0;0.5\n1;1,25\n", {}, "point on line 2.*comma on line 3"),
        ("Stroke mm,Load N\n0,0,0,0\n0,5,2,5\n", {}, "line 2 has 4 cells.*semicolons"),
        (PLAIN + "2,3.Jan\n3,4.Feb\n4,5.Mai\n", {}, "lines 4-6.*dates"),
        (STACKED, {}, r'--sheet: "1" \(lines 3-5\), "2"'),
        (BOTH_MEASURES, {"x": "Estrain", "y": "Tstress"}, "nominal, but .* true"),
        (BOTH_MEASURES, {"x": "strain"}, "fits column 1 .*column 2"),
        ("Time s,Load N\n0,0\n1,2\n", {}, "displacement or strain with --x"),
        ("Time s,Load N\n0,0\n1,2\n", {"x": 1}, "no displacement or strain"),
        (PLAIN, {"x": "slip"}, "--x 'slip'.*Stroke"),
        (PLAIN, {"x": 0}, "--x '0'"),
        (PLAIN, {"x": 2, "y": 2}, "two different"),
        (PLAIN, {"y_unit": "mm"}, "--y-unit is 'mm'"),
        (PLAIN, {"measure": "real"}, "--measure"),
        (PLAIN, {"decimal": ";"}, "--decimal"),
        (PLAIN, {"encoding": "runes"}, "--encoding runes"),
        (PLAIN, {"sheet": "Data"}, "--sheet Data"),
        ("", {}, "empty"),
        ("Stroke,Load\n", {}, "no table"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), {}, "xls"),
        (b"PK\x03\x04" + bytes(100), {}, "damaged"),
        pytest.param(np.random.default_rng(0).bytes(5000), {}, "neither text", id="binary"),
        pytest.param("1," * 60_000, {}, "line 1 is too long", id="one long line"),
    ],
)
def test_message_names_file_and_remedy(saved, text, options, message):
    with pytest.raises(InputError, match=f"specimen.csv: .*{message}"):
        read_curve(saved(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "last"),
    [
        (UNLABELLED, {"x_unit": "in", "y_unit": "kN"}, (2.54, 9e5)),
        ("0,0\n1,2\n", {"x": 2, "y": "1", "x_unit": "mm", "y_unit": "N"}, (2, 1)),
        ("Stroke mm;Load N\n0;0\n1;1,250\n", {"decimal": "comma"}, (1, 1.25)),
        ("Stroke mm;Load N\n0;0\n1;1,250\n", {"decimal": "."}, (1, 1250)),
        ("e_true,Sigma_true\n0,0\n0.002,400\n0.1,500\n", {"y_unit": "MPa"}, (0.1, 500)),
        (STACKED, {"sheet": 2}, (2, 8)),
        (PLAIN, {"x": " STROKE ", "y": "load [kN]"}, (1, 2000)),
        (PLAIN, {"y_unit": "N"}, (1, 2)),
    ],
)
def test_options_answer_the_question(saved, text, options, last):
    curve = read_curve(saved(text), **options)
    assert (curve.x[-1], curve.y[-1]) == pytest.approx(last)


def test_measure_comes_from_headings_or_the_option(saved):
    true = read_curve(saved(BOTH_MEASURES), y="Tstress")
    assert (true.measure, true.x_heading) == ("true", "Tstrain %")
    silent = saved("Strain %,Stress MPa\n0,0\n1,2\n")
    assert read_curve(silent).measure is None
    assert read_curve(silent, measure="nominal").measure == "nominal"


def test_missing_and_huge_files_are_refused(tmp_path):
    path = tmp_path / "huge.csv"
    with pytest.raises(InputError, match="cannot be read"):
        read_curve(path)
    with path.open("wb") as file:
        file.truncate(60_000_000)
    with pytest.raises(InputError, match="larger than 50 MB"):
        read_curve(path)


def test_damaged_files_raise_only_input_errors(saved):
    random = np.random.default_rng(1)
    whole = b'"Size";2,5;"mm"\nTime;Weg;Kraft\ns;mm;kN\n' + b"1;0,5;2\n2;1,5;3\n" * 3
    refused = 0
    for _ in range(300):
        data = np.frombuffer(whole, np.uint8).copy()
        data[random.integers(len(data), size=6)] = random.choice(list(b'";,. \n\t-%(e\0\xe4'), 6)
        try:
            assert np.isfinite(read_curve(saved(data.tobytes())).y).all()
        except InputError:
            refused += 1
    assert 0 < refused < 300
