"""Blocks of items skip work that none of them needs, and get the same results."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from explicit._kernels import choose_backend, emit, fused, per_item

# Whole blocks on either side of each condition, then mixed ones.
VALUES = np.r_[np.full(32, 0.5), np.full(32, 1.5), np.full(32, 3), np.linspace(0.1, 4, 37)[::-1]]


def costly(a):
    for k in range(8):
        a = jnp.sqrt(a * a + k) / 2
    return a


def two_results(a):
    root = costly(a)
    return (jnp.where(a > 1, root, a) + jnp.where(a > 1, 1 / root, 2.0),)


def one_after_another(a):
    first = jnp.where(a > 1, costly(a), a)
    return (jnp.where(a > 1, costly(first + 1), first),)


def nested(a):
    return (jnp.where(a > 1, costly(jnp.where(a > 2, costly(a + 2), a)), -a),)


def crossed(a):
    low, high = jnp.where(a > 1, costly(a), a), jnp.where(a > 2, costly(a + 1), a)
    return (jnp.where(a > 1, costly(high + 2), 0.0) + jnp.where(a > 2, costly(low + 3), 0.0),)


@pytest.mark.parametrize("function", [two_results, one_after_another, nested, crossed])
def test_skipped_work_changes_no_value_and_no_derivative(function, monkeypatch):
    sources, backend, build = [], choose_backend("fused"), fused.build
    monkeypatch.setattr(
        fused, "build", lambda plan, tools: sources.append(emit.source(plan)) or build(plan, tools)
    )
    items = backend.items(np.zeros((len(VALUES), 1), int))

    def mapped(values):
        packed = per_item(backend.pack(values))
        return backend.unpack(backend.map(function, items, [packed], [packed])[0])[: len(VALUES)]

    given = (jnp.asarray(VALUES),), (jnp.ones(len(VALUES)),)
    expected = jax.jvp(lambda a: function(a)[0], *given)
    np.testing.assert_allclose(jax.jvp(mapped, *given), expected, rtol=1e-13)
    assert "any_lane" in sources[0]
