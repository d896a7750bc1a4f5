"""Containers, batch jobs and GPUs, as their files and devices would show them."""

import math
import os
from types import SimpleNamespace

import psutil
import pytest

from explicit import InputError, host
from explicit.host import cgroups, devices
from tearout.running.solver import take_over_process

V2 = "30 25 0:26 / {}/all rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "31 25 0:27 ROOT {0}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "32 25 0:28 ROOT {0}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "33 25 0:29 ROOT {0}/memory rw shared:9 - cgroup cgroup rw,memory\n"
)
UNLIMITED = "9223372036854771712"
LAYOUTS = {
    "a container, version 2": (
        "0::/",
        V2,
        {"all/cpu.max": "250000 100000", "all/memory.max": "4000000000", "all/memory.high": "max"},
    ),
    "a batch job, version 2": (
        "0::/slurm/job/task",
        V2,
        {
            "all/slurm/cpu.max": "800000 100000",
            "all/slurm/job/cpu.max": "125000 50000",
            "all/slurm/job/task/cpu.max": "max 100000",
            "all/slurm/memory.high": "4000000000",
            "all/slurm/job/memory.max": "5000000000",
            "all/slurm/job/memory.low": "1000",
            "all/slurm/other/memory.max": "1000",
        },
    ),
    "a container, version 1": (
        "5:cpuset:/\n4:cpu,cpuacct:/docker/a\n3:memory:/docker/a",
        V1.replace("ROOT", "/docker/a"),
        {
            "cpu/cpu.cfs_quota_us": "250000",
            "cpu/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": UNLIMITED,
            "memory/memory.stat": "cache 1\nhierarchical_memory_limit 4000000000",
        },
    ),
    "a batch job, with both versions mounted": (
        "4:cpu,cpuacct:/job/task\n3:memory:/user/job\n0::/",
        V1.replace("ROOT", "/") + V2,
        {
            "cpu/job/cpu.cfs_quota_us": "250000",
            "cpu/job/cpu.cfs_period_us": "100000",
            "cpu/job/task/cpu.cfs_quota_us": "-1",
            "cpu/job/task/cpu.cfs_period_us": "100000",
            "memory/user/memory.limit_in_bytes": "4000000000",
            "memory/user/job/memory.limit_in_bytes": UNLIMITED,
        },
    ),
}


@pytest.fixture
def inside(tmp_path, monkeypatch):
    """A computer of 16 cores and 64 GB; call it to put the process in groups."""
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(32), raising=False)
    monkeypatch.setattr(psutil, "cpu_count", lambda logical: 16)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=64 * 10**9))

    def put_in(groups, mounts, files):
        (tmp_path / "cgroup").write_text(groups + "\n")
        (tmp_path / "mountinfo").write_text(
            mounts.replace("{}", "{0}").format(f"{tmp_path}/a\\040b")
        )
        for name, text in files.items():
            (path := tmp_path / "a b" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + "\n")

    return put_in


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_above_the_process_holds(inside, layout, monkeypatch):
    assert (host.usable_cores(), host.usable_memory()) == (16, 64e9)
    inside(*LAYOUTS[layout])
    assert (cgroups.cpu_quota(), host.usable_cores(), host.usable_memory()) == (2.5, 3, 4e9)
    monkeypatch.setattr(os, "environ", {})
    take_over_process(None)
    assert os.environ == {"PJRT_NPROC": "3"}


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"all/cpu.max": "nonsense", "all/memory.max": ""}),
        # The process is outside the part of the tree that it can see.
        ("0::/../other", {"all/cpu.max": "1000 1000", "all/memory.max": "1000"}),
    ],
)
def test_what_is_not_a_limit_of_this_process_is_passed_over(inside, groups, files):
    inside(groups, V2, files)
    assert cgroups.cpu_quota() == cgroups.memory_limit() == math.inf


def test_a_gpu_run_must_fit_the_gpu_and_its_set_up_the_host(inside, monkeypatch):
    def on_gpu(stats):
        gpu = SimpleNamespace(platform="gpu", memory_stats=lambda: stats)
        monkeypatch.setattr(devices, "default_device", lambda: gpu)

    with pytest.raises(InputError, match="100 GB of memory, and there are 64 GB"):
        host.require_memory(5e6, "xla", "")
    on_gpu({"bytes_limit": 8e9})
    for backend in ("cuda", "xla"):
        with pytest.raises(InputError, match=r"GPU's memory, and there are 8 GB\. Coarsen\."):
            host.require_memory(5e6, backend, "Coarsen.")
    host.require_memory(5e6, "fused", "")
    for stats in ({"bytes_limit": 500e9}, None):
        on_gpu(stats)
        host.require_memory(5e6, "xla", "")
        with pytest.raises(InputError, match="120 GB of memory, and there are 64 GB"):
            host.require_memory(2e7, "cuda", "")
