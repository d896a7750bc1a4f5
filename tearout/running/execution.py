"""Runs a prepared job to its end, or until it is stopped."""

from collections.abc import Callable
from typing import Any

import explicit as ex
from scenarios.job import Outcome

from ..formats.output import as_json
from .folder import RunFolder
from .signals import counting_signals
from .solver import Prepared
from .summary import summarise
from .watcher import Watcher

Progress = Callable[[float], None]


def execute(
    prepared: Prepared,
    folder: RunFolder | None,
    progress: Progress | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[dict[str, Any], Outcome]:
    """The summary's "status" is "done", "failed" or "interrupted". `stop` acts as Ctrl-C does."""

    def on_sample(outcome: Outcome, stopping: bool) -> None:
        if folder:
            folder.note(outcome, stopping)
        if progress:
            # A run that outlasts the guess at its end moves the end ahead of itself.
            reached = outcome.final.progress
            progress(reached / min(1.0, max(prepared.job.expected_share, 1.1 * reached)))

    earlier, status, failure = folder.earlier if folder else None, "done", ""
    # The first signal waits for the next sample. A second one does not.
    with counting_signals(patience=1) as signals:
        watcher = Watcher(prepared.job, earlier, on_sample, lambda: bool(signals()) or stop())
        try:
            ex.run(prepared.simulation, watcher, start=earlier.final if earlier else None)
        except ex.RunError as error:
            status, failure = "failed", str(error)
            watcher.note(error.result)
        except KeyboardInterrupt:
            if watcher.outcome is None:
                raise
            watcher.stopped = True
    outcome = watcher.outcome
    assert outcome is not None
    summary = summarise(prepared, outcome, "interrupted" if watcher.stopped else status, failure)
    if folder:
        folder.finish(outcome, summary)
    return as_json(summary), outcome
