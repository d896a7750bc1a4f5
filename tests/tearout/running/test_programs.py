import os
import warnings

import jax
import numpy as np
import pytest
from jax.experimental.compilation_cache.compilation_cache import reset_cache

from tearout.running.programs import keep_compiled_programs

SETTINGS = ("jax_compilation_cache_dir", "jax_persistent_cache_min_compile_time_secs")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """As in a new process, whose cache is empty."""
    monkeypatch.setenv("TEAROUT_CACHE", str(tmp_path))
    reader = "jax._src.compilation_cache.get_executable_and_time"
    monkeypatch.setattr(reader, jax._src.compilation_cache.get_executable_and_time)
    before = {name: jax.config.values[name] for name in SETTINGS}
    jax.config.update(SETTINGS[0], None)
    reset_cache()
    keep_compiled_programs()
    yield tmp_path / "xla"
    for name, value in before.items():
        jax.config.update(name, value)
    reset_cache()


def compute():
    with warnings.catch_warnings(action="error"):
        assert jax.jit(lambda x: 3 * x + 1)(np.float64(2)) == 7


@pytest.mark.parametrize(
    "spoil", [lambda data: b"", lambda data: data[:-9], lambda data: data[::-1]]
)
def test_a_damaged_program_is_replaced_and_then_used(folder, spoil):
    compute()
    (entry,) = folder.glob("jit__lambda*")
    entry.write_bytes(damaged := spoil(entry.read_bytes()))
    compute()
    assert (repaired := entry.read_bytes()) != damaged

    os.utime(entry, (0, 0))
    compute()
    assert entry.stat().st_mtime > 0 and entry.read_bytes() == repaired
