"""The fused path beside plain XLA, OpenRadioss and CalculiX: `python -m benchmarks.speed`.

A round runs every solver once, so that a slow spell of the computer falls on all of them alike.
OpenRadioss takes part if --radioss is given, and CalculiX if `ccx` is on the PATH. CalculiX gets
only the start of the block, as "short block". Progress goes to stderr, and the table to stdout.
"""

import argparse
import dataclasses
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

from explicit.host import usable_cores

from . import peer_calculix, peer_radioss, timed_tearout
from .cases import CASES
from .measurement import Measurement, SolverError
from .speed_report import Run, report

BACKENDS, PEERS = ("fused", "xla"), ("radioss", "calculix")
SCENARIOS = {
    "puddle-weld": ["mesh_size=4"],
    "bearing-plate": ["end_distance=22", "mesh_size=2.5"],
    "t-stub": ["mesh_size=4"],
}
_SHORT_SHARE = 0.1

# By solver: from a number of threads to a measurement.
Timers = dict[str, Callable[[int], Measurement]]


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def parse(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("--cases", nargs="*", choices=CASES, default=list(CASES), help="none if given bare")
    add("--scenarios", nargs="*", choices=SCENARIOS, help="also these, coarse; all if given bare")
    add("--solvers", nargs="+", choices=BACKENDS + PEERS, help="by default all that are found")
    add("--threads", nargs="+", type=_count, default=[1, 2], help="by default 1 and 2")
    add("--rounds", type=_count, default=3, help="by default 3")
    add("--size", type=_count, help="elements along a side; by default 24, and 160 for the plate")
    add("--radioss", type=Path, metavar="DIR", help="the folder of its starter and engine")
    add(
        "--device",
        choices=("cpu", "gpu"),
        default="cpu",
        help="for xla; with gpu there is no fused path, and the peers get all the CPU's cores",
    )
    options = parser.parse_args(words)

    lacking = {
        "fused": options.device == "gpu" and "runs on the CPU only",
        "radioss": not options.radioss and "needs --radioss DIR",
        "calculix": not shutil.which("ccx") and "needs ccx on the PATH",
    }
    for solver in options.solvers or ():
        if lacking.get(solver):
            parser.error(f"{solver} {lacking[solver]}")
    options.solvers = options.solvers or [one for one in BACKENDS + PEERS if not lacking.get(one)]
    if options.scenarios == []:
        options.scenarios = list(SCENARIOS)
    if options.device == "gpu":
        options.threads = [usable_cores()]
    return options


def plan(options: argparse.Namespace) -> dict[Run, Callable[[], Measurement]]:
    return {
        Run(name, solver, threads): partial(timer, threads)
        for name, timers in _work(options)
        for threads in options.threads
        for solver, timer in timers.items()
    }


def _work(options: argparse.Namespace) -> Iterator[tuple[str, Timers]]:
    def ours(measure: Callable[..., Measurement], *what: object, most: int = 2) -> Timers:
        chosen = [backend for backend in BACKENDS if backend in options.solvers][:most]
        suffix = " on the GPU" if options.device == "gpu" else ""
        return {
            backend + suffix: partial(measure, *what, backend=backend, device=options.device)
            for backend in chosen
        }

    for name in options.cases:
        case = CASES[name](options.size) if options.size else CASES[name]()
        timers = ours(timed_tearout.measure, case)
        if "radioss" in options.solvers:
            peer_radioss.executables(options.radioss)
            timers["OpenRadioss"] = partial(peer_radioss.measure, case, folder=options.radioss)
        yield name, timers
        if name == "block" and "calculix" in options.solvers:
            short = dataclasses.replace(case, duration=_SHORT_SHARE * case.duration)
            timers = ours(timed_tearout.measure, short, most=1)
            yield "short block", timers | {"CalculiX": partial(peer_calculix.measure, short)}
    for name in options.scenarios or ():
        yield name, ours(timed_tearout.measure_scenario, name, SCENARIOS[name])


def interleave(
    runs: Mapping[Run, Callable[[], Measurement]], rounds: int
) -> dict[Run, list[Measurement]]:
    """A run that fails is reported and left out from then on, so that the others are not lost."""
    results: dict[Run, list[Measurement]] = {run: [] for run in runs}
    for number in range(1, rounds + 1):
        for run in list(results):
            try:
                results[run].append(runs[run]())
                outcome = f"{results[run][-1].nanoseconds:,.0f} ns per element-step"
            except SolverError as error:
                outcome = f"failed. {error}"
                del results[run]
            label = f"round {number}, {run.case}, {run.solver}, threads={run.threads}"
            print(f"{label}: {outcome}", file=sys.stderr)
    return results


def main(words: list[str] | None = None) -> None:
    options = parse(words)
    try:
        runs = plan(options)
        if options.device == "gpu":
            timed_tearout.in_new_process(timed_tearout.start, "xla", 1, "gpu")
    except SolverError as error:
        sys.exit(str(error))
    if not runs:
        sys.exit("None of these solvers runs any of these cases.")
    results = interleave(runs, options.rounds)
    print(report(results))
    if len(results) < len(runs):
        sys.exit(f"{len(runs) - len(results)} of {len(runs)} runs failed and are not in the table.")


if __name__ == "__main__":
    main()
