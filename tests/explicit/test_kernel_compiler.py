import logging
import os
from concurrent.futures import ThreadPoolExecutor

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import explicit as ex
from explicit._elements.hexahedron import Hexahedron
from explicit._elements.section_cut import Opened
from explicit._elements.wedge import Wedge
from explicit._kernels import backend as backends
from explicit._kernels import choose_backend, per_item, shared
from explicit._kernels.kept_text import kept_text
from explicit._kernels.source_cache import identity
from explicit._kernels.toolchain import find_toolchain
from explicit._solver.supports import reaction

from .elements import STEEL
from .models import pulled_strip, solve

VALUES = np.random.default_rng(0).uniform(0.1, 2, (37, 3, 3))


def mapped(function, name):
    backend = choose_backend(name)
    values = jnp.asarray(backend.pack(VALUES))
    items = backend.items(np.zeros((len(VALUES), 1), int))
    inputs = [shared(jnp.linspace(1, 2, 5)), per_item(values)]
    (result,) = backend.map(function, items, inputs, [per_item(values)])
    return backend.unpack(result)[: len(VALUES)]


@pytest.fixture
def notices(caplog):
    backends.notice.cache_clear()
    with caplog.at_level(logging.WARNING, "tearout"):
        yield caplog


def textbook(table, a):
    b = jnp.einsum("ij,kj->ik", a, a.T[::-1]) + jnp.cross(a[0], a[1]) + jnp.trace(a) * jnp.eye(3)
    c = (
        jnp.exp(-20 * a)
        + jnp.log(a) * jnp.sign(a - 1)
        + a**-3
        + jax.lax.rsqrt(a)
        + abs(a - 1).max(0)
    )
    looked_up = table[(2 * a[0, 0]).astype(int)]
    return (jnp.where((a > 1) | (a.T <= 0.5), b, jnp.pad(c[1:], ((1, 0), (0, 0)))) * looked_up,)


def transposes_in_place(_, a):
    return (a.T,)


def takes_a_sine(_, a):
    return (jnp.sin(a),)


@pytest.mark.parametrize("function", [textbook, transposes_in_place])
def test_small_arrays_unroll(function, notices):
    np.testing.assert_allclose(mapped(function, "fused"), mapped(function, "xla"), rtol=1e-13)
    assert not notices.messages


def test_an_unknown_primitive_falls_back_with_one_line(notices):
    for _ in range(2):
        np.testing.assert_allclose(mapped(takes_a_sine, "fused"), np.sin(VALUES))
    assert notices.messages == [
        "Using plain XLA for takes_a_sine: the kernel compiler does not know sin."
    ]


def test_without_a_compiler_auto_falls_back_and_fused_refuses(no_compiler, notices):
    assert choose_backend("auto").name == "xla"
    assert "no C++ compiler" in notices.text
    with pytest.raises(ex.InputError, match="Install g"):
        choose_backend("fused")


def test_a_broken_compiler_falls_back(monkeypatch, notices):
    monkeypatch.setenv("CXX", "false")
    assert choose_backend("auto").name == "xla"
    assert "failed" in notices.text


def test_a_compiler_that_builds_the_thread_pool_but_no_kernel_falls_back(monkeypatch, notices):
    # As if it were too old to know this vector extension.
    monkeypatch.setenv("TEAROUT_CXXFLAGS", "-O0 -D__builtin_convertvector=unknown")
    find_toolchain().thread_pool()
    assert choose_backend("auto").name == "xla"
    assert "failed" in notices.text
    with pytest.raises(ex.InputError, match="in a recent version"):
        choose_backend("fused")


def test_a_compiler_whose_kernels_are_wrong_falls_back(monkeypatch, notices):
    monkeypatch.setenv("TEAROUT_CXXFLAGS", "-O0 -D__builtin_convertvector(a,kind)=kind{}")
    assert choose_backend("auto").name == "xla"
    assert "wrong numbers" in notices.text


def test_the_cache_survives_races_and_damage(monkeypatch, tmp_path):
    monkeypatch.setenv("TEAROUT_CACHE", str(tmp_path / "first"))
    toolchain = find_toolchain()
    source = 'extern "C" __attribute__((visibility("default"))) int answer() { return 42; }'
    with ThreadPoolExecutor(3) as pool:
        assert [lib.answer() for lib in pool.map(toolchain.load, [source] * 3)] == [42] * 3
    stamp, library = sorted((tmp_path / "first/kernels").iterdir())
    built = library.stat().st_ino
    os.utime(library, (0, 0))
    toolchain.load(source)
    assert library.stat().st_ino == built and library.stat().st_mtime > 0

    damaged = tmp_path / "second/kernels"
    damaged.mkdir(parents=True)
    (damaged / library.name).write_bytes(library.read_bytes()[:900])
    (damaged / stamp.name).write_bytes(stamp.read_bytes())
    monkeypatch.setenv("TEAROUT_CACHE", str(damaged.parent))
    assert toolchain.load(source).answer() == 42


def test_threads_give_the_same_result_on_every_run():
    model = pulled_strip(STEEL, duration=2e-5, along=50, across=10)
    first, second, alone = (solve(model, threads=n).snapshot.displacement for n in (4, 4, 1))
    np.testing.assert_array_equal(first, second)
    np.testing.assert_allclose(first, alone, atol=1e-11)


def test_only_tearouts_own_kernels_keep_their_sources():
    kernels = [
        Hexahedron(),
        Hexahedron(distortion_control=True),
        Wedge(),
        Opened(Wedge()),
        reaction,
    ]
    assert len(set(map(identity, kernels)) - {None}) == len(kernels)
    assert identity(Hexahedron()) == identity(Hexahedron())
    assert identity(lambda x: x) is identity(Opened(lambda x: x)) is identity(np.sin) is None


def test_a_kept_text_that_is_damaged_in_its_middle_is_made_again(monkeypatch, tmp_path):
    monkeypatch.setenv("TEAROUT_CACHE", str(tmp_path))
    texts = iter(["first text", "second text"])
    assert [kept_text("a", "key", ".cc", texts.__next__) for _ in range(2)] == ["first text"] * 2
    (path,) = (tmp_path / "a").iterdir()
    path.write_text(path.read_text().replace("first", "fir5t"))
    assert kept_text("a", "key", ".cc", texts.__next__) == "second text"
