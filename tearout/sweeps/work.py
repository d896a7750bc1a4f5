"""What a worker does: run one case after another, keeping the programs that it has compiled."""

import asyncio
import gc
import hashlib
import tempfile
import traceback
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import jax

import explicit as ex
from explicit.modelling import choose_backend, program_key, require

from ..formats.targets import build_job
from ..running.execution import execute
from ..running.folder import RunFolder
from ..running.solver import Solver, take_over_process
from .parcel import Parcel, pack, unpack
from .plan import Case
from .table import Row

# JAX keeps every program that it compiles. They are dropped once there are this many meshes'.
MOST_PROGRAMS = 6
_programs: set[int] = set()
# The Dask keys of the cases that are to stop at their next sample.
_stopping: set[str] = set()


class Order(NamedTuple):
    """What all cases of a sweep share."""

    target: str
    solver: Solver
    pictures: bool = False
    frames: bool = False


class Answer(NamedTuple):
    row: Row
    parcel: Parcel | None = None


def run_case(
    order: Order, case: Case, settings: Mapping[str, str], place: Path | Parcel, key: str
) -> Answer:
    """`place` is the case's folder or, for a worker that cannot reach it, what is in it."""
    stop = _stop_test(key)
    try:
        if isinstance(place, Path):
            return Answer(_run(order, case, settings, place, stop))
        with tempfile.TemporaryDirectory(prefix="tearout-case-") as scratch:
            unpack(place, Path(scratch))
            row = _run(order, case, settings, Path(scratch), stop)
            return Answer(row, pack(Path(scratch)))
    except ex.InputError as error:
        return Answer(Row(case, "refused", str(error)))
    except Exception as error:
        cause = "".join(traceback.format_exception_only(error)).strip()
        remedy = "--resume tries it again; `tearout run` with its values shows more."
        return Answer(Row(case, "failed", f"{cause.removesuffix('.')}. {remedy}"))
    finally:
        _stopping.discard(key)


def _run(
    order: Order, case: Case, settings: Mapping[str, str], folder: Path, stop: Callable[[], bool]
) -> Row:
    take_over_process(order.solver.threads)
    with order.solver.in_use():
        prepared = order.solver.prepare(order.target, settings)
        make_room_for(program_key(prepared.simulation))
        try:
            writer = RunFolder(folder, prepared, True, order.pictures, order.frames)
        except ex.InputError:
            # A damaged checkpoint costs this case its head start, and no more.
            writer = RunFolder(folder, prepared, False, order.pictures, order.frames)
        return Row.of_run(case, execute(prepared, writer, stop=stop)[0])


def make_room_for(program: int) -> None:
    if program not in _programs and len(_programs) >= MOST_PROGRAMS:
        _programs.clear()
        jax.clear_caches()
        gc.collect()
    _programs.add(program)


def ask_to_stop(keys: list[str]) -> None:
    _stopping.update(keys)


def _stop_test(key: str) -> Callable[[], bool]:
    from distributed import get_worker

    task = get_worker().state.tasks[key]
    # Dask cannot end a thread, and only marks its task once the client has gone.
    return lambda: key in _stopping or task.state == "cancelled"


def edition(target: str) -> tuple[str, str]:
    """Tearout's version and the target file's digest, which all machines must agree on."""
    data = Path(target).read_bytes() if Path(target).suffix else b""
    return version("tearout"), hashlib.sha256(data).hexdigest()


async def check_worker(order: Order, settings: Mapping[str, str], ours: tuple[str, str]) -> None:
    """Raises InputError if this worker would get every case wrong."""

    def check() -> None:
        require(
            version("tearout") == ours[0],
            f"It has Tearout {version('tearout')}; install {ours[0]} there.",
        )
        require(
            not Path(order.target).suffix or Path(order.target).is_file(),
            f"It has no {order.target}; copy the file, and those that it names, to that path.",
        )
        require(edition(order.target) == ours, f"Its {order.target} differs; copy yours there.")
        take_over_process(order.solver.threads)
        with order.solver.in_use():
            choose_backend(order.solver.backend, order.solver.precision, order.solver.threads)
            build_job(order.target, settings)

    # Off the worker's event loop, which must go on answering the scheduler.
    await asyncio.to_thread(check)
