"""A fit file, checked and turned into experiments and parameters."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import calibration as cal
from explicit import InputError
from explicit._errors import require

from .._scenario import Scenario, limits_of
from .._suggest import suggestion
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
    known: dict[str, tuple[Any, float, float]] = {}
    for scenario in (setup.scenario for setup in reversed(setups)):
        known |= {
            path: (value, float("-inf"), float("inf"))
            for path, value in law_values(scenario).items()
        }
        fields = type(scenario).model_fields
        known |= {
            key: (getattr(scenario, key), *limits_of(fields[key])) for key in scenario.fittable()
        }
    if guess is not None:
        known[name] = (guess.start, *known.get(name, (0, float("-inf"), float("inf")))[1:])
    if name not in known:
        raise InputError(
            f"no experiment has such a material, erosion or friction parameter. {suggestion(name, known)}"
            f"These can be fitted: {', '.join(known)}."
        )
    current, least, most = known[name]
    start = current if given.start is None else given.start
    require(start is not None, "it has no value to start from; give a start.")
    require(
        start or guess or given.max is not None, "it starts at 0, which gives no scale; give a max."
    )
    around = (
        sorted([start / 2, start * 2])
        if guess is None
        else [min(guess.min, start), max(guess.max, start)]
    )
    low = max(around[0], least) if given.min is None else given.min
    high = min(around[1], most) if given.max is None else given.max
    require(least <= low and high <= most, f"min and max must lie from {least:g} to {most:g}.")
    return cal.Parameter(min(max(start, low), high) if given.start is None else start, low, high)


def experiment_of(
    setup: Setup, start: Values, settings: Mapping[str, Any]
) -> tuple[cal.Experiment, Simulator | None]:
    if not isinstance(setup.scenario, Scenario):

        def at_one_point(values: Values) -> tuple[Any, Any]:
            return setup.data.x, cal.uniaxial_stress(
                laws_with(setup.scenario, values)[0], setup.data.x
            )

        return cal.Experiment(at_one_point, setup.data), None
    # A law that is off by default, such as erosion, must be on in the model that is prepared.
    scenario = setup.scenario.model_copy(
        update={
            k: v
            for k, v in start.items()
            if k in setup.scenario.fittable() and getattr(setup.scenario, k) is None
        }
    )
    simulator = Simulator(scenario, setup.data, setup.abscissa, settings)
    simulate = simulator.adapt(start)
    assert simulate is not None
    return cal.Experiment(simulate, setup.data, simulator.adapt), simulator
