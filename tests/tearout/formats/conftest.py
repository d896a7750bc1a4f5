import pytest

from .case.models import write_bar


@pytest.fixture
def folder(tmp_path):
    """With bar.msh in it."""
    write_bar(tmp_path)
    return tmp_path
