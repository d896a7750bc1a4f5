"""Seconds from the command to the first step, with warm caches: `python -m benchmarks.start_up`."""

import subprocess
import sys
import tempfile
import time

from scenarios.catalogue import SCENARIOS

# The command itself, ended where it would take its first step.
_PROGRAM = """
import os
from explicit._solver import run
from tearout.cli.main import main
run._samples = lambda *_: os._exit(0)
main()
"""


def seconds(name: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", _PROGRAM, "run", name, "--out", folder], check=True)
        return time.perf_counter() - started


def main() -> None:
    print("| scenario | first start, s | second start, s |\n|---|---|---|")
    for name in SCENARIOS:
        print(f"| {name} | {seconds(name):.1f} | {seconds(name):.1f} |", flush=True)


if __name__ == "__main__":
    main()
