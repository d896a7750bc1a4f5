"""What no user should have to think about.

The joint is a shell strip that is tied to a block, and pressed through yield over a bar with friction.
"""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import explicit as ex
from benchmarks.sketch import Sketch, span
from contact import Contact, Friction

pytestmark = pytest.mark.usefixtures("hasty_compiler")
few, seeds = settings(max_examples=2), st.integers(0, 2**32 - 1)
EYE = np.eye(3)


def peak(
    axes=EYE,
    shift=0.0,
    seed=None,
    length=1.0,
    force=1.0,
    time=1.0,
    cut=None,
    swap=False,
    precision=64,
):
    """`length`, `force` and `time` are the numbers of the new units in one of the old."""
    sketch = Sketch().grid("block", [-4, 0], [0, 4], span(-3, 3, 2))
    sketch.grid("bar", [12.3, 14.9], [-2, 6], [-5, -0.55])
    stations = span(0, 32, 8)
    sketch.grid("strip", stations[: (cut or 8) + 1], [0, 4], 0)
    if cut:
        sketch.grid("rest", stations[cut:], [0, 4], 0)
    if seed is not None:
        renumber(sketch, np.random.default_rng(seed))
    (x, _, z), nodes = sketch.points.T, sketch.nodes
    stress = force / length**2
    steel = ex.Material(
        ex.Voce(300 * stress, 0.0, 1.0, 5000 * stress),
        young=205e3 * stress,
        density=7.85e-9 * force * time**2 / length**4,
        erosion=None,
    )
    shells = np.concatenate([cells for cells in sketch.parts.values() if cells.shape[1] == 4])
    ties = [ex.Tie(nodes("strip")[x[nodes("strip")] == 0], nodes("block"))]
    if cut:
        ties.append(ex.Tie(nodes("rest")[x[nodes("rest")] == stations[cut]], nodes("strip")))
    sides = [np.unique(shells), nodes("bar")][:: -1 if swap else 1]
    model = ex.Model(
        (sketch.points @ axes + shift) * length,
        [
            ex.Solids(np.r_[sketch.parts["block"], sketch.parts["bar"]], steel),
            ex.Shells(shells, steel, length),
        ],
        [ex.Step(2e-3 * time, [ex.Move(x == 32, -axes[2], 1.5 * length)], samples=40, static=True)],
        [ex.Fix((x == -4) | (z == -5))],
        interactions=[Contact(*sides, friction=Friction(0.2))],
        probes={"force": ex.Reaction(x == 32, -axes[2])},
        constraints=ties,
    )
    simulation = ex.prepare(model, precision=precision, threads=1)
    history = ex.run(simulation).history
    assert not simulation.summary.warnings and history["plastic_work"][-1] > 0
    assert history["contact_normal_force"][-1] > history["force"][-1]
    return history["force"][-1] / force


def renumber(sketch, random):
    """The nodes, the elements, each element's first corner, and the way that a shell faces."""
    order = random.permutation(len(sketch.points))
    sketch.points = sketch.points[np.argsort(order)]
    for name, cells in sketch.parts.items():
        rings = order[random.permutation(cells)].reshape(len(cells), -1, 4)
        rings = np.array([np.roll(one, random.integers(4), axis=1) for one in rings])
        if cells.shape[1] == 4:
            rings = np.where(random.random((len(cells), 1, 1)) < 0.5, rings, rings[..., ::-1])
        sketch.parts[name] = rings.reshape(cells.shape)


plain = cache(peak)


@few
@given(seeds)
def test_turned(seed):
    assert peak(axes=Rotation.random(rng=seed).as_matrix()) == pytest.approx(plain(), rel=3e-3)


@few
@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=3), st.sampled_from([64, 32]))
def test_moved_far_away(shift, precision):
    assert peak(shift=np.array(shift), precision=precision) == pytest.approx(plain(), rel=3e-3)


@few
@given(seeds)
def test_renumbered(seed):
    assert peak(seed=seed) == pytest.approx(plain(), rel=3e-3)


@few
@given(
    st.sampled_from([1e-3, 1 / 25.4, 10]),
    st.sampled_from([1e-3, 0.2248, 1]),
    st.sampled_from([1, 1e3]),
)
def test_in_other_units(length, force, time):
    assert peak(length=length, force=force, time=time) == pytest.approx(plain(), rel=3e-3)


@few
@given(st.integers(1, 7))
def test_cut_in_two_and_tied(cut):
    assert peak(cut=cut) == pytest.approx(plain(), rel=0.01)


def test_with_the_sides_of_the_contact_swapped():
    assert peak(swap=True) == pytest.approx(plain(), rel=1e-6)
