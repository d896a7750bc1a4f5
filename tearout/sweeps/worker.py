"""A local worker's process: `python -m tearout.sweeps.worker SCHEDULER SCRATCH`."""

import asyncio
import logging
import os
import sys
import threading

import dask
from distributed import Worker

LOOPBACK = "127.0.0.1"
# No web pages, and no profiler or quick clock to take the GIL from the solver's thread.
DASK_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
}


def _end_with_parent() -> None:
    """The parent holds the other end of stdin, which closes however it dies."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


async def _serve(scheduler: str, scratch: str) -> None:
    worker = await Worker(
        scheduler,
        host=LOOPBACK,
        nthreads=1,
        # Dask would pause a worker over its limit, for good: there is no data that it could spill.
        memory_limit=0,
        local_directory=scratch,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
    )
    await worker.finished()
    # At once: its case goes to another worker now, and two must not write to one folder.
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    dask.config.set(DASK_SETTINGS)
    asyncio.run(_serve(*sys.argv[1:]))
