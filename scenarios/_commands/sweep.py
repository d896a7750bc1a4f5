"""`tearout sweep`."""

import asyncio
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import jax

from explicit._errors import require

from .._output import files
from .._sweep.backlog import Backlog
from .._sweep.folder import TABLE, can_resume, earlier_row, open_sweep
from .._sweep.machine import check_solver, local_crew
from .._sweep.plan import Plan
from .._sweep.record import ENDED, Record
from .._sweep.survey import survey
from .._sweep.table import Row
from .._sweep.work import Order
from .common import say

MOST_WORKERS = 1024


def sweep(
    plan: Plan,
    order: Order,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    overwrite: bool,
    resume: bool,
) -> int:
    # This process only builds models, and must leave the GPUs' memory to the workers.
    jax.config.update("jax_platforms", "cpu")
    require(
        workers is None or 1 <= workers <= MOST_WORKERS,
        f"--workers is {workers}; give a whole number from 1 to {MOST_WORKERS}.",
    )
    require(scheduler is None or scheduler.strip(), "--scheduler is empty; give its address.")
    check_solver(order.solver)
    folder = files.choose_folder(out, f"{Path(plan.target).stem}-sweep", overwrite, resume)
    found, precision = survey(plan), order.solver.precision
    resumed = resume and can_resume(folder, plan, found, precision)
    rows = [earlier_row(folder, case) if resumed else Row(case) for case in plan.cases]
    record, left = Record(folder, rows), [row.case for row in rows if row.status not in ENDED]

    # Dask and Matplotlib are slow to import, and bad input has been refused by now.
    from .._sweep.cluster import local_cluster, remote_cluster
    from .._sweep.dispatch import Dispatcher
    from .._sweep.report import tally, write_report

    if scheduler:
        connection, where = remote_cluster(scheduler, order, plan.settings(found.sample)), scheduler
    else:
        solver, environments = local_crew(order.solver, workers, len(left), found.most_elements)
        connection = local_cluster(order._replace(solver=solver), environments)
        where = f"{len(environments)} local {solver.device.upper()} worker"
        where += "s" * (len(environments) > 1)

    async def run(interruptions: Callable[[], int]) -> None:
        async with connection as cluster:
            open_sweep(folder, plan, found, precision, resumed)
            say(f"Running {len(left)} of {len(rows)} cases on {where}, into {folder}.", stderr=True)
            backlog = Backlog(left, found.mesh_names)
            try:
                await Dispatcher(cluster, plan, backlog, record, workers).run(interruptions)
            except BaseException:
                with suppress(OSError):
                    record.save()
                raise

    with _counting_signals() as interruptions:
        if left:
            asyncio.run(run(interruptions))
        else:
            open_sweep(folder, plan, found, precision, resumed)
        record.save()
    write_report(folder, plan, found, record.rows)
    say(f"{tally(record.rows)}. Table: {folder / TABLE}. Report: {folder / files.REPORT}")
    if not set(record.counts) <= set(ENDED):
        say("The sweep was interrupted. Go on with the same command and --resume.", stderr=True)
        return 130
    return 0 if set(record.counts) == {"done"} else 3


@contextmanager
def _counting_signals() -> Iterator[Callable[[], int]]:
    """Ctrl-C and SIGTERM are counted, since an exception could land anywhere inside Dask.

    Only a third one raises, in case a connection hangs.
    """
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        if len(received) > 2:
            raise KeyboardInterrupt

    before = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received.__len__
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
