"""What a run hands back."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .simulation import Simulation, State
from .snapshot import Snapshot, take_snapshot

History = dict[str, NDArray[np.float64]]


@dataclass(frozen=True, eq=False)
class Result:
    """A run up to some instant."""

    # One array for each probe, for "time", and for each entry of the energy ledger.
    history: History
    steps: int
    # The share of the load steps' total duration that has passed.
    progress: float
    solve_seconds: float
    compile_seconds: float
    # As it was run: its contact lists have grown to the size that the run needed.
    simulation: Simulation = field(repr=False)
    _state: State = field(repr=False)
    _load_step: int = field(default=0, repr=False)

    @cached_property
    def snapshot(self) -> Snapshot:
        """The fields at the last instant."""
        return take_snapshot(self.simulation, self._state)

    @property
    def energy_error(self) -> float:
        """The ledger's worst imbalance, over the greatest energy put in."""
        history = self.history
        supplied = (history["kinetic_energy"][0] + history["external_work"]).max()
        return float(np.abs(history["energy_imbalance"]).max() / supplied) if supplied > 0 else 0.0


class RunError(RuntimeError):
    """The run went unstable or an element collapsed. `result` holds everything up to then."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result
