import zipfile

import openpyxl
import pytest

from calibration._curves import read_curve, workbook
from explicit import InputError


def coupon(peak):
    readings = [[None, 0.5 * i, peak * i / 5] for i in range(6)]
    return [["Coupon"], [], [None, "Strain (%)", "Stress (MPa)"], *readings]


def save(path, strain_format="General", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"]:
            cell.number_format = strain_format
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_the_only_sheet_with_a_curve_is_taken(tmp_path):
    curve = read_curve(save(tmp_path, Notes=[["Width", 20, 20.1]], Data=coupon(500)))
    assert (curve.x[-1], curve.y[-1], curve.lines[-1]) == pytest.approx((0.025, 500, 9))


def test_comment_rows_give_the_units(tmp_path):
    rows = [["#", "Stroke", None, "in"], ["#", "Load", None, "kN"], ["Stroke", "Load"]]
    curve = read_curve(save(tmp_path, Data=[*rows, [0, 0], [1, 2]]))
    assert (curve.x[-1], curve.y[-1]) == (25.4, 2000)


def test_several_curves_need_a_sheet(tmp_path):
    path = save(tmp_path, First=coupon(500), Second=coupon(600))
    with pytest.raises(InputError, match=r'--sheet: "First".*"Second"'):
        read_curve(path)
    assert read_curve(path, sheet="second").y[-1] == read_curve(path, sheet=2).y[-1] == 600


@pytest.mark.parametrize(("strain_format", "last"), [("0.0%", 2.5), ('0.0"%"', 0.025)])
def test_cells_shown_in_per_cent_are_divided_once(tmp_path, strain_format, last):
    assert read_curve(save(tmp_path, strain_format, Data=coupon(500))).x[-1] == pytest.approx(last)


def test_archives_are_checked_before_unpacking(tmp_path, monkeypatch):
    path = tmp_path / "book.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(2_000_000))
    with pytest.raises(InputError, match="no xlsx workbook"):
        read_curve(path)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_MB", 1)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_curve(path)
