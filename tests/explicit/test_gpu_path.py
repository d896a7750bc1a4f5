"""What can be shown of the xla back end on a GPU, without one."""

import dataclasses
import importlib
import re
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import explicit as ex
from benchmarks import hlo_cost
from benchmarks.solid_problems import as_tetrahedra, as_wedges, block
from contact import Contact, Friction, Gap, RigidCylinder, RigidPlane
from explicit._kernels import by_platform, choose_backend, components, plain
from explicit._kernels.plan import gathered, largest, per_item, per_row, scattered, shared, summed
from explicit._small import look_up
from explicit._solver import stepping
from explicit._solver.run import _start
from explicit._solver.stretch import advance as _advance
from tests.contact.test_deformable_contact import collision

from .elements import STEEL

pytestmark = pytest.mark.usefixtures("hasty_compiler")

HOT = ex.Material(
    ex.JohnsonCook(300.0, 400.0, 0.4),
    erosion=ex.Erosion(0.03, 0.02, 1.5, -1 / 3, 2.0),
    rate=ex.JohnsonCookRate(0.02),
    heating=ex.AdiabaticHeating(4.6e8, 1500.0),
    name="hot",
)


def everything():
    """A stack of unit cubes, with one of each element, load, constraint and contact."""
    cube = block([0.0, 1.0], [0.0, 1.0], [0.0, 1.0])
    heights = [0.0, 1.0, 2.001, 3.1, 4.3]
    points = np.concatenate([cube.points + np.array([0, 0, z]) for z in heights])
    hexahedron, wedges, tetrahedra, shells, tool = (cube.cells + 8 * k for k in range(5))
    lower, upper = shells.reshape(2, 4)
    face, handle, centre = tool[0, 3::-1], tool[0, 4], tool[0, 5]
    friction = Friction(0.2)
    loads = [
        ex.Pressure(upper[None, :3], 5.0),
        ex.Force(centre, "x", 10.0),
        ex.Gravity(),
        ex.Move(handle, "-z", 0.1),
        ex.Preload("bolt", 50.0),
    ]
    return ex.Model(
        points,
        [
            ex.Solids(hexahedron, HOT, distortion_control=True),
            ex.Solids(as_wedges(wedges), STEEL),
            ex.Solids(as_tetrahedra(cube) + 16, STEEL),
            ex.Shells(lower[None], STEEL, 0.1, 3),
            ex.Shells(upper[None, :3], STEEL, 0.1, 3),
            ex.Trusses(np.c_[lower, upper], STEEL, 0.1),
            ex.RigidFaces([face]),
        ],
        [ex.Step(1e-6, loads, samples=2)],
        [ex.Fix(hexahedron[0, :4], "x y")],
        interactions=[
            Contact(friction=friction),
            RigidPlane(hexahedron[0], (0, 0, 0), (0, 0, 1), friction=friction),
            RigidCylinder(hexahedron[0], (-1, 0, 0), (0, 1, 0), 1.0),
            Gap([[tetrahedra[0, 4], lower[0]]], "z", 1e4, ratchet=True),
        ],
        probes={"bolt": ex.Section(hexahedron[0], "z", (0, 0, 0.5))},
        constraints=[
            ex.Tie(wedges[0, :4], hexahedron[0, 4:]),
            ex.RigidBody(face, handle, 1e-8, 1e-8),
            ex.Distributing(tetrahedra[0, 4:], centre),
        ],
    )


def prepared(model, backend):
    """With a made-up stiffness, since the true one would compile every kernel for the CPU."""

    @jax.jit
    def mass_and_stiffness(system, _):
        mass = stepping.physical_mass(system)[0]
        return mass, jnp.where(mass > 0, 1e5, 0.0)

    module = importlib.import_module("explicit._solver.prepare")
    with mock.patch.object(module, "_mass_and_stiffness", mass_and_stiffness):
        return module._prepared(model, backend)


def yielding_at(stress):
    return ex.Material(ex.Voce(stress, 200.0, 15.0, 100.0))


def bar():
    """Two load steps, with the element that is quickest to compile."""
    steps = [ex.Step(2e-5, [ex.Move(2, "x", 0.01)], samples=3)] * 2
    parts, supports = [ex.Trusses([[0, 1], [1, 2]], STEEL, 1.0)], [ex.Fix(0)]
    return ex.Model(np.outer(range(3), [1.0, 0, 0]), parts, steps, supports)


def pulled_bar():
    return ex.prepare(bar(), backend="xla")


def for_cuda(function, *arguments):
    """Export itself refuses host callbacks, and custom calls that it does not know."""
    leaves, tree = jax.tree.flatten(arguments)
    flat = jax.jit(lambda *leaves: jax.tree.leaves(function(*jax.tree.unflatten(tree, leaves))))
    return jax.export.export(flat, platforms=["cuda"])(*leaves).mlir_module()


def ways_off_the_device(module):
    return set(re.findall(r"stablehlo\.(custom_call|infeed|outfeed|send|recv)\b", module))


@pytest.mark.parametrize("precision", [64, 32])
def test_the_time_loop_of_every_feature_stays_on_the_device(precision, monkeypatch):
    simulation = prepared(everything(), choose_backend("xla", precision))
    system, stage = simulation._system, simulation._stages[0]
    monkeypatch.setattr(plain, "call", lambda plan, *_: pytest.fail(f"{plan.name} fell back"))
    module = for_cuda(_advance, system, stage, jax.eval_shape(_start, system, stage), np.float64(1))
    assert "stablehlo.while" in module and "stablehlo.sort" in module
    assert not ways_off_the_device(module)


def test_a_gradient_through_plasticity_and_contact_stays_on_the_device():
    def work(simulation, stress):
        return ex.rollout(simulation.with_properties(yielding_at(stress)))["internal_energy"][-1]

    model = dataclasses.replace(collision(), steps=[ex.Step(1e-6, samples=1)])
    model = dataclasses.replace(model, parts=[ex.Solids(model.parts[0].cells, STEEL)])
    module = for_cuda(jax.grad(work, 1), prepared(model, choose_backend("xla")), np.float64(300))
    assert "stablehlo.while" in module and not ways_off_the_device(module)


def test_a_call_out_of_xla_would_be_noticed():
    assert ways_off_the_device(for_cuda(jnp.linalg.eigh, np.eye(3))) == {"custom_call"}
    with pytest.raises((NotImplementedError, ValueError), match=r"callback|lowering platform"):
        for_cuda(lambda a: jax.pure_callback(np.sin, a, a), np.ones(3))


def every_operation(table, own, row, corners):
    a, b = own
    bounded = jnp.clip(jnp.exp(-a) - abs(jnp.log(b)), -0.2, 0.3) + a / jnp.sqrt(b) + jnp.sqrt(a) / b
    chosen = ((a < b) & ~(a <= 0.5)) | (a.astype(int) == 1) | (row[0] != row[0] * (b > 1))
    value = jnp.where(chosen, bounded, -a) * look_up(table, 2 * a)
    return jnp.stack([value, a]), row[::-1] * value, corners[::-1] * value, own * value, -a


@pytest.mark.parametrize(("precision", "tolerance"), [(64, 1e-13), (32, 1e-5)])
def test_the_form_for_a_gpu_agrees_with_vmap(precision, tolerance, monkeypatch):
    backend, random = choose_backend("xla", precision), np.random.default_rng(0)
    # Items share rows, and the last three are padding.
    items = backend.items(random.integers(0, 40, (40, 3)), 37)
    own = backend.pack(random.uniform(0.1, 2, (40, 2)))
    rows, nodal = random.uniform(1, 2, (2, 40, 4)).astype(backend.real)
    inputs = [shared(np.linspace(1, 2, 5)), per_item(own), per_row(rows), gathered(nodal)]
    outputs = [per_item(own), per_row(rows), scattered(nodal)]
    outputs += [summed(np.ones(2)), largest(np.float64(-9))]

    def mapped(form):
        monkeypatch.setattr(by_platform, "call", form)
        return jax.jit(lambda: backend.map(every_operation, items, inputs, outputs))()

    operations = {name: mock.Mock(wraps=rule) for name, rule in components._OPERATIONS.items()}
    monkeypatch.setattr(components, "_OPERATIONS", operations)
    for actual, expected in zip(mapped(components.call), mapped(plain.call), strict=True):
        np.testing.assert_allclose(actual, expected, tolerance, tolerance, strict=True)
    assert [name for name, rule in operations.items() if not rule.called] == []


def test_the_form_for_a_gpu_steps_a_bar_to_the_same_state(monkeypatch):
    simulation = pulled_bar()
    system, stage = simulation._system, simulation._stages[0]
    start, until = _start(system, stage), np.float64(np.inf)
    expected = _advance(system, stage, start, until)[0]
    monkeypatch.setattr(by_platform, "call", components.call)
    # A new function, so that it is traced again.
    actual = jax.jit(lambda *given: stepping.advance(*given))(system, stage, start, until)
    assert expected.terms[0].elements.plastic_strain.min() > 0
    for a, b in zip(jax.tree.leaves(actual), jax.tree.leaves(expected), strict=True):
        np.testing.assert_allclose(a, b, rtol=1e-9, atol=1e-9)


def test_a_gpu_takes_the_vmap_form_for_an_unknown_primitive():
    backend = choose_backend("xla")
    items = backend.items(np.zeros((3, 1), int))

    def sines(values):
        return backend.map(lambda a: (jnp.sin(a),), items, [per_item(values)], [per_item(values)])

    assert "stablehlo.sine" in for_cuda(sines, backend.pack(np.arange(3.0)))


def test_a_run_and_its_resumption_transfer_nothing_implicitly():
    simulation = pulled_bar().with_properties(yielding_at(250.0))
    with jax.transfer_guard("disallow"):
        whole = ex.run(simulation)
        part = ex.run(simulation, lambda result: result.progress > 0.2)
        resumed = ex.run(simulation, start=part)
        assert resumed.snapshot.plastic_strain.min() > 0
        with pytest.raises(jax.errors.JaxRuntimeError, match="Disallowed host-to-device"):
            _advance(part.simulation._system, simulation._stages[0], part._state, np.float64(0))
    assert part.steps < resumed.steps == whole.steps
    np.testing.assert_array_equal(resumed.history["external_work"], whole.history["external_work"])


def test_kernels_and_bytes_are_counted_for_one_pass_of_the_loop():
    def loop(values):
        return jax.lax.fori_loop(0, 16, lambda _, a: jnp.sin(a) * 2, jnp.cos(values))

    text = jax.jit(loop).lower(np.ones(1000)).compile().as_text()
    cost = hlo_cost.loop_cost(hlo_cost.parse(text))
    # One kernel reads and writes the array. The counter is raised, tested, acted on, perhaps copied.
    assert 4 <= cost.kernels <= 5 and 16_000 < cost.bytes < 16_100


def test_a_cuda_kernel_counts_the_nodal_rows_that_it_lists_and_a_search_is_left_out():
    text = """
%search (a: f64[1000,4]) -> f64[1000,4] {
  %a = f64[1000,4]{1,0} parameter(0)
  ROOT %b = f64[1000,4]{1,0} sine(%a)
}
%keep (c: f64[1000,4]) -> f64[1000,4] {
  ROOT %c = f64[1000,4]{1,0} parameter(0)
}
ENTRY %main (rows: s32[1,2,16], force: f64[1000,4], stale: s32[]) -> f64[1000,4] {
  %rows = s32[1,2,16]{2,1,0} parameter(0)
  %force = f64[1000,4]{1,0} parameter(1)
  %stale = s32[] parameter(2)
  %new = f64[1000,4]{1,0} custom-call(%rows, %force), custom_call_target="__gpu$xla.gpu.ptx"
  ROOT %d = f64[1000,4]{1,0} conditional(%stale, %new, %new), branch_computations={%keep, %search}
}"""
    assert hlo_cost.cost(hlo_cost.parse(text), "main") == (2, 32 * 4 + 2 * 32 * 32)
