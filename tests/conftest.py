import os

import jax
import pytest
from hypothesis import settings

from explicit.host import cache_folder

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
