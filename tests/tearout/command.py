"""Calls the command line in this process, as a user would from a shell."""

import csv
import json
import sys
from typing import NamedTuple

import numpy as np
import pytest

from tearout.cli.main import main
from tests.released import INTERFACE


class Done(NamedTuple):
    status: int
    out: str
    err: str


def tearout(capsys, *arguments):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:  # noqa: PT012
        patch.setattr(sys, "argv", ["tearout", *map(str, arguments)])
        main()
    return Done(stop.value.code or 0, *capsys.readouterr())


def settings(**values):
    return [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def read_summary(folder):
    """Whichever test runs a scenario also sees that its released results are still there."""
    summary = json.loads((folder / "summary.json").read_text())
    if summary["status"] == "done":
        for part, keys in INTERFACE["results"].get(summary["target"], {}).items():
            assert set(keys) <= summary[part].keys()
    return summary


def read_curve(folder):
    heading, *rows = csv.reader((folder / "curve.csv").read_text().splitlines())
    return dict(zip(heading, np.array(rows, float).T, strict=True))
