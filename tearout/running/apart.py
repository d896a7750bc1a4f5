"""Calls a function in a process of its own, which may crash, hang or take a GPU at no cost to this one."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class NoAnswerError(Exception):
    """The text says how the process ended, and what it printed last."""


def call_apart(
    function: Callable[[], T], seconds: float, environment: Mapping[str, str] | None = None
) -> T:
    """The function and its result must be fit for pickle."""
    with tempfile.TemporaryDirectory(prefix="tearout-") as scratch:
        question, answer, printed = (Path(scratch, name) for name in ("in", "out", "log"))
        question.write_bytes(pickle.dumps(function))
        command = [sys.executable, "-P", "-m", __name__, str(question), str(answer)]
        variables = {**os.environ, **same_modules(), **(environment or {})}
        try:
            with printed.open("wb") as output:
                status = subprocess.run(
                    command, stdout=output, stderr=output, env=variables, timeout=seconds
                ).returncode
        except subprocess.TimeoutExpired:
            raise NoAnswerError(f"its process gave no answer in {seconds:g} s") from None
        if status == 0 and answer.exists():
            return pickle.loads(answer.read_bytes())
        last = printed.read_text(errors="replace").strip().rpartition("\n")[2]
    raise NoAnswerError(f"its process ended {_ending(status)}" + (f" ({last})" if last else ""))


def same_modules() -> dict[str, str]:
    """For a Python started with -P: a file in the user's folder then cannot stand in for a module."""
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def _ending(status: int) -> str:
    with suppress(ValueError):
        return f"on {signal.Signals(-status).name}"
    return f"with status {status}"


if __name__ == "__main__":
    result = pickle.loads(Path(sys.argv[1]).read_bytes())()
    Path(sys.argv[2]).write_bytes(pickle.dumps(result))
