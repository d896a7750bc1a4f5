from pathlib import Path

import pytest


@pytest.fixture
def marks(tmp_path, monkeypatch):
    """Workers started from now on load the traps, which leave their marks in this folder."""
    folder = tmp_path / "marks"
    folder.mkdir()
    monkeypatch.setenv("TRAP_FOLDER", str(folder))
    preload = [str(Path(__file__).with_name("traps.py"))]
    monkeypatch.setenv("DASK_DISTRIBUTED__WORKER__PRELOAD", repr(preload))
    return folder
