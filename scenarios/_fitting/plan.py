"""A fit file, checked and turned into experiments and parameters."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import calibration as cal
from explicit import InputError
from explicit._errors import require

from .._case import Case
from .._scenario import Fittable, Scenario
from .._suggest import suggestion
from .._units import in_unit
from .experiments import set_up
from .fit_file import FitFile, Range, read_fit_file
from .fitted_laws import law_values, laws_with
from .setup import Setup
from .simulator import Simulator, Values


class Plan(NamedTuple):
    file: FitFile
    setups: list[Setup]
    parameters: dict[str, cal.Parameter]


def plan_fit(path: Path) -> Plan:
    file, setups = read_fit_file(path), []
    for number, table in enumerate(file.experiment, 1):
        try:
            setups.append(set_up(table, number, path.parent, file.fit or {}))
        except InputError as error:
            raise InputError(f"{path}, experiment {number}: {error}") from None
    parameters = dict(next((s.default_parameters for s in setups if s.default_parameters), {}))
    machine = {name: one for setup in setups for name, one in setup.own_parameters.items()}
    if file.fit:
        guesses, parameters = parameters | machine, {}
        for name, given in file.fit.items():
            try:
                parameters[name] = _parameter(name, given, setups, guesses.get(name))
            except InputError as error:
                raise InputError(f"{path}, fit.{name}: {error}") from None
    require(
        parameters,
        f"{path} names nothing to fit. Add a [fit] table, such as friction = {{ start = 0.2 }}.",
    )
    return Plan(
        file, setups, parameters | {k: v for k, v in machine.items() if k not in parameters}
    )


def _parameter(
    name: str, given: Range, setups: Sequence[Setup], guess: cal.Parameter | None
) -> cal.Parameter:
    known: dict[str, Fittable] = {}
    for scenario in (setup.scenario for setup in reversed(setups)):
        known |= {path: Fittable(value) for path, value in law_values(scenario).items()}
        known |= scenario.fittable()
    if guess is not None:
        known[name] = known.get(name, Fittable(0))._replace(value=guess.start)
    if name not in known:
        # A flow table may have hundreds of entries.
        listed = [key for key in known if not re.search(r"\.([3-9]|\d\d+)$", key)]
        raise InputError(
            f"no experiment has such a material, erosion or friction parameter. {suggestion(name, known)}"
            f"These can be fitted: {', '.join(listed)}."
        )
    current, least, most, unit = known[name]
    first, given_min, given_max = (_in_unit(key, value, unit) for key, value in given)
    start = current if first is None else first
    require(start is not None, "it has no value to start from; give a start.")
    require(
        start or guess or given_max is not None, "it starts at 0, which gives no scale; give a max."
    )
    around = (
        sorted([start / 2, start * 2])
        if guess is None
        else [min(guess.min, start), max(guess.max, start)]
    )
    low = max(around[0], least) if given_min is None else given_min
    high = min(around[1], most) if given_max is None else given_max
    require(least <= low and high <= most, f"min and max must lie from {least:g} to {most:g}.")
    return cal.Parameter(min(max(start, low), high) if first is None else start, low, high)


def _in_unit(key: str, value: float | str | None, unit: str) -> float | None:
    try:
        return None if value is None else in_unit(value, unit)
    except InputError as error:
        raise InputError(f"{key} is {value}: {error}.") from None


def experiment_of(
    setup: Setup, start: Values, settings: Mapping[str, Any]
) -> tuple[cal.Experiment, Simulator | None]:
    if not isinstance(setup.scenario, Scenario | Case):

        def at_one_point(values: Values) -> tuple[Any, Any]:
            return setup.data.x, cal.uniaxial_stress(
                laws_with(setup.scenario, values)[0], setup.data.x
            )

        return cal.Experiment(at_one_point, setup.data), None
    # A law that is off by default, such as erosion, must be on in the model that is prepared.
    off = [name for name, one in setup.scenario.fittable().items() if one.value is None]
    scenario = setup.scenario.with_values({name: start[name] for name in off if name in start})
    simulator = Simulator(scenario, setup.data, setup.abscissa, settings)
    simulate = simulator.adapt(start)
    assert simulate is not None
    return cal.Experiment(simulate, setup.data, simulator.adapt), simulator
