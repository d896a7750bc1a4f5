"""What a few models, built before the sweep starts, tell about all of its cases."""

import random
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from explicit import InputError, Model
from explicit.modelling import fingerprint
from scenarios.job import Job

from ..formats.targets import build_job
from .plan import Plan, as_number

# A large deck takes long to read, so the survey gives up on each question after this time.
_SECONDS = 3.0
_FEWEST_TRIES = 3


class Survey(NamedTuple):
    title: str
    own_units: bool
    # The varied values of a case that builds, and its model's fingerprint.
    sample: Mapping[str, str]
    fingerprint: str
    # The varied parameters that change the mesh, and so need another compiled program.
    mesh_names: Sequence[str]
    most_elements: float


def survey(plan: Plan) -> Survey:
    """Raises InputError if no case builds: the fault is then in the command, not in a case."""
    sample, job = _first_that_builds(plan)
    sizes, deadline = _sizes(job.model), time.monotonic() + _SECONDS
    mesh_names, growth = [], 1.0
    for name, values in plan.varied.items():
        found = {sizes}
        for value in _extremes(values):
            if value != sample[name] and time.monotonic() < deadline:
                # Whatever is wrong with this value, its own rows will say.
                with suppress(Exception):
                    other, _ = build_job(plan.target, plan.settings({**sample, name: value}))
                    found.add(_sizes(other.model))
        if len(found) > 1:
            mesh_names.append(name)
            growth *= max(map(sum, found)) / sum(sizes)
    model = fingerprint(job.model)
    return Survey(job.title, job.own_units, sample, model, mesh_names, growth * sum(sizes))


def _first_that_builds(plan: Plan) -> tuple[dict[str, str], Job]:
    first, *others = plan.cases
    # Neighbours share most of their values, and would be refused for the same one.
    random.Random(0).shuffle(others)
    errors, deadline = [], time.monotonic() + _SECONDS
    for case in (first, *others):
        try:
            return case.values, build_job(plan.target, plan.settings(case.values))[0]
        except Exception as error:
            errors.append(str(error) if isinstance(error, InputError) else f"{error!r}.")
        if len(errors) >= _FEWEST_TRIES and len(set(errors)) == 1 and time.monotonic() > deadline:
            break
    if len(set(errors)) == 1:
        raise InputError(errors[0])
    raise InputError(f"None of the cases can be built. With {first.label}: {errors[0]}")


def _sizes(model: Model) -> tuple[int, ...]:
    return tuple(len(part.cells) for part in model.parts)


def _extremes(values: Sequence[str]) -> Sequence[str]:
    numbers = sorted((n, value) for value in values if (n := as_number(value)) is not None)
    ends = [value for _, value in numbers[:1] + numbers[1:][-1:]]
    return ends + [value for value in values if as_number(value) is None][:4]
