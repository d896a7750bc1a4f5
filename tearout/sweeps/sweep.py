"""`tearout.sweep`."""

import asyncio
import os
import tempfile
from collections.abc import Callable, Coroutine, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from explicit.modelling import require

from ..formats import output as files
from ..formats.targets import all_settings
from ..log import log
from ..running.placement import on_cpu
from ..running.signals import Interrupted, counting_signals
from ..running.solver import Solver
from .backlog import Backlog
from .folder import at_earlier_pace, can_resume, earlier_row, open_sweep
from .gpus import Sample
from .machine import check_solver, local_crew
from .plan import Plan
from .record import ENDED, Record
from .survey import survey
from .table import Row, table_columns, tally
from .work import Order

MOST_WORKERS = 1024


@dataclass(frozen=True)
class Sweep:
    """The columns of `results.csv`, each case's `summary.json` or None, and their folder if any."""

    table: dict[str, list[Any]]
    summaries: list[Mapping[str, Any] | None] = field(repr=False)
    folder: Path | None

    def __str__(self) -> str:
        return tally(self.table)


def sweep(
    target: files.FilePath,
    /,
    vary: Mapping[str, Iterable[Any]],
    *,
    out: files.FilePath | None = None,
    overwrite: bool = False,
    resume: bool = False,
    backend: str = "auto",
    precision: int = 64,
    threads: int | None = None,
    device: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    pictures: bool = False,
    fields: bool = False,
    settings: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> Sweep:
    """Run every combination of the values in `vary`, such as {"bolt_gauge": [100, 120]}.

    Other keywords set parameters for all cases, as in `run`. A case that fails is a row like any
    other. Files are kept only if `out` is given.
    """
    plan = Plan.of(os.fspath(target), all_settings(settings, parameters), vary)
    order = Order(plan.source, Solver(backend, precision, threads, device), pictures, fields)
    require(
        workers is None or 1 <= workers <= MOST_WORKERS,
        f"--workers is {workers}; give a whole number from 1 to {MOST_WORKERS}.",
    )
    require(scheduler is None or scheduler.strip(), "--scheduler is empty; give its address.")
    with on_cpu():
        check_solver(order.solver)
    folder = files.checked_folder(out, overwrite, resume)
    place = nullcontext(str(folder)) if folder else tempfile.TemporaryDirectory(prefix="tearout-")
    with place as path, on_cpu():
        plan = at_earlier_pace(Path(path), plan) if resume else plan
        rows = _run_cases(plan, order, workers, scheduler, Path(path), resume)
    result = Sweep(table_columns(rows), [row.summary for row in rows], folder)
    if any(row.status not in ENDED for row in rows):
        raise Interrupted(
            "The sweep was interrupted. Go on with the same command and --resume.", result
        )
    return result


def _run_cases(
    plan: Plan, order: Order, workers: int | None, scheduler: str | None, folder: Path, resume: bool
) -> list[Row]:
    found, precision = survey(plan), order.solver.precision
    resumed = resume and can_resume(folder, plan, found, precision)
    rows = [earlier_row(folder, case) if resumed else Row(case) for case in plan.cases]
    record, left = Record(folder, rows), [row.case for row in rows if row.status not in ENDED]

    # Dask and Matplotlib are slow to import, and bad input has been refused by now.
    from .cluster import local_cluster, remote_cluster
    from .dispatch import Dispatcher
    from .report import write_report

    if scheduler:
        connection, where = remote_cluster(scheduler, order, plan.settings(found.sample)), scheduler
    else:
        sample = Sample(plan.target, plan.settings(found.sample)) if left else None
        solver, environments = local_crew(
            order.solver, workers, len(left), found.most_elements, sample
        )
        connection = local_cluster(order._replace(solver=solver), environments)
        where = f"{len(environments)} local {solver.device.upper()} worker"
        where += "s" * (len(environments) > 1)

    async def run(interruptions: Callable[[], int]) -> None:
        async with connection as cluster:
            open_sweep(folder, plan, found, precision, resumed)
            log.info(f"Running {len(left)} of {len(rows)} cases on {where}, into {folder}.")
            backlog = Backlog(left, found.mesh_names)
            try:
                await Dispatcher(cluster, plan, backlog, record, workers).run(interruptions)
            except BaseException:
                with suppress(OSError):
                    record.save()
                raise

    # An exception could land anywhere inside Dask. A third signal raises, in case a connection hangs.
    with counting_signals(patience=2) as interruptions:
        if left:
            _complete(run(interruptions))
        else:
            open_sweep(folder, plan, found, precision, resumed)
        record.save()
    write_report(folder, plan, found, record.rows)
    return record.rows


def _complete(work: Coroutine[Any, Any, None]) -> None:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        # A notebook runs its own event loop in this thread.
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(asyncio.run, work).result()
    asyncio.run(work)
