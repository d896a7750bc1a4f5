"""Follows a run: keeps the moments that the report shows, and writes files as it goes."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import explicit as ex

from ._job import Columns, Job, Outcome
from ._output import files
from ._output.checkpoint import Checkpoint
from ._output.fields import FieldSeries

_FRAMES = 30
# Checkpoints come at least this many seconds apart, and take at most this share of the time.
_CHECKPOINT_SECONDS, _CHECKPOINT_SHARE = 1.0, 0.02


def curve_of(job: Job, history: Columns) -> dict[str, Any]:
    """The job's own columns, then the rest of the history."""
    own = dict(job.curve(history))
    first_two = dict(list(own.items())[:2])
    return first_two | {k: v for k, v in {**history, **own}.items() if k not in first_two}


class Watcher:
    def __init__(
        self,
        job: Job,
        folder: Path,
        show: Callable[[float], None],
        write_summary: Callable[[Outcome], None],
        earlier: Checkpoint | None,
        frames: bool,
        stop: Callable[[], bool],
    ) -> None:
        self._job, self._folder, self._show, self._write_summary = job, folder, show, write_summary
        self._frames, self._stop = frames, stop
        facts = earlier.facts if earlier else {}
        self.fields = FieldSeries(folder, facts.get("frames", []))
        self._next_frame, self._peak = facts.get("next_frame", 0.0), facts.get("peak", -1.0)
        self._next_checkpoint = 0.0
        # Set from outside, to end the run at its next sample; then whether it has done so.
        self.asked_to_stop = self.stopped = False
        self.outcome: Outcome | None = None
        if earlier:
            moments: Any = earlier.moments
            self.outcome = Outcome(curve_of(job, moments[0].history), *moments)

    def __call__(self, result: ex.Result) -> bool:
        outcome = self.note(result)
        share = result.progress / self._job.expected_share
        if self._frames and share >= self._next_frame:
            self._next_frame = share + max(1.0, share) / _FRAMES
            self.fields.add(result.snapshot)
            files.write_table(self._folder / files.CURVE, outcome.curve)
        self._show(result.progress)
        if self._job.is_done(outcome.curve):
            return True
        self.stopped = self.asked_to_stop or self._stop()
        if self.stopped or (result.steps and time.monotonic() > self._next_checkpoint):
            self._save(outcome)
        return self.stopped

    def _save(self, outcome: Outcome) -> None:
        started = time.monotonic()
        files.write_table(self._folder / files.CURVE, outcome.curve)
        self._write_summary(outcome)
        facts = {"frames": self.fields.times, "next_frame": self._next_frame, "peak": self._peak}
        Checkpoint(list(outcome[1:]), facts).write(self._folder)
        spent = time.monotonic() - started
        self._next_checkpoint = started + max(_CHECKPOINT_SECONDS, spent / _CHECKPOINT_SHARE)

    def note(self, result: ex.Result) -> Outcome:
        curve = curve_of(self._job, result.history)
        at_peak, at_crack, after_first = (
            self.outcome[2:] if self.outcome else (result, None, result)
        )
        load = float(np.abs(list(curve.values())[1][-1]))
        if not self._job.has_force:
            at_peak = result
        elif load > self._peak:
            at_peak, self._peak = result, load
        if at_crack is None and curve["eroded_elements"][-1] > 0:
            at_crack = result
        if curve["time"][-1] <= self._job.model.steps[0].duration * (1 + 1e-9):
            after_first = result
        self.outcome = Outcome(curve, result, at_peak, at_crack, after_first)
        return self.outcome
