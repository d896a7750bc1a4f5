import shutil

import pytest

from . import FILES


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy of the released files as the working directory."""
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tearout.reports.run_report.render", lambda *_: ({}, None))
    return tmp_path
