"""Dynamic relaxation: holds the loads of a static step until the model is at rest."""

from typing import NamedTuple

import jax
import numpy as np

from .course import movement
from .pace import Control
from .stage import STRIDE
from .stretch import HaltedError, Instant, Stepper

# The model is looked at after windows of real time that grow, as shares of the step's duration.
_FIRST_WINDOW, _LONGEST_WINDOW, _GROWTH = 1 / 200, 1 / 4, 1.4
_LONGEST_HOLD = 500
# A model that moves by this share of its size under a constant load has collapsed. One that only
# flies may still meet something, and is followed for its whole size.
_RUNAWAY, _FLYING = 0.1, 0.9
# At rest, a window moves it by less than this share of its displacement.
_STILL = 1e-3
# Round-off and chatter leave some force. This much is accepted once it has stopped falling.
_NOISE, _STALLED_WINDOWS = 0.01, 5
# The kinetic energy of a shake, over the internal energy; and the share to which its effect must die.
_SHAKE, _DIED_AWAY, _FEW_BRAKES = 1e-6, 0.02, 4

# With its number of evaluations.
Stretch = tuple[Control, int]


class Hold(NamedTuple):
    end: Instant
    # "rests", "restless" if it found no rest in time, "collapses", or "flies" if nothing holds it.
    outcome: str
    stretches: list[Stretch]


def relax(
    stepper: Stepper, start: Instant, force: float, tolerance: float, buckling_time: float = 0.0
) -> Hold:
    """Until the net forces add up to `tolerance` times `force`.

    With a `buckling_time`, it is first shaken and left alone for that long.
    """
    now, stretches, residuals, greatest = start, list[Stretch](), list[float](), 0.0
    dt, size = stepper.step_at(start), stepper.size
    window = max(_FIRST_WINDOW * stepper.duration, buckling_time / 8)
    longest = max(_LONGEST_WINDOW * stepper.duration, buckling_time / 2)
    while (held := now.balance.real_time - start.balance.real_time) < _LONGEST_HOLD * max(
        stepper.duration, buckling_time
    ):
        control = Control(speed=0.0, braking=1.0)
        if buckling_time and held < buckling_time:
            shake = _SHAKE * abs(start.sample["internal_energy"]) * (len(stretches) == 1)
            control = Control(speed=0.0, kept=float(bool(stretches)), shake=shake)
        strides = max(2, round(window / dt / STRIDE)) if stretches or not buckling_time else 1
        control, before = control._replace(last=now.evaluations + STRIDE * strides), now
        try:
            now = stepper.go(before, np.inf, control)
        except HaltedError as error:
            if not has_failed(stepper, error.instant):
                raise
            return Hold(error.instant, "collapses", stretches)
        stretches.append((control, STRIDE * strides))
        step, whole = (
            float(jax.device_get(movement(stepper.system, one.state, now.state)))
            for one in (before, start)
        )
        if whole > _RUNAWAY * size:
            work = now.sample["external_work"] - start.sample["external_work"]
            flies = now.artificial_energy - start.artificial_energy > _FLYING * work > 0
            flies &= now.sample["plastic_work"] == start.sample["plastic_work"]
            if not (flies and stepper.system.interactions and whole < size):
                return Hold(now, "flies" if flies else "collapses", stretches)
        greatest, window = max(greatest, step), min(window * _GROWTH, longest)
        if not control.braking:
            continue
        residuals.append(now.balance.unbalanced)
        has_stopped = now.balance.brakes > before.balance.brakes or step <= 1e-12 * size
        is_still = step <= max(tolerance, _STILL) * now.balance.displacement + 1e-9 * size
        earlier = residuals[:-_STALLED_WINDOWS]
        has_stalled = bool(earlier) and min(residuals[-_STALLED_WINDOWS:]) > min(earlier) / 2
        if buckling_time:
            # While faster modes keep it braking, a slow one that grows cannot show.
            is_calm = now.balance.brakes - before.balance.brakes <= _FEW_BRAKES or has_stalled
            is_calm |= now.sample["kinetic_energy"] < _SHAKE**3 * start.sample["internal_energy"]
            is_still &= is_calm and step <= _DIED_AWAY * greatest + 1e-12 * size
        is_balanced = force == np.inf or residuals[-1] <= force * max(
            tolerance, _NOISE * has_stalled
        )
        if has_stopped and is_still and (is_balanced or (has_stalled and window == longest)):
            return Hold(now, "rests" if is_balanced else "restless", stretches)
    return Hold(now, "restless", stretches)


def has_failed(stepper: Stepper, instant: Instant) -> bool:
    """As against a list that has only run out of room."""
    terms = zip(stepper.system.terms(stepper.stage), instant.state.terms, strict=True)
    with jax.transfer_guard("allow"):
        return not any(term.out_of_room(own) for term, own in terms)
