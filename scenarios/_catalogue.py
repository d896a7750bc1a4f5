"""The scenarios by name."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from explicit import InputError
from explicit._solver.prepare import require_memory

from ._job import Job
from ._joints.angle_fracture import AngleFracture
from ._joints.bearing_plate import BearingPlate
from ._joints.column_base import ColumnBase
from ._joints.coupon import Coupon
from ._joints.deck_diaphragm import DeckDiaphragm
from ._joints.puddle_weld import PuddleWeld
from ._joints.t_stub import TStub
from ._scenario import Scenario
from ._suggest import suggestion

SCENARIOS: dict[str, type[Scenario]] = {
    kind.name: kind
    for kind in (PuddleWeld, DeckDiaphragm, BearingPlate, TStub, AngleFracture, ColumnBase, Coupon)
}


def find_scenario(name: str) -> type[Scenario]:
    if name not in SCENARIOS:
        raise InputError(
            f"There is no scenario {name!r}. {suggestion(name, SCENARIOS)}"
            f"The scenarios are: {', '.join(SCENARIOS)}. A case file ends in .toml, and a deck in .inp."
        )
    return SCENARIOS[name]


def checked_scenario(name: str, settings: Mapping[str, Any]) -> Scenario:
    scenario = find_scenario(name).with_settings(settings)
    require_memory(scenario.estimated_elements(), "fused", "Raise mesh_size.")
    return scenario


def scenario_job(name: str, settings: Mapping[str, Any]) -> tuple[Job, dict[str, Any]]:
    """The job, and all its parameters as used."""
    scenario = checked_scenario(name, settings)
    job = scenario.job()
    if scenario.material:
        note = (
            f"The main steel is that of {scenario.material}. The strengths named below, the erosion "
            "strain and the design formulas are still those of the scenario's own."
        )
        job = dataclasses.replace(job, assumptions=[note, *job.assumptions])
    return job, scenario.model_dump()
