"""Where the program's messages go. The command line prints them; a script may configure them."""

import logging
import sys
from collections.abc import Callable
from logging.handlers import BufferingHandler

log = logging.getLogger("tearout")


def collect_warnings() -> Callable[[], list[str]]:
    """For a process that reports to another. The function gives the warnings logged from now on."""
    handler = BufferingHandler(capacity=sys.maxsize)
    handler.setLevel(logging.WARNING)
    log.addHandler(handler)
    return lambda: [record.getMessage() for record in handler.buffer]
