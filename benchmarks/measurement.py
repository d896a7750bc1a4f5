"""What a timed run gives, and how the stepping of another program is timed."""

import os
import pty
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Measurement(NamedTuple):
    """`seconds` are wall time for stepping only. `answers` are those at the end."""

    elements: int
    steps: int
    seconds: float
    answers: dict[str, float]

    @property
    def nanoseconds(self) -> float:
        """For one element through one step."""
        return 1e9 * self.seconds / self.steps / self.elements


class SolverError(RuntimeError):
    """A solver did not reach the end of its case."""


class Line(NamedTuple):
    seconds: float
    text: str


def timed_lines(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> list[Line]:
    """Run a program, and note when it prints each line.

    Its reports of progress then time its stepping, without its reading and writing. It prints to a
    terminal, since through a pipe it would hold its lines back.
    """
    ours, theirs = pty.openpty()
    lines: list[Line] = []
    with open(ours, errors="replace") as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, **environment},
                stdin=subprocess.DEVNULL,
                stdout=theirs,
                stderr=theirs,
            )
        finally:
            os.close(theirs)
        # Linux reports the end of a terminal's output as an error.
        with process, suppress(OSError):
            for text in output:
                lines.append(Line(time.perf_counter(), text.rstrip()))
    if process.returncode:
        raise failure(f"{command[0]} ended with status {process.returncode}", lines)
    return lines


def failure(what: str, lines: Sequence[Line]) -> SolverError:
    last = [line.text for line in lines if line.text][-30:]
    return SolverError("\n".join([f"{what}. Its last lines:", *last]))
