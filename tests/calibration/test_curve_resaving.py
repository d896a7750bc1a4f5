"""No ordinary way of saving a curve changes what is read."""

import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from calibration._curves import read_curve

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
LANGUAGES = [
    (["Time", "Crosshead travel", "Load"], ["ascii"]),
    (["Prüfzeit", "Verlängerung", "Kraft"], ["latin-1", "cp850"]),
    (["Temps", "Déplacement", "Force"], ["cp1252", "mac_roman"]),
    (["時間", "変位", "荷重"], ["shift_jis", "euc_jp"]),
    (["时间", "位移", "载荷"], ["gbk"]),
    (["시간", "변위", "하중"], ["cp949"]),
    (["Время", "Перемещение", "Нагрузка"], ["cp1251"]),
]
TITLES = [[], [["Tensile test, S355; no. 4"], []], [["Width", "20.1", "mm"], ["Size", "2", "3"]]]


@pytest.mark.parametrize("seed", range(200))
def test_resaved_curve_reads_the_same(saved, seed):
    random = np.random.default_rng(seed)

    def pick(options):
        return options[random.integers(len(options))]

    names, code_pages = pick(LANGUAGES)
    units = ["s", "mm", "kN"]
    readings = np.cumsum(random.uniform(0, 0.9, (12, 3)), axis=0).round(3) - [0, 0.5, 0]
    mark, style = pick(".,"), pick(["{:.3f}", "{:g}", "{:.6E}"])
    headings = pick([[names, units], [[f"{n} [{u}]" for n, u in zip(names, units, strict=True)]]])
    numbers = [[style.format(value).replace(".", mark) for value in row] for row in readings]
    order = random.permutation(3)
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(",;\t| "),
        lineterminator=pick(["\n", "\r\n", "\r"]),
        quoting=pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(pick(TITLES) + [[row[i] for i in order] for row in headings + numbers])

    curve = read_curve(saved(text.getvalue(), pick(pick([UNICODE, code_pages]))))

    assert_allclose(curve.x, readings[:, 1], atol=1e-9)
    assert_allclose(curve.y, 1e3 * readings[:, 2])
    assert curve.x_heading.startswith(names[1])
