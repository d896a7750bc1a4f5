"""How long a time step of a simulation takes on this computer."""

import math
import time

from .._solver.pace import Control
from .._solver.run import at_rest, stepper_of
from .._solver.simulation import Simulation
from .._solver.stage import STRIDE
from .._solver.stretch import HaltedError

_LONG_ENOUGH_SECONDS, _REPEATS = 0.1, 3


def seconds_per_step(simulation: Simulation) -> float:
    """Of its first steps, without compilation. A whole sample of a large model would take minutes."""
    rest = at_rest(simulation)
    stepper = stepper_of(rest)
    start = stepper.read(rest._state)
    steps, best, repeats = STRIDE, math.inf, 0
    while repeats < _REPEATS:
        started = time.perf_counter()
        try:
            end = stepper.go(start, steps * simulation.summary.time_step, Control())
        except HaltedError as error:
            end = error.instant
        seconds = time.perf_counter() - started
        best = min(best, seconds / max(1, end.evaluations - start.evaluations))
        if seconds < _LONG_ENOUGH_SECONDS and not (end.finished or end.halted):
            steps *= 2
        else:
            repeats += 1
    return best
