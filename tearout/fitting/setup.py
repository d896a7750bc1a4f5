"""One experiment of a fit: its data in the scenario's terms, and the fitted values in its laws.

A value is named by a scenario's parameter, or by its path in a law, such as `steel.young`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

import calibration as cal
from explicit.modelling import fingerprint
from scenarios.job import Columns
from scenarios.scenario import Parameters

from ..formats.case import Case

Values = Mapping[str, Any]


@dataclass
class Setup:
    label: str
    scenario: Parameters | Case
    data: cal.Measurement
    # Tells its own parameters from those of other experiments.
    suffix: str = ""
    # The scenario's column that x stands for, before the machine's own give.
    column: str = "displacement"
    # The machine's compliance and slack: a number, or the name of a fitted parameter.
    machine: tuple[Any, Any] = (0.0, 0.0)
    # Parameters that are fitted in any case, and those that are if the file names none.
    own_parameters: dict[str, cal.Parameter] = field(default_factory=dict)
    default_parameters: dict[str, cal.Parameter] = field(default_factory=dict)
    # Strain and force, as long as an extensometer was on beside the crosshead.
    extensometer: tuple[Any, Any] | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def identity(self) -> str:
        """Changes with its values, and with a case's mesh."""
        model = fingerprint(self.scenario.job().model) if isinstance(self.scenario, Case) else ""
        return f"{self.scenario.described()} {model}"

    def abscissa(self, values: Values, curve: Columns) -> Any:
        compliance, slack = (
            values[part] if isinstance(part, str) else part for part in self.machine
        )
        return curve[self.column] + compliance * curve["force"] + slack


def _path(law: Any, keys: Any) -> str:
    return law.name + jax.tree_util.keystr(keys)


def law_values(scenario: Parameters | Case) -> dict[str, float]:
    """Every number of the laws, by path. The entries of a list are numbered from 1."""
    found = {}
    for law in scenario.laws():
        for keys, leaf in jax.tree.leaves_with_path(law):
            if np.ndim(leaf) == 0:
                found[_path(law, keys)] = float(leaf)
            else:
                found |= {
                    f"{_path(law, keys)}.{k + 1}": float(value) for k, value in enumerate(leaf)
                }
    return found


def laws_with(scenario: Parameters | Case, values: Mapping[str, Any]) -> list[Any]:
    """Values that the scenario does not know are another experiment's, and are passed over."""

    def replaced(law: Any) -> Any:
        def leaf_value(keys: Any, leaf: Any) -> Any:
            path = _path(law, keys)
            for k in range(np.size(leaf) if np.ndim(leaf) else 0):
                if f"{path}.{k + 1}" in values:
                    leaf = jnp.asarray(leaf).at[k].set(values[f"{path}.{k + 1}"])
            return values.get(path, leaf)

        return jax.tree.map_with_path(leaf_value, law)

    return [replaced(law) for law in scenario.with_values(values).laws()]
