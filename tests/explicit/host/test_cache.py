import os
import time

import pytest

from explicit import InputError
from explicit.host import cache_folder

DAY = 24 * 3600


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("TEAROUT_CACHE", str(tmp_path))
    monkeypatch.setenv("TEAROUT_CACHE_MB", "1")
    return tmp_path


def aged(path, written, read=None, size=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        path.write_bytes(bytes(size))
    os.utime(path, (time.time() - (read or written) * DAY, time.time() - written * DAY))
    return path


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("xla", "jit_f-{}-cache"),
        ("kernels", "{}.so"),
        ("sources", "{}.cc"),
        ("ptx", "{}.ptx"),
        ("xla", "xla_gpu_tuning/{}.textproto"),
    ],
)
def test_what_was_used_longest_ago_makes_room(root, name, pattern):
    ages = [(1, 1), (2, 2), (3, 3), (50, 0.5)]
    files = [
        aged(root / name / pattern.format(f"{k:024x}"), *age, size=400_000)
        for k, age in enumerate(ages)
    ]
    assert cache_folder(name) == root / name
    assert [file.exists() for file in files] == [True, False, False, True]


def test_only_our_own_old_files_are_removed(root):
    folder = root / "kernels"
    gone = [aged(folder / f"{1:024x}.so", 91), aged(aged(folder / "tmpab_12xyz/k.cc", 2).parent, 2)]
    kept = [
        aged(folder / f"{2:024x}.so", 89),
        aged(folder / "tmpbuilding/k.cc", 0.001),
        aged(folder / f".git/objects/ab/{3:038x}", 900),
        aged(folder / "thesis.tex", 900, size=2_000_000),
    ]
    cache_folder("kernels")
    assert all(map(os.path.exists, kept)) and not any(map(os.path.exists, gone))


@pytest.mark.parametrize("size", ["0", "-1", "1 GB"])
def test_a_bad_size_is_refused(root, monkeypatch, size):
    monkeypatch.setenv("TEAROUT_CACHE_MB", size)
    with pytest.raises(InputError, match="whole number of megabytes"):
        cache_folder("xla")
