import csv

import numpy as np
import pytest

from tearout.cli.options import parsed_variations
from tearout.sweeps.plan import Plan
from tearout.sweeps.plot import Layout, Measure, figure, layout_of
from tearout.sweeps.report import write_report
from tearout.sweeps.survey import Survey
from tearout.sweeps.table import Row, table_text

from .sweeping import made_up


def plan_of(*options):
    return Plan.of("made-up", {}, parsed_variations(options))


def test_text_stays_text_and_numbers_stay_numbers():
    one, two, three = plan_of("@load=-5,+1e3,=1+1", "gap=2").cases
    rows = [
        made_up(one, gap=-0.25, failure_mode="-x", extent=[-1.0, 2.0], missing=None),
        made_up(two, trusted=False, gap=1e-7, own={"part": 3}),
        Row(three, "refused", '=cmd, "quoted"\nand more'),
    ]
    first, second, third = csv.DictReader(lines := table_text(rows).splitlines())
    assert len(lines) == 4 and lines[0].startswith("'@load,gap,status,reason,result_gap,")
    assert [row["'@load"] for row in (first, second, third)] == ["-5", "1000", "'=1+1"]
    assert (first["gap"], first["result_gap"], second["result_gap"]) == ("2", "-0.25", "1e-07")
    assert (first["failure_mode"], first["extent"], first["missing"]) == ("'-x", "'-1; 2", "")
    assert (first["trusted"], second["trusted"], second["own_part"]) == ("true", "false", "3")
    assert third["reason"] == '\'=cmd, "quoted" and more' and third["solve_seconds"] == ""


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["a=1"], Layout("a", None, [])),
        (["a=x,y,z", "b=1,2", "c=1"], Layout("b", "a", [])),
        (["a=p,q,r", "b=x,y", "c=1,2,3,4"], Layout("c", "a", ["b"])),
        ([f"{name}=1,2,3,4" for name in "abcd"], Layout("a", "b", ["c"])),
    ],
)
def test_the_plot_s_axis_is_the_number_with_most_values(options, expected):
    assert layout_of(plan_of(*options).varied) == expected


def test_the_plot_has_a_line_for_each_series_with_gaps_for_failures():
    plan = plan_of("steel=a,b,c", "bolt=x,y", "t=30,10,20,40")
    rows = [made_up(case, peak=1e3 * k, failure_mode="F") for k, case in enumerate(plan.cases)]
    rows[2] = Row(rows[2].case, "failed", "unstable", rows[2].summary)
    page = figure(plan.varied, rows, Measure("peak", "Peak, kN", 1e-3), "t, mm")
    assert [axes.get_title() for axes in page.axes] == ["bolt = x", "bolt = y"]
    lines = [line for line in page.axes[0].lines if line.get_linestyle() == "-"]
    assert len(lines) == len({line.get_color() for line in lines}) == 3
    np.testing.assert_equal(lines[0].get_xydata().T, [[10, 20, 30, 40], [1, np.nan, 0, 3]])
    legend = [text.get_text() for text in page.legends[0].get_texts()]
    assert legend == ["steel = a", "steel = b", "steel = c", "mode: F", "failed or refused"]


def test_the_report_takes_any_text_and_stands_alone(tmp_path):
    plan = plan_of(r"name=<script>,$\oops$")
    rows = [made_up(case, peak_force=1.0) for case in plan.cases]
    write_report(tmp_path, plan, Survey("A joint", False, {}, "", [], 1), rows)
    page = (tmp_path / "report.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page
    assert "2 cases: 2 done" in page and page.count("src=") == page.count('src="data:') == 1
