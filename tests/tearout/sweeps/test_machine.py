"""How the work is shared out: workers, GPUs, meshes and compiled programs."""

import subprocess
import sys
from types import SimpleNamespace

import jax
import pytest

from explicit import InputError
from explicit.host import devices
from tearout.cli.options import parsed_variations
from tearout.running.solver import Solver
from tearout.sweeps import cluster, gpus, machine, work
from tearout.sweeps.backlog import Backlog
from tearout.sweeps.plan import Plan
from tearout.sweeps.survey import survey


@pytest.fixture
def computer(monkeypatch):
    """8 cores and 32 GB; call it to add GPUs."""
    monkeypatch.setattr(machine, "usable_cores", lambda: 8)
    monkeypatch.setattr(machine, "usable_memory", lambda: 32e9)
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.setattr(devices, "has_plugin", lambda: True)

    def with_gpus(count):
        monkeypatch.setattr(gpus, "call_apart", lambda *_: (count, None))

    with_gpus(0)
    return with_gpus


@pytest.mark.parametrize(
    ("threads", "workers", "cases", "elements", "expected"),
    [
        (None, None, 64, 1e3, (8, 1)),
        (2, None, 64, 1e3, (4, 2)),
        (16, None, 64, 1e3, (1, 16)),
        (None, None, 2, 1e3, (2, 4)),
        (None, None, 64, 5e5, (2, 4)),
        (None, 12, 64, 5e5, (12, 1)),
    ],
)
def test_workers_fit_the_cores_and_the_memory(
    computer, threads, workers, cases, elements, expected
):
    crew = machine.local_crew(Solver("xla", threads=threads), workers, cases, elements)
    assert (len(crew.environments), crew.solver.threads) == expected
    assert all(one["JAX_PLATFORMS"] == "cpu" for one in crew.environments)


def test_each_gpu_gets_one_worker(computer, monkeypatch):
    def gpus(workers=None, **options):
        crew = machine.local_crew(Solver(**options), workers, 64, 1e3)
        return [one.get("CUDA_VISIBLE_DEVICES") for one in crew.environments]

    computer(3)
    assert gpus() == ["0", "1", "2"]
    assert gpus(device="cpu") == [None] * 8
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "4, 6,GPU-ab")
    assert gpus(device="gpu") == ["4", "6", "GPU-ab"]
    assert gpus(device="gpu:1") == ["6"]
    with pytest.raises(InputError, match="numbered 0 to 2"):
        gpus(device="gpu:3")
    shared = machine.local_crew(Solver(), 4, 64, 1e3)
    assert shared.solver.device == "gpu"
    assert shared.environments[3]["XLA_PYTHON_CLIENT_PREALLOCATE"] == "false"

    # It is in the worker's environment from its start, before JAX is imported.
    monkeypatch.setattr(subprocess, "Popen", lambda _, env, **__: env)
    client = SimpleNamespace(scheduler=SimpleNamespace(address=""))
    local = cluster.LocalCluster(client, work.Order("coupon", shared.solver), [], "")
    assert local._start(shared.environments[1])["CUDA_VISIBLE_DEVICES"] == "6"


@pytest.mark.parametrize(
    ("seconds", "cases", "expected"),
    [
        # Eight cores together beat two GPUs that are each three times as fast as one of them.
        ({"cpu": 3.0, "gpu": 1.0}, 64, ("cpu", 8)),
        ({"cpu": 5.0, "gpu": 1.0}, 64, ("gpu", 2)),
        ({"cpu": 3.0, "gpu": 1.0}, 1, ("gpu", 1)),
        (None, 64, ("cpu", 8)),
    ],
)
def test_the_faster_crew_is_chosen(computer, monkeypatch, seconds, cases, expected):
    tried, sample = [], gpus.Sample("coupon", {})
    monkeypatch.setattr(machine, "trial_seconds", lambda _, one: tried.append(one) or seconds)
    machine.local_crew(Solver(), None, cases, 1e3, sample)
    computer(2)
    machine.local_crew(Solver(backend="cuda"), None, cases, 1e3, sample)
    assert not tried
    crew = machine.local_crew(Solver(), None, cases, 1e3, sample)
    assert (crew.solver.device, len(crew.environments)) == expected
    assert [one.threads for one in tried] == [1 if cases == 64 else 8]


def test_the_cuda_back_end_needs_a_gpu_only_where_it_runs(computer):
    machine.check_solver(Solver("cuda"))
    with pytest.raises(InputError, match="JAX finds no GPU"):
        machine.local_crew(Solver("cuda"), None, 4, 1e3)
    with pytest.raises(InputError, match="runs on the GPU only"):
        machine.check_solver(Solver("cuda", device="cpu"))


def test_other_commands_load_no_dask_and_a_sweep_s_own_process_no_gpu(tmp_path):
    script = """
import atexit, sys, jax
from tearout.cli.main import main
atexit.register(lambda: print("dask" in sys.modules, jax.config.jax_platforms))
main()
"""
    arguments = ["sweep", "coupon", "--vary", "wrong=1", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True)
    assert (done.returncode, done.stdout.split()) == (2, [b"False", b"cpu"])


def test_workers_keep_to_their_own_meshes():
    plan = Plan.of("coupon", {}, parsed_variations(["yield_stress=300,310,320", "mesh_size=3,2"]))
    found = survey(plan)
    assert found.mesh_names == ["mesh_size"] and found.most_elements > 18
    backlog, running, taken = Backlog(plan.cases, found.mesh_names), {}, []
    for worker in "abaaab":
        running.pop(worker, None)
        running[worker] = backlog.take(worker, running.values())
        taken.append(running[worker])
    assert "".join(case.values["mesh_size"] for case in taken) == "323322"
    assert set(taken) == set(plan.cases) and not backlog


def test_a_worker_keeps_only_a_few_compiled_programs(monkeypatch):
    cleared = []
    monkeypatch.setattr(jax, "clear_caches", lambda: cleared.append(True))
    monkeypatch.setattr(work, "_programs", set())
    for size in [*range(work.MOST_PROGRAMS)] * 3:
        work.make_room_for(size)
    assert not cleared
    work.make_room_for(99)
    assert cleared == [True]
