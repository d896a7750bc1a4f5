"""Hands out the cases, one to a worker, and hands out again those whose worker has died.

Dask would do so itself, but it blames a death on every task queued at that worker, so a case that
kills its workers would take good ones with it.
"""

import asyncio
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from distributed import KilledWorker

from ..formats.output import CHECKPOINT
from ..log import log
from .backlog import Backlog
from .cluster import Cluster
from .folder import earlier_row
from .parcel import pack, unpack
from .plan import Case, Plan
from .record import ENDED, Record
from .table import Row
from .work import Answer, ask_to_stop, run_case

MOST_DEATHS = 3
_POLL_SECONDS = 0.25
_KILLED = (
    f"Its worker died {MOST_DEATHS} times, most likely for want of memory. Lower --workers or "
    "coarsen the mesh; --resume tries it again."
)


class _Attempt(NamedTuple):
    case: Case
    future: Any
    answer: "asyncio.Future[Answer]"


class Dispatcher:
    def __init__(
        self, cluster: Cluster, plan: Plan, backlog: Backlog, record: Record, limit: int | None
    ) -> None:
        self._cluster, self._plan, self._backlog, self._record = cluster, plan, backlog, record
        self._limit = limit or len(plan.cases)
        self._running: dict[str, _Attempt] = {}
        self._deaths: Counter[Case] = Counter()
        self._said: set[str] = set()

    async def run(self, interruptions: Callable[[], int]) -> None:
        """After one interruption it waits for the running cases' checkpoints; after two, not."""
        stopping = False
        try:
            while (self._running or (self._backlog and not stopping)) and interruptions() < 2:
                workers = await self._cluster.workers()
                if interruptions() and not stopping:
                    stopping = True
                    await self._stop()
                self._collect(workers, stopping)
                if not stopping:
                    self._hand_out(workers)
                self._record.save_if_due()
                if answers := [attempt.answer for attempt in self._running.values()]:
                    await asyncio.wait(
                        answers, timeout=_POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED
                    )
                elif self._backlog and not stopping:
                    await asyncio.sleep(_POLL_SECONDS)
        finally:
            for worker in list(self._running):
                self._abandon(worker)

    def _hand_out(self, workers: dict[str, int]) -> None:
        for why in self._cluster.unfit.values():
            self._say_once(f"Warning: {why}")
        if not workers and not self._cluster.shares_files:
            self._say_once("The scheduler has no workers to use; waiting for some. Ctrl-C stops.")
        client = self._cluster.client
        for worker in sorted(workers.keys() - self._running.keys()):
            if not self._backlog or len(self._running) >= self._limit:
                return
            case = self._backlog.take(worker, [one.case for one in self._running.values()])
            folder, key = self._folder(case), f"tearout-{uuid.uuid4().hex}"
            if self._cluster.shares_files:
                place: Any = folder.absolute()
            else:
                place = pack(folder) if (folder / CHECKPOINT).exists() else {}
            order, settings = (
                self._cluster.order_for(workers[worker]),
                self._plan.settings(case.values),
            )
            # Bound beforehand, since Dask would search arguments for its own keys and tasks.
            task = _Bound(run_case, order, case, settings, place, key)
            future = client.submit(task, key=key, workers=[worker])
            answer = asyncio.ensure_future(client.gather(future))
            self._running[worker] = _Attempt(case, future, answer)
            self._record.note(Row(case, "running"))

    def _collect(self, workers: dict[str, int], stopping: bool) -> None:
        for worker, (case, _, answer) in list(self._running.items()):
            # KilledWorker comes if a worker returns at its old address, and dies again.
            if answer.done() and not isinstance(_error(answer), KilledWorker):
                if error := _error(answer):
                    raise ConnectionError(
                        f"Dask could not run {case.label} ({error!r}). See that the scheduler is "
                        "up, and has the same packages as this computer, Tearout among them"
                    )
                row, parcel = answer.result()
                if parcel:
                    unpack(parcel, self._folder(case))
                self._running.pop(worker).future.release()
                self._record.note(row)
                if row.status == "interrupted":
                    self._backlog.add(case)
            elif answer.done() or worker not in workers:
                # It may have died between finishing the case and saying so.
                row = self._abandon(worker)
                if row.status not in ENDED and not stopping:
                    self._retry(case)

    def _retry(self, case: Case) -> None:
        self._deaths[case] += 1
        if self._deaths[case] < MOST_DEATHS:
            log.info(f"The worker of {case.label} died; the case will run again.")
            self._backlog.add(case)
        else:
            self._record.note(Row(case, "failed", _KILLED))

    def _abandon(self, worker: str) -> Row:
        case, future, answer = self._running.pop(worker)
        # The answer now ends in an error, which asyncio would print if nothing looked at it.
        future.release()
        answer.add_done_callback(_error)
        self._record.note(row := earlier_row(self._record.folder, case))
        return row

    async def _stop(self) -> None:
        if self._running:
            log.info("Saving the running cases. Ctrl-C again does not wait for that.")
            keys = [attempt.future.key for attempt in self._running.values()]
            with suppress(OSError):
                await self._cluster.client.run(
                    ask_to_stop, keys, workers=list(self._running), on_error="ignore"
                )

    def _folder(self, case: Case) -> Path:
        return self._record.folder / Row(case).folder

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            log.info(text)


class _Bound:
    """Like `functools.partial`, which Dask would take apart."""

    def __init__(self, function: Callable[..., Answer], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments

    def __call__(self) -> Answer:
        return self._function(*self._arguments)


def _error(answer: "asyncio.Future[Answer]") -> BaseException | None:
    return asyncio.CancelledError() if answer.cancelled() else answer.exception()
