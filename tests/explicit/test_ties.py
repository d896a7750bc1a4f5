import jax
import numpy as np
import pytest

import explicit as ex
from benchmarks.sketch import Sketch, span
from explicit._model.model import nodal_masses

from .models import ALL, DENSITY, YOUNG, solve

pytestmark = pytest.mark.usefixtures("hasty_compiler")
STEEL = ex.Material(poisson=0.0, erosion=None)


def stack(layers=3):
    """Sheets of 1 mm with unlike meshes, each tied to the one below."""
    sketch = Sketch()
    for k in range(layers):
        sketch.grid(str(k), span(0, 60, 10 + 2 * k), [0, 5], k)
    ties = [ex.Tie(sketch.nodes(str(k + 1)), sketch.nodes(str(k))) for k in range(layers - 1)]
    return sketch, [ex.Shells(cells, STEEL, 1.0) for cells in sketch.parts.values()], ties


def bent_stack(fix=ALL):
    sketch, parts, ties = stack()
    x, _, z = sketch.points.T
    tip = (x == 60) & (z == 0)
    step = ex.Step(8e-3, [ex.Move(tip, "z", 0.3)], samples=10, static=True)
    probes = {"force": ex.Reaction(tip, "z")}
    return ex.Model(
        sketch.points, parts, [step], [ex.Fix(x == 0, fix)], probes=probes, constraints=ties
    )


def test_a_chain_of_tied_sheets_bends_as_one_plate_and_has_its_derivative():
    simulation, exact = ex.prepare(bent_stack()), YOUNG * 5 * 3**3 * 0.3 / (4 * 60**3)
    assert ex.run(simulation).history["force"][-1] == pytest.approx(exact, rel=0.02)

    def force(young):
        steel = ex.Material(young=young, poisson=0.0, erosion=None)
        return ex.rollout(simulation.with_properties(steel))["force"][-1]

    assert jax.jvp(force, (YOUNG,), (1.0,))[1] == pytest.approx(exact / YOUNG, rel=0.05)


def test_tied_sheets_that_are_only_pinned_are_clamped_by_their_lever_arm():
    force = solve(bent_stack("x y z")).history["force"][-1]
    assert force == pytest.approx(YOUNG * 5 * 3**3 * 0.3 / (4 * 60**3), rel=0.06)


@pytest.mark.parametrize("layers", [2, 12], ids=["on an edge", "over many faces"])
def test_a_shell_s_moment_reaches_a_solid(layers):
    sketch = Sketch().grid("block", span(-4, 0, 2), [0, 4], span(-4, 4, layers))
    sketch.grid("strip", span(0, 80, 12), [0, 4], 0)
    x, stout = (
        sketch.points[:, 0],
        ex.Material(young=5 * YOUNG, density=5 * DENSITY, erosion=None, name="stout"),
    )
    model = ex.Model(
        sketch.points,
        [ex.Solids(sketch.parts["block"], stout), ex.Shells(sketch.parts["strip"], STEEL, 2.0)],
        [ex.Step(5e-3, [ex.Move(x == 80, "z", 0.5)], samples=10, static=True)],
        [ex.Fix(x == -4)],
        probes={"force": ex.Reaction(x == 80, "z")},
        constraints=[
            ex.Tie(
                np.intersect1d(sketch.nodes("strip"), np.flatnonzero(x == 0)), sketch.nodes("block")
            )
        ],
    )
    exact = YOUNG * 4 * 2**3 * 0.5 / (4 * 80**3)
    assert solve(model).history["force"][-1] == pytest.approx(exact, rel=0.02)


def test_a_tumbling_stack_keeps_its_momenta_and_its_energy():
    sketch, parts, ties = stack()
    struck, speeds = np.arange(len(sketch.points)), 3e4 * (sketch.points[:, 0] / 60) ** 2
    blow = ex.InitialVelocity(struck, (1, 1, 2), speeds)
    model = ex.Model(
        sketch.points,
        parts,
        [ex.Step(4e-3, samples=4)],
        initial_velocities=[blow],
        constraints=ties,
    )

    def momenta(result):
        reference, state = np.asarray(result.simulation._system.reference), result._state
        moves, rows = reference[:, 3:], np.asarray(state.velocity)
        linear = rows[:, 3:] * rows[:, :3]
        places = (reference + state.displacement)[:, :3]
        return np.r_[
            (moves * linear).sum(0) * 60, np.where(moves, np.cross(places, linear), linear).sum(0)
        ]

    seen = []
    result = ex.run(ex.prepare(model), seen.append)
    first, last = momenta(seen[0]), momenta(result)
    assert abs(result.snapshot.displacement).max() > 60
    np.testing.assert_allclose(last, first, atol=1e-4 * abs(first).max())
    mass = nodal_masses(model)
    assert np.linalg.norm(last[:3]) / 60 == pytest.approx(mass @ speeds, rel=0.01)
    assert result.energy_error < 0.01


def test_ties_in_a_ring_are_refused():
    sketch, parts, (tie,) = stack(2)
    with pytest.raises(ex.InputError, match="tied in a ring"):
        ex.prepare(
            ex.Model(
                sketch.points,
                parts,
                [ex.Step(1e-6)],
                constraints=[tie, ex.Tie(tie.surface, tie.nodes)],
            )
        )


@pytest.mark.parametrize("kind", ["solids", "truss"])
def test_a_bolt_keeps_its_preload_and_can_be_tightened_after_it_has_turned(kind):
    if kind == "solids":
        sketch = Sketch().grid("bolt", [-2, 2], [-2, 2], span(-10, 10, 4))
        part = ex.Solids(sketch.parts["bolt"], STEEL)
    else:
        sketch = Sketch().add("bolt", np.c_[np.zeros((2, 2)), [-10, 10]], [(0, 1)])
        part = ex.Trusses(sketch.parts["bolt"], STEEL, 16.0)
    ends, pivot = np.flatnonzero(abs(sketch.points[:, 2]) == 10), len(sketch.points)
    again = ex.Amplitude.smooth([(0, 0.5), (0.7, 1)])
    steps = [
        ex.Step(8e-4, [ex.Preload("bolt", 1000), ex.Fix([pivot], "ry")], samples=2),
        ex.Step(3e-3, [ex.Move([pivot], "ry", 1.4)], samples=2),
        ex.Step(8e-4, [ex.Preload("bolt", 2000, again), ex.Fix([pivot], "ry")], samples=2),
    ]
    model = ex.Model(
        np.r_[sketch.points, [[0, 0, 0]]],
        [part],
        steps,
        [ex.Fix([pivot], "x y z rx rz")],
        probes={"bolt": ex.Section(sketch.nodes("bolt"), "z", (0, 0, 0), 10)},
        constraints=[ex.RigidBody(ends, pivot)],
    )
    np.testing.assert_allclose(solve(model).history["bolt"][2::2], [1000, 1000, 2000], rtol=0.01)
