import numpy as np
import pytest

import explicit as ex
import tearout
from benchmarks.sketch import Sketch, plastic, span
from contact import Contact
from explicit._inspection import inspect

STEEL = ex.Material(ex.Voce(300, 0, 1))


def found(sketch, conditions=(), supports=None, static=False, **more):
    parts = [
        ex.Solids(cells, STEEL) if cells.shape[1] == 8 else ex.Shells(cells, STEEL, 1.0)
        for cells in sketch.parts.values()
    ]
    supports = [ex.Fix(sketch.points[:, 0] == 0, "x y z")] if supports is None else supports
    model = ex.Model(
        sketch.points, parts, [ex.Step(1, conditions, static=static)], supports, **more
    )
    return {one.kind: one for one in inspect(model)}


def bar(layers=2):
    return Sketch().grid("bar", span(0, 40, 4), span(0, 8, 2), span(0, 8, layers))


def halves(across=2, z=0):
    first = Sketch().grid("left", span(0, 20, 2), span(0, 12, 2), z)
    return first.grid("right", span(20, 40, 2), span(0, 12, across), z)


def test_sound_meshes_have_no_findings():
    tee = Sketch().grid("a", span(0, 9, 3), span(-3, 3, 2), 0).grid("b", span(0, 9, 3), 0, [0, 3])
    for sketch in (bar(), halves().merged(), tee.merged()):
        assert not found(sketch)


def test_an_element_that_stands_twice_is_found_in_any_node_order():
    sketch = bar()
    sketch.parts["copy"] = sketch.parts["bar"][5:6, [1, 2, 3, 0, 5, 6, 7, 4]]
    finding = found(sketch)["duplicates"]
    assert (
        finding.is_fault
        and "element 5 of parts[0]" in str(finding)
        and "element 16" in str(finding)
    )


@pytest.mark.parametrize("length", [2, 8, 60])
def test_a_twisted_hexahedron_is_found_at_any_length(length):
    sketch = Sketch().grid("bar", [0, 8], [0, 8], span(0, 3 * length, 3))
    sketch.parts["bar"][1, 4:] = np.roll(sketch.parts["bar"][1, 4:], 1)
    assert "element 1 of" in found(sketch)["twisted"].problem


def test_flipped_shells_matter_only_under_a_pressure():
    sketch = halves().merged()
    sketch.parts["right"] = sketch.parts["right"][:, ::-1]
    assert not found(sketch)
    assert found(sketch, [ex.Pressure(np.arange(len(sketch.points)), 1.0)])["flipped"].is_fault


@pytest.mark.parametrize("across", [2, 5], ids=["matching", "unlike"])
@pytest.mark.parametrize("z", [0, [0, 5]], ids=["shells", "solids"])
def test_an_open_seam_is_found_unless_it_is_tied_or_in_contact(across, z):
    sketch = halves(across, z)
    assert found(sketch)["seam"].is_fault and "(20, " in found(sketch)["seam"].problem
    edge = np.intersect1d(sketch.nodes("right"), np.flatnonzero(sketch.points[:, 0] == 20))
    assert not found(sketch, constraints=[ex.Tie(edge, sketch.nodes("left"))])
    assert not any(one.is_fault for one in found(sketch, interactions=[Contact()]).values())


def test_a_part_is_loose_if_nothing_can_meet_its_load():
    sketch = bar().grid("washer", [10, 18], [0, 8], [30, 34])
    washer, touching = sketch.nodes("washer"), {"interactions": [Contact()], "static": True}
    away, towards = ([ex.Force(washer, direction, 1.0)] for direction in ("z", "-z"))
    assert found(sketch, away, **touching)["loose"].is_fault
    assert "parts[1]" in found(sketch, towards, static=True)["loose"].problem
    assert not any(one.is_fault for one in found(sketch, towards, **touching).values())
    assert not found(sketch, away)["loose"].is_fault


def test_a_part_is_loose_in_the_direction_that_its_supports_leave_free():
    sketch = bar()
    tip, rollers = sketch.points[:, 0] == 40, [ex.Fix(sketch.points[:, 0] == 0, "x")]
    assert not found(sketch, [ex.Force(tip, "x", 1.0)], rollers, static=True)
    assert found(sketch, [ex.Force(tip, "y", 1.0)], rollers, static=True)["loose"].is_fault


def test_one_layer_is_remarked_on_only_if_it_is_loaded_across():
    sketch = bar(layers=1)
    tip = sketch.points[:, 0] == 40
    assert not found(sketch, [ex.Move(tip, "x", 1.0)])
    assert not found(sketch, [ex.Move(tip, "z", 1.0)])["one_layer"].is_fault


def test_each_kind_of_input_gets_its_own_names_and_remedy(tmp_path):
    sketch = halves()
    case = plastic() + "[[section]]\nthickness = 1\n[[support]]\non = { x = 0 }\n"
    case += "[[step]]\nmove = { on = { x = 40 }, x = 1 }"
    (of_case,) = (w for w in tearout.check(sketch.write(tmp_path, case))["warnings"] if "seam" in w)
    assert "of 'left'" in of_case and "of 'right'" in of_case and "[[tie]]" in of_case
    deck = sketch.deck() + "*Material, name=s\n*Density\n7.85e-9\n*Elastic\n205000, 0.3\n"
    deck += "".join(f"*Shell Section, elset={name}, material=s\n1\n" for name in sketch.parts)
    (tmp_path / "job.inp").write_text(deck + "*Step\n*Dynamic, Explicit\n, 1e-4\n*End Step\n")
    (of_deck,) = (w for w in tearout.check(tmp_path / "job.inp")["warnings"] if "seam" in w)
    assert "of 'right'" in of_deck and "*TIE" in of_deck
    warnings = ex.prepare(tearout.build_model(tmp_path / "case.toml")).summary.warnings
    assert any("seam" in one and "add a Tie" in one for one in warnings)
