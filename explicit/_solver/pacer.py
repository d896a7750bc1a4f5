"""Leads a static step from sample to sample, so that each is in equilibrium.

Under prescribed motion, the work that goes into inertia and damping is the error of the reaction.
The loading slows down until that is small. Under loads alone, the model is relaxed at any sample
that is out of balance; if it runs away instead, it has collapsed.
"""

from typing import NamedTuple

import numpy as np

from .buckling import buckling_risk
from .course import Course
from .pace import Control
from .relaxation import Hold, Stretch, relax
from .result import Pace
from .simulation import Simulation
from .stretch import Instant, Stepper

# As shares of the force: what may be out of balance at a sample, and what damping is given.
_TOLERANCE, _DRAG = 0.015, 0.005
# What a hold leaves out of balance: on the way, and at the end of a driven or a loaded step. Steel
# that hardens little turns a small error in a load into a large one in the displacement.
_ON_THE_WAY, _DRIVEN_END, _LOADED_END = 5e-3, 2e-3, 2e-4
_SLOWEST, _QUICKENING, _AFTER_A_HOLD = 1 / 256, 1.15, 1 / 4
# Damping times the step's duration.
_MOST_DAMPING = 400.0
# A careful run tolerates this share of the inertia that the step's duration allows for, and tries
# the model for buckling whenever its compression has grown by this factor.
_CAREFUL_SHARE, _BUCKLING_SPACING = 1 / 30, 1.03
# A model that has lost elements and this share of its force has broken, which no pace makes static.
_BROKEN = 0.2
# The load at collapse is found to this share of itself.
_RESOLUTION = 0.01
# A hold that frees this share of the internal energy is a jump, unless it only takes up the slack.
_SNAP, _EARLIEST_SNAP = 0.3, 0.05


class CollapseFoundError(Exception):
    def __init__(self, hold: Hold) -> None:
        self.hold = hold


class Move(NamedTuple):
    """From one sample to the next."""

    end: Instant
    pace: Pace
    stretches: list[Stretch]


class Pacer:
    def __init__(self, simulation: Simulation, stepper: Stepper, course: Course) -> None:
        self._simulation, self._stepper, self._course = simulation, stepper, course

    def next_sample(self, start: Instant, pace: Pace) -> Move:
        """Raises `CollapseFoundError` if no more load can be carried."""
        if self._course.is_driven:
            return self._driven(start, pace)
        until = self._stepper.next_sample(start.elapsed)
        while True:
            if pace.collapse_time < np.inf:
                until = min(until, (start.elapsed + pace.collapse_time) / 2)
            try:
                return self._loaded(start, pace, until)
            except CollapseFoundError as error:
                elapsed = error.hold.end.elapsed
                reached, failed = map(self._course.loaded_share, (start.elapsed, elapsed))
                is_found = failed - reached <= _RESOLUTION * reached or pace.speed <= _SLOWEST
                if is_found or error.hold.outcome == "flies":
                    raise
                pace = pace._replace(collapse_time=elapsed, speed=pace.speed / 2)

    def _flow(self, start: Instant, pace: Pace, until: float, control: Control) -> Move:
        end = self._stepper.go(start, until, control)
        return Move(end, pace, [(control, end.evaluations - start.evaluations)])

    def _loaded(self, start: Instant, pace: Pace, until: float) -> Move:
        share = max(self._course.loaded_share(min(until, self._course.duration)), 0.2)
        force = self._course.load * (share if pace.collapse_time == np.inf else share / 4)
        move = self._flow(start, pace, until, Control(pace.speed, braking=float(pace.is_stepwise)))
        is_balanced = move.end.balance.unbalanced <= _TOLERANCE / 2 * force
        if not (is_balanced or pace.is_stepwise):
            return self._loaded(start, pace._replace(is_stepwise=True), until)
        move = move._replace(
            pace=pace._replace(unbalanced=move.end.balance.unbalanced / (force or np.inf))
        )
        if move.end.finished:
            # A step without loads only brings to rest what the last one has left.
            return self._held(move, force or move.end.balance.unbalanced, _LOADED_END)
        must = force > 0 and (not is_balanced or pace.collapse_time < np.inf)
        return self._held(move, force, _ON_THE_WAY, must)

    def _driven(self, start: Instant, pace: Pace) -> Move:
        course, first_speed, last_error = self._course, pace.speed, np.inf
        while True:
            until = self._stepper.next_sample(start.elapsed, pace.speed)
            control = Control(pace.speed, pace.damping, kept=pace.speed / first_speed)
            move = self._flow(start, pace, until, control)
            end = move.end
            force = end.balance.driving_work / course.reach
            top = max(pace.top_force, force)
            is_breaking = end.balance.lost_integrity > start.balance.lost_integrity
            is_broken = end.balance.lost_integrity > 0 and force < (1 - _BROKEN) * top
            if is_breaking or is_broken:
                move = move._replace(pace=pace._replace(top_force=top))
                return move if is_broken else self._ended(move, top)
            way = course.way_at(end.elapsed) - course.way_at(start.elapsed)
            error = abs(end.artificial_energy - start.artificial_energy)
            error /= max(way, course.way[-1] / self._stepper.samples)
            allowed = max(
                _TOLERANCE * top, course.inertia * (_CAREFUL_SHARE if pace.is_careful else 1)
            )
            # What does not fall with the speed is a true jump, as of a shell that snaps through.
            if (
                error <= allowed
                or pace.is_stepwise
                or pace.speed <= _SLOWEST
                or error > 0.8 * last_error
            ):
                break
            pace, last_error = pace._replace(speed=pace.speed / 2, is_damped=True), error

        damping = self._damping(start, end, pace, way * force)
        pace = pace._replace(top_force=top, damping=damping, unbalanced=error / (top or np.inf))
        if error < 0.4 * allowed and not pace.is_stepwise:
            pace = pace._replace(speed=min(1.0, pace.speed * _QUICKENING))
        if end.finished:
            return self._ended(move._replace(pace=pace), top)
        scale = max(top, course.inertia / _TOLERANCE * _CAREFUL_SHARE)
        move = self._held(
            move._replace(pace=pace), scale, _ON_THE_WAY, error > allowed or pace.is_stepwise
        )
        if move.end is end:
            return move
        # The force on the way to a hold may have been far over that at rest.
        top = max(start.balance.driving_work, move.end.balance.driving_work) / course.reach
        pace = move.pace._replace(speed=min(first_speed, _AFTER_A_HOLD), top_force=top)
        return move._replace(pace=pace)

    def _ended(self, move: Move, force: float) -> Move:
        scale = max(force, self._course.inertia)
        return self._held(move, scale, _DRIVEN_END) if move.end.finished else move

    def _damping(self, start: Instant, end: Instant, pace: Pace, work: float) -> float:
        """As much as takes only a small share of the work. It keeps friction from squealing."""
        time = end.balance.real_time - start.balance.real_time
        kinetic = max(start.sample["kinetic_energy"], end.sample["kinetic_energy"])
        if not (kinetic * time > 0 and (pace.is_damped or self._stepper.system.interactions)):
            return 0.0
        return min(_DRAG * work / (2 * kinetic * time), _MOST_DAMPING / self._course.duration)

    def _held(self, move: Move, force: float, tolerance: float, must: bool = True) -> Move:
        """Relaxed if it `must` be, or if a careful run is due to try it for buckling."""
        start, pace, time = move.end, move.pace, 0.0
        if pace.is_careful and (risk := buckling_risk(self._simulation, start.state)):
            pace = pace._replace(is_stepwise=True)
            if risk.stress_ratio > _BUCKLING_SPACING * pace.stable_ratio or start.finished:
                time = risk.time
        if not (must or time):
            return move._replace(pace=pace)
        hold = relax(self._stepper, start, force, tolerance, time)
        if hold.outcome in ("collapses", "flies"):
            raise CollapseFoundError(hold)
        end = hold.end
        if time and (risk := buckling_risk(self._simulation, end.state)):
            pace = pace._replace(stable_ratio=risk.stress_ratio)
        pace = pace._replace(unbalanced=end.balance.unbalanced / (force or np.inf))
        if hold.outcome == "restless":
            pace = pace._replace(unrest=max(pace.unrest, pace.unbalanced))
        freed = end.artificial_energy - start.artificial_energy
        has_snapped = freed > _SNAP * start.sample["internal_energy"] > 0
        has_snapped &= self._course.loaded_share(start.elapsed) > _EARLIEST_SNAP
        if has_snapped and not (self._course.is_driven or pace.jump_time):
            pace = pace._replace(jump_time=start.sample["time"])
        return Move(end, pace, [*move.stretches, *hold.stretches])
