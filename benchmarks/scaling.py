"""How time and memory grow with the block, on the fused path: `python -m benchmarks.scaling`.

Each size has a process of its own. Preparation is `prepare`, and compilation the start of `run`.
The memory per further element is the rise of the process's peak over that of the first size.
"""

import argparse
import resource
import sys
import time
from typing import NamedTuple

import explicit as ex

from .cases import as_model, block
from .measurement import Measurement
from .timed_tearout import in_new_process, measurement_of, start

SIZES = (25, 37, 53, 80)
# About 50 steps; the elements yield in the first few.
_DURATION = 6e-6


class Cost(NamedTuple):
    stepping: Measurement
    prepare_seconds: float
    compile_seconds: float
    peak_bytes: int


def cost(size: int, threads: int) -> Cost:
    start(threads)
    model = as_model(block(size, _DURATION))
    started = time.perf_counter()
    simulation = ex.prepare(model, backend="fused", threads=threads)
    prepare_seconds = time.perf_counter() - started
    result = ex.run(simulation)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(measurement_of(result), prepare_seconds, result.compile_seconds, peak)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, help="elements along a side")
    parser.add_argument("--threads", type=int, default=1, help="by default 1")
    options = parser.parse_args()
    sizes = sorted(set(options.sizes))
    if min(*sizes, options.threads) < 1:
        parser.error("sizes and threads are whole numbers from 1 up")

    # The kernels are compiled once for all sizes, which must not count against the first.
    in_new_process(cost, sizes[0], options.threads)
    print(
        "| elements | steps | ns per element-step | preparation, s | compilation, s "
        "| peak memory, MB | bytes per further element |\n|---|---|---|---|---|---|---|"
    )
    first = None
    for size in sizes:
        own = in_new_process(cost, size, options.threads)
        first, stepping = first or own, own.stepping
        further = stepping.elements - first.stepping.elements
        slope = f"{(own.peak_bytes - first.peak_bytes) / further:,.0f}" if further else ""
        print(
            f"| {stepping.elements:,} | {stepping.steps} | {stepping.nanoseconds:.0f} "
            f"| {own.prepare_seconds:.1f} | {own.compile_seconds:.1f} "
            f"| {own.peak_bytes / 1e6:,.0f} | {slope} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
