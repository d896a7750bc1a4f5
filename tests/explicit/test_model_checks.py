import dataclasses

import numpy as np
import pytest

import explicit as ex

from .models import ELASTIC, pulled_strip

MODEL = pulled_strip(ELASTIC)
CELLS = MODEL.parts[0].cells


def changed(**changes):
    return ex.prepare(dataclasses.replace(MODEL, **changes))


def with_part(cells=CELLS, material=ELASTIC):
    return changed(parts=[ex.Shells(cells, material, 1.0)])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ex.Material(young=-1), "young is -1"),
        (lambda: ex.Material(poisson=0.5), "below 0.5"),
        (lambda: ex.Material(erosion=0.25), "such as Erosion"),
        (lambda: ex.Tabulated([0.01, 0.1], [300, 400]), "must start at 0"),
        (lambda: ex.Tabulated([0, 0.1], [300, np.nan]), "is nan"),
        (lambda: ex.Tabulated.from_nominal([0.2, 20], [300, 400], 205e3), "per cent"),
        (lambda: ex.PowerLaw.from_coupon(400, 300, 0.2, 205e3), "tensile_strength"),
        (lambda: ex.Shells(CELLS, ELASTIC, 1.0, points=4), "takes 3, 5"),
        (lambda: ex.Shells(CELLS, ELASTIC, [1.0, 2.0]), "one for each element"),
        (lambda: ex.Fix([0], "xyz"), "no direction"),
        (lambda: ex.Fix(np.zeros(3, bool)), "empty"),
        (lambda: ex.Force([0, 0], "x", 1.0), "twice"),
        (lambda: ex.Move([0], "x", 1.0, ex.Amplitude.constant()), "cannot jump"),
        (lambda: ex.Amplitude.linear([(0, 0), (2, 1)]), "fractions of its load step"),
        (lambda: changed(supports=[ex.Move([0], "x", 1.0)]), "takes Fix"),
        (lambda: changed(supports=[ex.Fix([99])]), "node 99"),
        (lambda: changed(supports=[ex.Fix([10], (1, 1, 0))]), "Node 10 is moved"),
        (lambda: changed(probes={"time": ex.Reaction([0], "x")}), "named 'time'"),
        (lambda: changed(steps=[ex.Step(1e6)]), "scale the mass"),
        (lambda: with_part(CELLS[:, [0, 2, 1, 3]]), "Element 0 .* node order"),
        (lambda: with_part(CELLS[:-1]), "which no element uses"),
        (lambda: with_part(CELLS - 1), "node -1"),
        (
            lambda: with_part(material=ex.Material(ex.Tabulated([0, 0.1, 0.1001], [300, 400, 1]))),
            "drops",
        ),
        (lambda: changed(parts=[*MODEL.parts, ex.Shells(CELLS, ex.Material(), 1.0)]), "a name"),
        (lambda: ex.prepare(MODEL, backend="gpu"), "choose auto"),
        (lambda: ex.prepare(MODEL).with_properties(ex.Material(name="iron")), "it has steel"),
        (lambda: ex.run(MODEL), "prepare"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ex.InputError, match=message):
        mistake()


def test_a_step_in_the_flow_curve_is_reported():
    stepped = ex.Material(ex.Tabulated([0, 0.1, 0.10001], [300, 300, 400]))
    assert "turns sharply" in with_part(material=stepped).summary.warnings[0]
