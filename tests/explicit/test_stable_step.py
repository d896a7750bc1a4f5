"""The bound on a whole mesh's stiffness, and the guard on it."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, eigsh

import explicit as ex
from benchmarks import cases
from benchmarks.solid_problems import block
from explicit._elements import caution
from tests.explicit.elements import respond, unstressed


def solids(layers):
    mesh = block(*(np.arange(count + 1.0) for count in (layers, 6, 6)))
    return mesh.points, mesh.cells


def folded_sheet():
    sheet = cases.plate(12)
    x, y, _ = sheet.points.T
    return np.c_[np.minimum(x, 6), y, np.maximum(x - 6, 0)], sheet.cells


MESHES = {
    "block": solids(6),
    "two layers": solids(2),
    "thin layers": (solids(3)[0] * [0.4, 1, 1], solids(3)[1]),
    "sheet": (cases.plate(12).points, cases.plate(12).cells),
    "folded sheet": folded_sheet(),
}


def used_share_of_bound(points, cells, poisson):
    """The greatest eigenvalue of the stiffness matrix, over the bound."""
    steel = ex.Material(poisson=poisson, erosion=None)
    part = ex.Solids(cells, steel, (0, 0)) if cells.shape[1] == 8 else ex.Shells(cells, steel, 0.3)
    simulation = ex.prepare(ex.Model(points, [part], [ex.Step(1e-6)]))
    system, own = simulation._system, unstressed(simulation)
    still = np.zeros((len(system.reference), 3))
    bound = np.asarray(respond(system, own, still, still)[1])[:, 3:]
    scale = np.where(bound > 0, bound, np.inf) ** -0.5

    def scaled(vector):
        force = respond(system, own, still, 1e-7 * scale * vector.reshape(-1, 3))[1]
        return (-1e7 * scale * np.asarray(force)[:, :3]).ravel()

    operator, start = LinearOperator((still.size,) * 2, scaled), np.cos(np.arange(still.size) ** 2)
    return eigsh(operator, 1, which="LA", v0=start, tol=1e-4)[0][0]


@pytest.mark.parametrize("name", MESHES)
def test_the_bound_of_a_mesh_is_true_and_close(name):
    points, cells = MESHES[name]
    noise = np.random.default_rng(0).uniform(-0.08, 0.08, points.shape)
    for poisson in (0.0, 0.3, 0.48):
        assert 0.8 < used_share_of_bound(points, cells, poisson) < 1 + 1e-3
        assert used_share_of_bound(points + noise, cells, poisson) < 1


def test_the_bound_holds_on_a_mesh_full_of_holes():
    points, cells = MESHES["block"]
    kept = np.random.default_rng(0).random(len(cells)) > 0.2
    assert used_share_of_bound(points, cells[kept], 0.45) < 1


def with_caution(simulation, value):
    system = simulation._system
    groups = [dataclasses.replace(one, caution=one.caution * 0 + value) for one in system.groups]
    return dataclasses.replace(
        simulation, _system=dataclasses.replace(system, groups=tuple(groups))
    )


def alarms(result):
    return (abs(result._state.terms[0].elements.reversals) > 8).sum()


def test_hexahedra_catch_a_step_that_is_too_long_and_shorten_it():
    simulation = ex.prepare(cases.as_model(cases.block(6, 1e-4)))
    usual, sure, rash = (
        ex.run(one) for one in (simulation, *(with_caution(simulation, v) for v in (1.0, -0.15)))
    )
    assert alarms(usual) == 0 < alarms(rash)
    assert usual.steps < 0.85 * sure.steps and usual.steps < rash.steps
    for result in (usual, rash):
        work = result.history["plastic_work"][-1]
        assert work == pytest.approx(sure.history["plastic_work"][-1], rel=0.02)
        assert result.energy_error < 0.01


def test_shells_catch_too_little_mass_and_add_more():
    case = cases.plate(8, 1e-4)
    ripple = 1 + 0.1 * np.cos(np.arange(len(case.points)) ** 2)[:, None]
    drives = tuple(one._replace(speed=one.speed / 10) for one in case.drives)
    velocity = case.velocity * ripple / 10
    model = cases.as_model(
        dataclasses.replace(case, velocity=velocity, drives=drives, thickness=0.1)
    )
    simulation = ex.prepare(dataclasses.replace(model, mass_scaling=ex.MassScaling(time_step=3e-7)))
    usual, rash = ex.run(simulation), ex.run(with_caution(simulation, -0.6))
    assert alarms(usual) == 0 < alarms(rash)
    strains = (one.snapshot.plastic_strain.max() for one in (usual, rash))
    assert next(strains) == pytest.approx(next(strains), rel=0.02)


def test_only_a_lasting_alternation_raises_the_caution():
    def after(swells):
        def step(reversals, swell):
            return caution.watched(0.1, reversals, swell)[::-1]

        return jax.lax.scan(step, jnp.ones(()), 1e-4 * np.array(swells))[1][-1]

    assert after([1, -1] * 5 + [0] * 10) == 1
    assert after([1, -1, 1, -1, -1] * 4) == after([0.1, -0.1] * 10) == 0.1


def test_a_clamped_node_needs_half_the_mass_of_a_free_one():
    points, cells = MESHES["two layers"]
    clamped = points[:, 0] == 0
    model = ex.Model(
        points,
        [ex.Solids(cells, ex.Material())],
        [ex.Step(1e-4, [ex.Move(points[:, 0] == 2, "x", 1e-3)], samples=2)],
        [ex.Fix(clamped)],
        mass_scaling=ex.MassScaling(time_step=1e-6),
    )
    result = ex.run(ex.prepare(model))
    mass = result.simulation._host.layout.to_nodes(result._state.velocity)[:, 3]
    assert mass[clamped].sum() == pytest.approx(mass[points[:, 0] == 2].sum() / 2, rel=0.01)
