"""What the sweep's tests share."""

import csv
import time

from tearout.sweeps.table import Row

SWEEP = ["sweep", "coupon", "--set", "mesh_size=3"]


def read_rows(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def statuses(folder):
    return [row["status"] for row in read_rows(folder)]


def wait_for(condition):
    """Returns its first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def made_up(case, trusted=True, **results):
    summary = {
        "status": "done",
        "results": results,
        "design": {},
        "quality": {"trusted": trusted, "warnings": []},
        "performance": {"solve_seconds": 1.5},
    }
    return Row.of_run(case, summary)
