import jax
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import explicit as ex

from .elements import (
    SHAPES,
    STEEL,
    respond,
    scattered_elements,
    some_elements,
    stiffness_matrices,
    unstressed,
)
from .models import ELASTIC

pytestmark = pytest.mark.usefixtures("hasty_compiler")

each_shape = pytest.mark.parametrize("shape", SHAPES)
WEIGHTED = ex.Material(STEEL.hardening, erosion=ex.Erosion(0.03, 0.02, 1.5, -1 / 3, 2.0))


def after_random_steps(simulation):
    """Through yield and partly through erosion."""
    system, own = simulation._system, unstressed(simulation)
    random, displacement = np.random.default_rng(1), 0.0
    for size in (3e-4, 3e-3, 1e-2, 3e-2):
        move = size * random.normal(size=(len(system.reference), 3))
        displacement = displacement + move
        own, force = respond(system, own, displacement, move)
    return system.groups[0].per_element(own.elements), own.work, force


def assert_same(actual, expected, tolerance):
    for a, b in zip(jax.tree.leaves(actual), jax.tree.leaves(expected), strict=True):
        np.testing.assert_allclose(a, b, rtol=0, atol=tolerance * np.abs(b).max())


@each_shape
@pytest.mark.parametrize("material", [STEEL, WEIGHTED], ids=["strain", "triaxiality"])
def test_fused_and_plain_kernels_agree_to_round_off(shape, material):
    fused, plain = (
        after_random_steps(some_elements(shape, material, backend=name, threads=3))
        for name in ("fused", "xla")
    )
    assert plain[0].plastic_strain.max() > 0.02
    if material is WEIGHTED:
        integrity = plain[0].integrity
        assert (integrity == 0).any() and ((integrity > 0) & (integrity < 1)).any()
    assert_same(fused, plain, 1e-12)


@each_shape
def test_single_precision_follows_double(shape):
    single, double = (after_random_steps(some_elements(shape, precision=bits)) for bits in (32, 64))
    assert single[2].dtype == np.float32
    assert_same(single, double, 1e-4)


@pytest.mark.parametrize(("flags", "precision"), [("-march=x86-64", 64), ("-march=x86-64-v3", 32)])
def test_kernels_work_without_avx512(monkeypatch, flags, precision):
    if "__AVX2__" not in scattered_elements("quad", 1)._system.backend.toolchain.macros:
        pytest.skip("needs an x86-64 CPU with AVX2")
    expected = after_random_steps(scattered_elements("quad", 203))
    monkeypatch.setenv("TEAROUT_CXXFLAGS", flags)
    narrow = scattered_elements("quad", 203, precision=precision)
    assert "__AVX512F__" not in narrow._system.backend.toolchain.macros
    assert_same(after_random_steps(narrow), expected, 1e-12 if precision == 64 else 1e-4)


@each_shape
@pytest.mark.parametrize("distortion", [0.0, 0.1, 0.4])
@pytest.mark.parametrize("poisson", [0.0, 0.3, 0.45])
def test_the_stiffness_bound_is_true_and_not_wasteful(shape, distortion, poisson):
    material = ex.Material(poisson=poisson, erosion=None)
    matrix, bound = stiffness_matrices(
        scattered_elements(shape, 203, material, distortion, viscosity=(0, 0))
    )
    scaled = matrix / np.sqrt(bound[:, :, None] * bound[:, None, :])
    greatest = np.linalg.eigvalsh(scaled)[:, -1]
    assert greatest.max() < 1 + 1e-6
    assert np.median(greatest) > 0.55


@each_shape
@pytest.mark.parametrize("distortion", [0.0, 0.003])
def test_the_stiffness_bound_holds_for_slivers(shape, distortion):
    slivers = scattered_elements(shape, 203, ELASTIC, distortion, viscosity=(0, 0), stretch=2.5)
    matrix, bound = stiffness_matrices(slivers)
    assert (
        np.linalg.eigvalsh(matrix / np.sqrt(bound[:, :, None] * bound[:, None, :])).max() < 1 + 1e-5
    )


@each_shape
def test_only_rigid_motions_are_free_of_energy(shape):
    matrix, bound = stiffness_matrices(scattered_elements(shape, 203, ELASTIC, viscosity=(0, 0)))
    scaled = matrix / np.sqrt(bound[:, :, None] * bound[:, None, :])
    np.testing.assert_allclose(scaled, scaled.transpose(0, 2, 1), atol=1e-7)
    values = np.linalg.eigvalsh(scaled)
    assert abs(values[:, :6]).max() < 1e-7
    assert (values[:, 6] > 30 * abs(values[:, :6]).max(1)).all()


@each_shape
def test_a_rigid_spin_leaves_no_stress(shape):
    simulation = scattered_elements(shape, 203, ELASTIC)
    system, own = simulation._system, unstressed(simulation)
    points, moves = np.asarray(system.reference[:, :3]), np.asarray(system.reference[:, 3:]) > 0
    turn, place = np.array([1.0, 2.0, 2.0]) / 3 * 2 * np.pi / 2000, points
    for _ in range(1500):
        before, place = place, Rotation.from_rotvec(turn).apply(place.copy())
        own, _ = respond(system, own, place - points, np.where(moves, place - before, turn))
    # Each step errs by the cube of its angle; without the mid-step correction it is the square.
    limit = 1500 * ELASTIC.young * np.linalg.norm(turn) ** 3 / 2
    assert abs(own.elements.stress).max() < limit
    assert abs(own.elements.hourglass).max() < limit
