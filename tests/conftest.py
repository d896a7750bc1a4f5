import gc
import os
from pathlib import Path

import jax
import pytest
from hypothesis import settings

from explicit.host import cache_folder
from tearout.running.process import compile_sooner

# As the commands do. Those that the tests start inherit it.
compile_sooner()
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")
jax.config.update("jax_compilation_cache_dir", str(cache_folder("xla")))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)


@pytest.fixture
def hasty_compiler():
    """For tests of few steps, whose time goes into XLA's optimiser."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)


@pytest.fixture
def no_compiler(monkeypatch, tmp_path):
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setitem(os.environ, "PATH", str(tmp_path))


@pytest.fixture(autouse=True)
def room_for_programs():
    """Each compiled program takes many memory mappings, and Linux allows a process 65,530."""
    yield
    mappings = Path("/proc/self/maps")
    if mappings.exists() and mappings.read_bytes().count(b"\n") > 35_000:
        jax.clear_caches()
        gc.collect()


def pytest_collection_modifyitems(items):
    """The tutorials take longest. At the end they would leave the other worker idle."""
    items.sort(key=lambda item: "tutorial" not in item.name)
