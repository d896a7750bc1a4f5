"""One coupon fitted three ways on the same simulator: `python -m benchmarks.fit_race [FIT.toml]`.

It prints the time, compilation aside, that each needs to come within 10 % of the least error that
the gradient fit finds. The others are stopped at twice that fit's whole time.
"""

import contextlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize

from calibration._fit import descend
from calibration._parameters import Scaling
from calibration._problem import Problem
from tearout.fitting.plan import plan_fit
from tearout.fitting.simulator import experiment_of
from tearout.formats.experiments import read_fit


def main(path: Path) -> None:
    plan = plan_fit(read_fit(path))
    start = {name: one.start for name, one in plan.parameters.items()}
    scaling, values = Scaling(plan.parameters), np.array(list(start.values()))
    problem = Problem([experiment_of(setup, start, {})[0] for setup in plan.setups], scaling)
    problem.loss(values), problem.loss_and_gradient(values)
    logs: dict[str, list[tuple[float, float]]] = {}

    def race(
        name: str, optimise: Callable[[Callable[[float], None]], Any], limit: float, goal: float
    ) -> None:
        started, log = time.perf_counter(), logs.setdefault(name, [])

        def note(error: float) -> None:
            log.append((time.perf_counter() - started, error))
            if log[-1][0] > limit or error <= goal:
                raise TimeoutError

        with contextlib.suppress(TimeoutError):
            optimise(note)

    def residuals(shares: Any, note: Callable[[float], None]) -> Any:
        found = np.nan_to_num(problem.residuals(scaling.at_shares(shares)), nan=1.0)
        note(float(np.linalg.norm(found)))
        return found

    race(
        "L-BFGS with gradients",
        lambda note: descend(problem, values, "lbfgs", 100, lambda _, e, __: note(e)),
        np.inf,
        0,
    )
    ours, shares = logs["L-BFGS with gradients"], scaling.shares(values)
    goal, limit = 1.1 * ours[-1][1], 2 * ours[-1][0]
    race(
        "SciPy least squares, finite differences",
        lambda note: least_squares(residuals, shares, bounds=(0, 1), diff_step=1e-3, args=(note,)),
        limit,
        goal,
    )
    bounds = [(0, 1)] * len(shares)
    race(
        "SciPy Nelder-Mead",
        lambda note: minimize(
            lambda s: np.sum(residuals(s, note) ** 2), shares, method="Nelder-Mead", bounds=bounds
        ),
        limit,
        goal,
    )

    base = next(seconds for seconds, error in ours if error <= goal)
    print(f"| method | seconds to an error of {goal:.3%} | times the first |\n|---|---|---|")
    for name, log in logs.items():
        seconds = next((seconds for seconds, error in log if error <= goal), None)
        missed = (
            f"not in {log[-1][0]:.0f}; at {min(error for _, error in log):.3%} | over "
            f"{log[-1][0] / base:.1f}"
        )
        print(
            f"| {name} | {missed if seconds is None else f'{seconds:.0f} | {seconds / base:.1f}'} |"
        )


if __name__ == "__main__":
    main(
        Path(sys.argv[1])
        if len(sys.argv) > 1
        else Path(__file__).parents[1] / "examples/coupon.toml"
    )
