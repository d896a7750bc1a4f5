"""Runs a job, or goes on with one, and writes its folder."""

import json
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import explicit as ex

from ._job import Outcome, Prepared
from ._output import files
from ._output.checkpoint import Checkpoint
from ._summary import summarise
from ._watcher import Watcher

_INTERRUPTED = "The run was interrupted. Go on with the same command and --resume."


def execute(
    prepared: Prepared,
    folder: Path,
    show: Callable[[float], None],
    pictures: bool = True,
    resume: bool = False,
    frames: bool = True,
    stop: Callable[[], bool] = lambda: False,
) -> dict[str, Any]:
    """Returns the summary. Its "status" is "done", "failed" or "interrupted".

    Earlier results in the folder are replaced, unless `resume` finds a checkpoint among them.
    Without `frames` only the last one is written. `stop` interrupts the run as Ctrl-C does.
    """

    def write_summary(outcome: Outcome) -> None:
        summary = summarise(prepared, outcome, "interrupted", [_INTERRUPTED], whole=False)
        files.write_json(folder / files.SUMMARY, summary)

    earlier = Checkpoint.read(folder, prepared.simulation) if resume else None
    files.open_folder(folder, [files.REPORT] if earlier else files.RUN_FILES)
    watcher = Watcher(prepared.job, folder, show, write_summary, earlier, frames, stop)
    status, faults = "done", []
    try:
        with _stopping_on_signals(watcher):
            start = watcher.outcome.final if watcher.outcome else None
            ex.run(prepared.simulation, watcher, start=start)
    except ex.RunError as error:
        status, faults = "failed", [str(error)]
        watcher.note(error.result)
    except KeyboardInterrupt:
        if watcher.outcome is None:
            raise
        watcher.stopped = True
    if watcher.stopped:
        status, faults = "interrupted", [_INTERRUPTED]
    outcome = watcher.outcome
    assert outcome is not None
    watcher.fields.add(outcome.final.snapshot)
    files.write_table(folder / files.CURVE, outcome.curve)
    summary = summarise(prepared, outcome, status, faults)
    files.write_json(folder / files.SUMMARY, summary)
    from ._output.report import write_report  # Matplotlib is slow to import.

    if missing := write_report(folder, prepared.job, outcome, summary, pictures):
        summary["quality"]["warnings"].append(missing)
        files.write_json(folder / files.SUMMARY, summary)
    if not watcher.stopped:
        (folder / files.CHECKPOINT).unlink(missing_ok=True)
    return summary


def read_summary(folder: Path) -> dict[str, Any] | None:
    """That of the run in this folder, however far it got."""
    try:
        summary = json.loads((folder / files.SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    parts = {"status", "results", "quality", "performance"}
    return summary if isinstance(summary, dict) and parts <= summary.keys() else None


def earlier_summary(folder: Path) -> dict[str, Any] | None:
    """That of a run that came to its end in this folder, whether it failed or not."""
    summary = read_summary(folder)
    ended = summary and summary["status"] != "interrupted" and (folder / files.REPORT).exists()
    return summary if ended else None


@contextmanager
def _stopping_on_signals(watcher: Watcher) -> Iterator[None]:
    """Ctrl-C, or a batch system's SIGTERM, waits for the next sample. A second one does not."""

    def handle(*_: Any) -> None:
        if watcher.asked_to_stop:
            raise KeyboardInterrupt
        watcher.asked_to_stop = True

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
