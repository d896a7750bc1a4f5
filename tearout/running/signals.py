"""Ctrl-C and a batch system's SIGTERM, put off until work can stop in good order."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Interrupted(KeyboardInterrupt):
    """Work was stopped in good order. `result` is what there is of it, or None."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


@contextmanager
def counting_signals(patience: int) -> Iterator[Callable[[], int]]:
    """Yields how many have come. Past `patience` of them, one raises KeyboardInterrupt at once."""
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        if len(received) > patience:
            raise KeyboardInterrupt

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield received.__len__
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
