"""JSON and MATLAB files, rarer code pages, and columns that stand twice."""

import io
import json
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from calibration import read_curve, read_extensometer
from explicit import InputError

X, Y = [0.0, 0.25, 0.5, 1.0, 2.0, 3.0], [0.0, 1.5, 2.5, 3.0, 3.25, 3.5]
ROWS, NAMES = [list(row) for row in zip(X, Y, strict=True)], ["Extension (mm)", "Load (kN)"]
RECORDS = [{"extension_mm": x, "load_kN": y} for x, y in ROWS]
DOCUMENTS = {
    "arrays": {"displacement_mm": X, "force_kN": Y, "sizes": [8, 40], "name": "A1"},
    "units beside": {"displacement": X, "force": Y, "units": {"force": "kN", "displacement": "mm"}},
    "unit keys": {"displacement": X, "displacement_unit": "mm", "force": Y, "force_unit": "kN"},
    "channels": {"travel": {"unit": "mm", "values": X}, "load": {"unit": "kN", "values": Y}},
    "nested": {"test": {"sizes": {"d": 8}, "raw": {"travel_mm": X, "force_kN": Y}}},
    "matrix": {"columns": NAMES, "data": ROWS},
    "wide matrix": {"names": ["travel", "load"], "units": ["mm", "kN"], "data": [X, Y]},
    "records": {"readings": RECORDS},
    "listed channels": {
        "channels": [
            {"name": "Stroke", "unit": "mm", "data": X},
            {"name": "Load", "unit": "kN", "data": Y},
        ]
    },
}


def assert_is_the_curve(path, **options):
    curve = read_curve(path, **options)
    np.testing.assert_allclose([curve.x, curve.y / 1e3], [X, Y])
    return curve


def matlab(document, **options):
    def as_cells(value):
        if isinstance(value, dict):
            return {key: as_cells(one) for key, one in value.items()}
        is_cell = isinstance(value, list) and isinstance(value[0], str | dict)
        return np.array(value, object) if is_cell else value

    savemat(buffer := io.BytesIO(), as_cells(document), **options)
    return buffer.getvalue()


@pytest.mark.parametrize("name", DOCUMENTS)
def test_each_layout_is_read_from_json_and_from_matlab(saved, name):
    assert_is_the_curve(saved(json.dumps(DOCUMENTS[name], indent=1), "utf-8-sig"))
    assert_is_the_curve(saved(matlab(DOCUMENTS[name], do_compression=True)))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps([NAMES, *ROWS]),
        json.dumps({n: dict(enumerate(v)) for n, v in zip(NAMES, (X, Y), strict=True)}),
        json.dumps({"travel_mm": [*X, None, 5], "load_kN": [*map(str, Y), 1, float("nan")]}),
        "[Results]\n" + "\n".join(",".join(map(str, row)) for row in [NAMES, *ROWS]),
    ],
)
def test_other_forms_of_json_and_text_that_only_looks_like_it(saved, text):
    assert_is_the_curve(saved(text))


def test_a_matlab_file_of_format_73(tmp_path):
    path = tmp_path / "curve.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["test/data"] = np.array(ROWS).T
        for k, name in enumerate(NAMES):
            file[f"#refs#/{k}"] = np.array([[ord(letter)] for letter in name], np.uint16)
            file[f"#refs#/{k}"].attrs["MATLAB_class"] = np.bytes_("char")
        names = [[file[f"#refs#/{k}"].ref] for k in range(2)]
        file.create_dataset("test/colheaders", data=names, dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_is_the_curve(path)


def test_several_specimens_and_missing_names_are_asked_for(saved):
    path = saved(json.dumps({"A": {"travel_mm": X, "load_N": Y}, "B": DOCUMENTS["matrix"]}))
    with pytest.raises(InputError, match=r'--sheet: "A".*"B.data"'):
        read_curve(path)
    assert_is_the_curve(path, sheet="B.data")
    path = saved(matlab({"m": ROWS}))
    with pytest.raises(InputError, match="--x"):
        read_curve(path)
    assert_is_the_curve(path, x=1, y=2, x_unit="mm", y_unit="kN")


def unpacks_to_too_much():
    packer = zlib.compressobj(1)
    packed = b"".join(packer.compress(bytes(10**6)) for _ in range(201)) + packer.flush()
    return matlab({})[:128] + np.array([15, len(packed)], "<u4").tobytes() + packed


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lambda: json.dumps(RECORDS)[:-9], "broken on line 1"),
        (lambda: json.dumps({"travel_mm": X, "load_N": Y[1:]}), "same length"),
        (lambda: json.dumps([*ROWS, [1]]), "differ in length"),
        (lambda: '{"load_N": [1, 2], "load_N": [3, 4]}', "twice"),
        (lambda: "[" * 100_000, "too deep"),
        (lambda: matlab(DOCUMENTS["arrays"])[:200], "damaged"),
        (unpacks_to_too_much, "unpacks to more"),
    ],
)
def test_bad_documents_are_refused_with_the_cause(saved, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read_curve(saved(content()))


@pytest.mark.parametrize(
    ("encoding", "x", "y"),
    [
        ("cp1250", "Wydłużenie", "Siła"),
        ("iso8859_2", "Wydłużenie", "Obciążenie"),
        ("cp852", "Prodloužení", "Zatížení"),
        ("cp1254", "Yer değiştirme", "Yük"),
        ("cp1253", "Μετατόπιση", "Δύναμη"),
        ("cp866", "Перемещение", "Нагрузка"),
        ("koi8_r", "Перемещение", "Нагрузка"),
        ("cp1252", "Déplacement", "Força"),
    ],
)
def test_a_code_page_is_told_by_its_words(saved, encoding, x, y):
    rows = [(f"{x} [mm]", f"{y} [kN]"), *ROWS]
    curve = assert_is_the_curve(saved("\n".join(f"{a};{b}" for a, b in rows), encoding))
    assert (curve.x_heading, curve.y_heading) == rows[0]


def test_a_load_in_two_units_is_one_load_unless_they_disagree(saved):
    def file(factor):
        rows = [f"{x},{y},{factor * y}" for x, y in ROWS]
        return saved("\n".join(["Extensometer (mm),Load (kN),Load (N)", *rows]))

    assert "are the same" in " ".join(assert_is_the_curve(file(1000)).notes)
    assert read_extensometer(file(1000)).y[-1] == 3500
    assert_is_the_curve(file(1000), y="Load (N)")
    with pytest.raises(InputError, match="--y"):
        read_curve(file(1010))
