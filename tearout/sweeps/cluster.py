"""The workers: processes of this computer, or those of the user's own Dask cluster."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator, Collection, Iterator, Mapping, Sequence
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager, contextmanager, suppress
from typing import Any

import dask
import psutil
from distributed import Client, Scheduler

from explicit import InputError

from ..running.apart import same_modules
from . import worker
from .work import Order, check_worker, edition

CONNECT_SECONDS = 5
_FAILED_STARTS = 3


class Cluster:
    """The user's. Its workers come and go, and are checked as they come."""

    shares_files = False

    def __init__(self, client: Any, order: Order, sample: Mapping[str, str]) -> None:
        self.client, self._order, self._sample = client, order, sample
        self._edition = edition(order.target)
        self._checked: set[str] = set()
        # Why, for each worker that cannot be used.
        self.unfit: dict[str, str] = {}

    def order_for(self, threads: int) -> Order:
        """The order for a worker that has this many threads."""
        solver = self._order.solver
        return self._order._replace(solver=solver._replace(threads=solver.threads or threads))

    async def workers(self) -> dict[str, int]:
        """The threads of each usable worker, by its address."""
        try:
            if self.client.status != "running":
                raise OSError
            present: dict[str, int] = await self.client.nthreads()
        except OSError:
            raise ConnectionError("The connection to the scheduler was lost") from None
        await self._look_after(present)
        return {address: present[address] for address in present.keys() - self.unfit.keys()}

    async def _look_after(self, present: Mapping[str, int]) -> None:
        new = present.keys() - self._checked
        self._checked = set(present)
        self.unfit = {address: why for address, why in self.unfit.items() if address in present}
        for threads in {present[address] for address in new}:
            answers = await self.client.run(
                check_worker,
                *(self.order_for(threads), self._sample, self._edition),
                workers=[address for address in new if present[address] == threads],
                on_error="return",
            )
            for address, error in answers.items():
                if error is not None:
                    remedy = f"{error!r}. Give it the same packages as here, Tearout among them."
                    why = error if isinstance(error, InputError) else remedy
                    self.unfit[address] = f"The worker {address} cannot run this sweep. {why}"


class LocalCluster(Cluster):
    """Starts its own processes, where Dask would use nannies, to keep Ctrl-C away from them."""

    shares_files = True

    def __init__(
        self, client: Any, order: Order, environments: Sequence[Mapping[str, str]], scratch: str
    ) -> None:
        super().__init__(client, order, {})
        self._environments, self._scratch = environments, scratch
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._seen: set[str] = set()
        self._starts_in_vain = 0

    async def _look_after(self, present: Collection[str]) -> None:
        if not self._seen.issuperset(present):
            self._seen.update(present)
            self._starts_in_vain = 0
        for slot, environment in enumerate(self._environments):
            if earlier := self._processes.get(slot):
                if earlier.poll() is None:
                    continue
                _end(earlier)
                self._starts_in_vain += 1
                if self._starts_in_vain >= _FAILED_STARTS * len(self._environments):
                    raise ChildProcessError(
                        f"The workers end as they start, with status {earlier.returncode}. If they "
                        "printed no cause, memory is short: lower --workers"
                    )
            self._processes[slot] = self._start(environment)

    def _start(self, environment: Mapping[str, str]) -> "subprocess.Popen[bytes]":
        scheduler = self.client.scheduler.address
        return subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__, scheduler, self._scratch],
            stdin=subprocess.PIPE,
            env={**os.environ, **same_modules(), **environment},
            start_new_session=True,
        )

    def close(self) -> None:
        for process in self._processes.values():
            _end(process)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """With any compiler that it has started. Its files are whole at every moment."""
    children = []
    if process.poll() is None:
        with suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    process.communicate()


@asynccontextmanager
async def local_cluster(
    order: Order, environments: Sequence[Mapping[str, str]]
) -> AsyncIterator[Cluster]:
    async with AsyncExitStack() as stack:
        stack.enter_context(_quiet())
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="tearout-sweep-", ignore_cleanup_errors=True)
        )
        stack.enter_context(
            dask.config.set({**worker.DASK_SETTINGS, "temporary-directory": scratch})
        )
        scheduler = await stack.enter_async_context(
            Scheduler(
                host=worker.LOOPBACK,
                port=0,
                dashboard=False,
                dashboard_address=f"{worker.LOOPBACK}:0",
            )
        )
        client = await stack.enter_async_context(
            Client(scheduler.address, asynchronous=True, set_as_default=False)
        )
        cluster = LocalCluster(client, order, environments, scratch)
        stack.callback(cluster.close)
        yield cluster


@asynccontextmanager
async def remote_cluster(
    address: str, order: Order, sample: Mapping[str, str]
) -> AsyncIterator[Cluster]:
    """Raises InputError if it does not answer, or has a worker that cannot run the sweep."""
    async with AsyncExitStack() as stack:
        stack.enter_context(_quiet())
        try:
            client = Client(
                address, timeout=CONNECT_SECONDS, asynchronous=True, set_as_default=False
            )
            stack.push_async_callback(client.close)
            await client
        except Exception as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({str(error) or repr(error)}). Give the "
                "address that `dask scheduler` prints, such as tcp://head:8786, or leave out "
                "--scheduler to use this computer."
            ) from None
        cluster = Cluster(client, order, sample)
        await cluster.workers()
        if cluster.unfit:
            raise InputError(min(cluster.unfit.values()))
        yield cluster


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs every connection, and a traceback for each lost worker; the sweep says its own."""
    with ExitStack() as stack:
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        yield
