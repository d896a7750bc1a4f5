"""What a sweep needs to know of this computer's GPUs. Another process asks, so this one holds none."""

import os
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from explicit.host import devices

from ..formats.targets import build_job
from ..log import collect_warnings, log
from ..running.apart import NoAnswerError, call_apart
from ..running.solver import Solver, take_over_process
from ..running.trial import Seconds, step_seconds

_START_SECONDS, _TRIAL_SECONDS = 120, 1800


class Sample(NamedTuple):
    """A case that builds."""

    target: str
    settings: Mapping[str, str]


def visible_gpus() -> tuple[list[str], str | None]:
    """As CUDA_VISIBLE_DEVICES names them, and why the plug-in failed, if it did."""
    if not devices.has_plugin():
        return [], None
    try:
        count, failure = call_apart(_count_gpus, _START_SECONDS)
    except NoAnswerError as error:
        return [], str(error)
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    names = listed.split(",") if listed else map(str, range(count))
    return [name.strip() for name in names][:count], failure


def _count_gpus() -> tuple[int, str | None]:
    return len(devices.gpus()), devices.start_jax()


def trial_seconds(sample: Sample, solver: Solver) -> Seconds | None:
    """Of a step on each device, with this solver's threads. None if the trial gives no answer."""
    try:
        seconds, warnings = call_apart(partial(_time_sample, sample, solver), _TRIAL_SECONDS)
    except NoAnswerError as error:
        log.warning(f"Using the CPU, since the trial of the devices failed: {error}.")
        return None
    for warning in warnings:
        log.warning(warning)
    return seconds


def _time_sample(sample: Sample, solver: Solver) -> tuple[Seconds, list[str]]:
    warnings = collect_warnings()
    take_over_process(solver.threads)
    with solver.in_use():
        return step_seconds(build_job(*sample)[0].model, solver.settings), warnings()
