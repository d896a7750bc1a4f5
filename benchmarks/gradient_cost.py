"""What a gradient costs: `python -m benchmarks.gradient_cost [time] [memory]`."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

import explicit as ex

from .solid_problems import block

ROUNDS = 5


def _steel(stresses: Any) -> ex.Material:
    return ex.Material(ex.Tabulated(np.linspace(0, 0.3, len(stresses)), stresses), erosion=None)


def work_done(cells: tuple[int, int, int], steps: int) -> Callable[[Any], Any]:
    """Of a bar that is pulled far into plastic flow, as a function of its flow table's stresses."""
    mesh = block(*(np.arange(count + 1.0) for count in cells))
    z, length = mesh.points[:, 2], cells[2]
    model = ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, _steel([300.0, 600.0]))],
        [ex.Step(steps * 1e-7, [ex.Move(z == length, "z", 0.15 * length)], samples=50)],
        [ex.Fix(z == 0)],
        mass_scaling=ex.MassScaling(time_step=1e-7),
    )
    simulation = ex.prepare(model)
    return lambda stresses: ex.rollout(simulation.with_properties(_steel(stresses)))[
        "external_work"
    ][-1]


def _seconds(function: Callable[[Any], Any], argument: Any) -> float:
    started = time.perf_counter()
    jax.block_until_ready(function(argument))
    return time.perf_counter() - started


def time_ratios() -> None:
    work = work_done((10, 10, 30), 2400)
    functions = jax.jit(work), jax.jit(jax.value_and_grad(work))
    for count in (3, 30):
        stresses = np.linspace(300, 600, count)
        times = [
            [_seconds(function, stresses) for function in functions] for _ in range(ROUNDS + 1)
        ]
        forward, both = np.min(times[1:], axis=0)
        print(f"{count} parameters: value and gradient cost {both / forward:.1f} forward runs")


def memory() -> None:
    gradient = jax.grad(work_done((20, 20, 25), 100_000))(np.linspace(300, 600, 30))
    assert np.isfinite(gradient).all()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"10,000 elements, 100,000 steps: the process peaked at {peak / 1e9:.2f} GB")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["time", "memory"]:
        {"time": time_ratios, "memory": memory}[name]()
