"""The text of the cuda back end's kernels: NVRTC compiles it, and on the host it computes rightly."""

import dataclasses
import re
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.extend.mlir import ir
from jax.interpreters import mlir

from benchmarks import step_cost
from benchmarks.emulated_gpu import emulated_gpu
from explicit._kernels import choose_backend
from explicit._kernels.cuda import text
from explicit._kernels.cuda.launch import launches_in
from explicit._kernels.cuda.nvrtc import Nvrtc, find_nvrtc
from explicit._kernels.plan import gathered, largest, per_item, per_row, scattered, shared, summed
from explicit._kernels.toolchain import ToolchainError
from explicit._solver import stepping

from .test_gpu_path import every_operation, everything, prepared

pytestmark = pytest.mark.usefixtures("hasty_compiler")


def cuda(precision=64):
    with emulated_gpu():
        return choose_backend("cuda", precision)


def launches(function, *arguments):
    return list(launches_in(jax.make_jaxpr(function)(*arguments).jaxpr))


def mapping(backend):
    """A function of a table and a nodal array. Items share rows, and the last ones are padding."""
    random = np.random.default_rng(0)
    items = backend.items(random.integers(0, 160, (160, 3)), 141)
    own = backend.pack(random.uniform(0.1, 2, (160, 2)))
    rows = random.uniform(1, 2, (160, 4)).astype(backend.real)

    def mapped(table, nodal):
        nodal = nodal.astype(backend.real)
        inputs = [shared(table), per_item(own), per_row(rows), gathered(nodal)]
        outputs = [per_item(own), per_row(rows), scattered(2 * nodal)]
        outputs += [summed(np.ones(2)), largest(np.float64(-9))]
        by_item, by_row, *others = backend.map(every_operation, items, inputs, outputs)
        return backend.unpack(by_item)[:141], by_row[:141], *others

    return mapped


def assert_alike(actual, expected, tolerance):
    for a, b in zip(jax.tree.leaves(actual), jax.tree.leaves(expected), strict=True):
        np.testing.assert_allclose(a, b, tolerance, tolerance, strict=True)


TABLE, NODAL = np.linspace(1, 2, 5), np.random.default_rng(1).uniform(1, 2, (160, 4))


@pytest.mark.parametrize(("precision", "tolerance"), [(64, 1e-12), (32, 1e-5)])
def test_every_operation_and_kind_of_argument_agrees_with_vmap(precision, tolerance):
    actual, expected = mapping(cuda(precision)), mapping(choose_backend("xla", precision))
    assert_alike(jax.jit(actual)(TABLE, NODAL), jax.jit(expected)(TABLE, NODAL), tolerance)
    (launch,) = launches(actual, TABLE, NODAL)
    for name, form in text.EXPRESSIONS.items():
        assert re.search(
            f"= {re.escape(form).replace(re.escape('{}'), 't[0-9]+')};", launch.kernel
        ), name


def loss(mapped):
    return lambda *given: sum(jnp.sin(result).sum() for result in mapped(*given))


@pytest.mark.parametrize(
    ("transformed", "count"),
    [
        (lambda f: jax.vmap(jax.vmap(f, (0, None)), (None, 2)), 1),
        (lambda f: lambda tables, fields: jax.jacfwd(f)(tables[0], fields[..., 0]), 1),
        (
            lambda f: jax.grad(
                lambda t, n: jax.vmap(loss(f), (0, None))(t, n[..., 0]).sum(), (0, 1)
            ),
            2,
        ),
    ],
    ids=["a nested sweep", "a Jacobian's directions", "the gradient of a sweep"],
)
def test_a_batch_shares_its_launches(transformed, count):
    batches = np.outer([1.0, 0.5, 2.0], TABLE), np.stack([NODAL, NODAL[::-1]], -1)
    actual, expected = (transformed(mapping(one)) for one in (cuda(), choose_backend("xla")))
    assert_alike(jax.jit(actual)(*batches), jax.jit(expected)(*batches), 1e-10)
    traced = jax.jit(actual).trace(*batches)
    module = traced.lower(lowering_platforms=("cuda",)).as_text()
    assert module.count("@__gpu$xla.gpu.ptx") == count and "stablehlo.while" not in module


def test_small_arrays_share_one_launch_and_keep_their_types_and_derivatives():
    def step(fixed, state):
        count, time, is_over = state
        left = 16 * jnp.ceil(fixed / time) - count % 16
        return count + 1, time + (fixed * time).sum() / left.max(), is_over | (left.min() < 0)

    def joint(*given):
        return cuda().with_few_launches(step, *given)

    given = np.array([0.3, 7.0]), (np.int64(2**40 + 3), np.float64(0.1), np.False_)
    assert_alike(jax.jit(joint)(*given), step(*given), 1e-15)
    assert len(launches(joint, *given)) == 1
    slopes = [jax.jit(jax.grad(lambda a, f=f: f(a, given[1])[1]))(given[0]) for f in (joint, step)]
    assert_alike(*slopes, 1e-15)


@pytest.fixture(scope="module")
def step_of_everything():
    """One time step as a function of the materials and of the state's real numbers, and these."""
    simulation = prepared(everything(), cuda(32))
    system, stage = simulation._system, simulation._stages[0]
    leaves, tree = jax.tree.flatten(jax.eval_shape(stepping.initial_state, system, stage))
    reals = {k: leaf for k, leaf in enumerate(leaves) if leaf.dtype.kind == "f"}

    def step(properties, reals):
        given = [reals.get(k, jnp.zeros(leaf.shape, leaf.dtype)) for k, leaf in enumerate(leaves)]
        own = dataclasses.replace(system, properties=properties)
        state = stepping.step(
            own, stage, stepping.coefficients_of(own, stage), tree.unflatten(given)
        )
        return [leaf for leaf in jax.tree.leaves(state) if leaf.dtype.kind == "f"]

    return step, (system.properties, reals)


def test_no_mapped_kernel_spills_in_float32(step_of_everything):
    step, given = step_of_everything
    mapped = [launch for launch in launches(step, *given) if launch.capacity > 1]
    spills = {launch.name: step_cost.registers(launch, 86).spilled_bytes for launch in mapped}
    assert len(spills) > 20 and not any(spills.values()), spills


def test_every_kernel_and_its_derivatives_compile_with_nvrtc(step_of_everything, caplog):
    step, given = step_of_everything

    def derivatives(*given):
        results, tangent = jax.linearize(step, *given)
        return results, tangent(*given), jax.linear_transpose(tangent, *given)(results)

    module = jax.jit(derivatives).trace(*given).lower(lowering_platforms=("cuda",)).as_text()
    entries = set(re.findall(r"\.entry tearout_(\w+)\(", module))
    primal = {name for name in entries if not name.startswith("the_")} - {"bookkeeping"}
    assert len(primal) > 20 and "Using plain XLA" not in caplog.text
    assert {
        f"the_{kind}_of_{name}" for name in primal for kind in ("tangent", "adjoint")
    } <= entries


def test_xla_is_handed_the_compiled_text_and_a_thread_for_each_item():
    traced = jax.jit(jax.vmap(mapping(cuda()), (0, None))).trace(np.stack([TABLE] * 3), NODAL)
    (launch,) = launches_in(traced.jaxpr.jaxpr)
    module = traced.lower(lowering_platforms=("cuda",)).as_text()
    with mlir.make_ir_context():
        quoted = ir.Attribute.parse(re.findall(r'backend_config = ("[^"]*")', module)[0])
        settings = {one.name: one.attr.value for one in ir.Attribute.parse(quoted.value)}
    assert settings["kernel_data"] == find_nvrtc().ptx(launch.source, 80)
    assert f".entry {settings['name']}(" in settings["kernel_data"]
    assert (settings["grid_x"], settings["block_x"]) == (3 * 2, 128)


def test_compiled_kernels_are_kept_and_survive_damage(monkeypatch, tmp_path):
    monkeypatch.setenv("TEAROUT_CACHE", str(tmp_path))
    nvrtc, source = find_nvrtc(), 'extern "C" __global__ void one(int* at) { *at = 1; }'
    code = nvrtc.ptx(source, 75)
    assert ".target sm_75" in code and re.search(r"(?m)^\.version \d+\.0$", code)
    (kept,) = (tmp_path / "ptx").iterdir()
    kept.write_text(kept.read_text()[:-20])
    assert nvrtc.ptx(source, 75) == code
    with pytest.raises(ToolchainError, match=r"NVRTC failed .*undeclared"):
        nvrtc.ptx(source.replace("1;", "undeclared;"), 75)
    monkeypatch.delattr(Nvrtc, "_compiled")
    assert nvrtc.ptx(source, 75) == code


def test_nvrtc_is_found_in_the_layout_of_cuda_13(monkeypatch, tmp_path):
    library = tmp_path / "nvidia/cu13/lib/libnvrtc.so.13"
    library.parent.mkdir(parents=True)
    library.symlink_to(find_nvrtc().path)
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    assert find_nvrtc().path == library


def test_only_loops_and_branches_outside_a_cuda_graph_count_as_waits():
    schedule = """000: kCommandBuffer
    001: kWhile
condition:
        002: kConditional
003: kWhile
  body:
    000: kCommandBuffer
        004: kConditional
    005: kConditional"""
    assert step_cost.host_decisions(schedule) == 2
