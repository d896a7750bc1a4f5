"""Runs a prepared job to its end, or until it is stopped."""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import explicit as ex
from explicit import review
from scenarios.job import Outcome

from ..formats.output import as_json
from ..log import log
from .folder import RunFolder
from .remedies import remedy
from .signals import counting_signals
from .solver import Prepared
from .summary import summarise
from .verdict import BALANCE_LIMIT
from .watcher import Watcher

Progress = Callable[[float], None]


class _Attempt(NamedTuple):
    watcher: Watcher
    error: ex.RunError | None


def execute(
    prepared: Prepared,
    folder: RunFolder | None,
    progress: Progress | None = None,
    stop: Callable[[], bool] = lambda: False,
    amend: Callable[[dict[str, Any]], None] = lambda summary: None,
) -> tuple[dict[str, Any], Outcome]:
    """The summary's "status" is "done", "failed" or "interrupted". `stop` acts as Ctrl-C does.

    `amend` may add to the summary of a run that is done, before it is written.
    """

    def on_sample(outcome: Outcome, stopping: bool) -> None:
        if folder:
            folder.note(outcome, stopping)
        if progress:
            # A run that outlasts the guess at its end moves the end ahead of itself.
            reached = outcome.final.progress
            progress(reached / min(1.0, max(prepared.job.expected_share, 1.1 * reached)))

    earlier = folder.earlier if folder else None
    # The first signal waits for the next sample. A second one does not.
    with counting_signals(patience=1) as signals:

        def attempt(earlier: Outcome | None, start: ex.Result | None) -> _Attempt:
            watcher = Watcher(prepared.job, earlier, on_sample, lambda: bool(signals()) or stop())
            return _attempt(prepared, watcher, earlier.final if earlier else start)

        watcher, error = attempt(earlier, None)
        if reason := _reason_to_repeat(prepared, watcher, error):
            log.info(f"{reason}, so the run is repeated with more care.")
            if folder:
                folder.start_again()
            watcher, error = attempt(None, _careful_start(watcher))
    outcome = watcher.outcome
    assert outcome is not None
    status, faults = "interrupted" if watcher.stopped else "done", []
    if isinstance(error, review.CollapseError):
        faults = [
            f"{error.problem} {remedy('loose' if error.is_loose else 'collapse', prepared.job)}"
        ]
    elif error:
        status, faults = "failed", [str(error)]
    summary = summarise(prepared, outcome, status, faults)
    if isinstance(error, review.CollapseError) and not error.is_loose:
        summary["results"] |= {"failure_mode": "collapse", "limit_load": error.load}
    if status == "done":
        amend(summary)
    if folder:
        folder.finish(outcome, summary)
    return as_json(summary), outcome


def _attempt(prepared: Prepared, watcher: Watcher, start: ex.Result | None) -> _Attempt:
    try:
        if start and watcher.outcome is None:
            watcher(start)
        ex.run(prepared.simulation, watcher, start=start)
    except ex.RunError as error:
        watcher.note(error.result)
        return _Attempt(watcher, error)
    except KeyboardInterrupt:
        if watcher.outcome is None:
            raise
        watcher.stopped = True
    return _Attempt(watcher, None)


def _reason_to_repeat(
    prepared: Prepared, watcher: Watcher, error: ex.RunError | None
) -> str | None:
    """A static step cannot know as it goes that it is outrunning buckling, or how weak its model is."""
    outcome = watcher.outcome
    if watcher.stopped or not outcome or review.is_careful(outcome.final):
        return None
    if isinstance(error, review.CollapseError) and error.is_loose:
        return None
    is_hurried = prepared.parameters.get("slowdown", 1.0) < 1
    balance = review.out_of_balance(outcome.at_peak)
    if balance and balance[0] > BALANCE_LIMIT and not is_hurried:
        return "The peak was out of balance"
    moments = [outcome.at_peak, *watcher.other_peaks]
    return "The loading outran buckling" if any(map(review.buckles, moments)) else None


def _careful_start(watcher: Watcher) -> ex.Result:
    assert watcher.outcome
    final = watcher.outcome.final
    start = review.at_rest(final.simulation, careful=True)
    seconds = start.compile_seconds + final.compile_seconds
    return dataclasses.replace(start, solve_seconds=final.solve_seconds, compile_seconds=seconds)
