"""The fused path against plain XLA on the puddle weld: `python -m benchmarks.weld_speed`."""

import numpy as np

import explicit as ex
from scenarios import build_model

STEPS, ROUNDS = 2000, 3


def main() -> None:
    model = build_model("puddle-weld")
    choices = {
        "plain XLA": ("xla", None),
        "fused, 1 thread": ("fused", 1),
        "fused": ("fused", None),
    }
    simulations = {
        label: ex.prepare(model, backend=backend, threads=threads)
        for label, (backend, threads) in choices.items()
    }
    times: dict[str, list[float]] = {label: [] for label in choices}
    for _ in range(ROUNDS):
        for label, simulation in simulations.items():
            result = ex.run(simulation, lambda so_far: so_far.steps >= STEPS)
            times[label].append(result.solve_seconds / result.steps / simulation.summary.elements)
    for label, seconds in times.items():
        ratio = np.median(times["plain XLA"]) / np.median(seconds)
        print(
            f"{label}: {np.median(seconds) * 1e9:.0f} ns per element-step, {ratio:.1f} times plain XLA"
        )


if __name__ == "__main__":
    main()
