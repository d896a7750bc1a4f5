"""The terminal: lines of text, the program's messages, and the progress bar."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from ..log import log

_PIPED_WIDTH = 200
_LOG_SECONDS = 10


def console(stderr: bool = False) -> Console:
    plain = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not plain.is_terminal:
        plain.width = _PIPED_WIDTH
    return plain


def say(text: str, stderr: bool = False) -> None:
    console(stderr).print(text, soft_wrap=True)


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = f"{record.levelname.capitalize()}: " if record.levelno > logging.INFO else ""
        say(kind + record.getMessage(), stderr=True)


@contextmanager
def printing_messages() -> Iterator[None]:
    handler, before = _ToStderr(), (log.level, log.propagate)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(before[0])
        log.propagate = before[1]


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function of the progress, from 0 to 1. In a log it prints a line now and then."""
    output = console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[left]}"),
        console=output,
        transient=True,
        disable=not output.is_terminal,
        refresh_per_second=4,
    )
    task = bar.add_task(label, total=1.0, left="compiling")
    first: list[float] = []
    logged = time.monotonic()

    def show(progress: float) -> None:
        nonlocal logged
        now = time.monotonic()
        first[:] = first or (now, progress)
        if progress <= first[1] + 1e-9:
            return
        seconds = (now - first[0]) * (1 - progress) / (progress - first[1])
        left = f"about {timedelta(seconds=round(seconds))} left"
        bar.update(task, completed=progress, left=left)
        if bar.disable and now - logged > _LOG_SECONDS:
            logged = now
            output.print(f"{label}: {progress:.0%}, {left}")

    bar.start()
    try:
        yield show
    finally:
        if not bar.disable:
            bar.stop()
