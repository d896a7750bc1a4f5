"""A case file's [[support]], [[step]] and [[initial_velocity]]."""

from typing import Annotated, Any

from pydantic import Field, WrapValidator

from explicit.modelling import MOST_SAMPLES, require

from ..toml import plain_key
from .selection_tables import Where
from .values import (
    CaseTable,
    Direction,
    Directions,
    Duration,
    Length,
    Many,
    Name,
    Plain,
    Stress,
    Translation,
    number,
    shorthand,
)

_Angle = Annotated[float, number("rad")]
_Speed = Annotated[float, number("mm/s")]
_Spin = Annotated[float, number("rad/s")]
_Force = Annotated[float, number("N")]
_Moment = Annotated[float, number("N mm")]
Tension = Annotated[float, number("N", 0)]
SHAPES = ("ramp", "linear", "constant")


def _or_a_shape(value: Any, as_points: Any) -> Any:
    if not isinstance(value, str):
        return as_points(value)
    require(
        plain_key(value) in SHAPES,
        f"give {', '.join(SHAPES)}, or points such as [[0, 0], [0.5, 1], [1, 0]]",
    )
    return plain_key(value)


_Pair = Annotated[list[Plain], Field(min_length=2, max_length=2)]


class Timed(CaseTable):
    # The name of a shape, or (fraction of the step, factor) points.
    amplitude: Annotated[list[_Pair], WrapValidator(_or_a_shape)] | None = None
    smooth: bool = False


class Support(CaseTable):
    on: Where
    fix: Directions | None = None
    symmetry: Translation | None = None


class Move(Timed):
    on: Where
    x: Length | None = None
    y: Length | None = None
    z: Length | None = None
    rx: _Angle | None = None
    ry: _Angle | None = None
    rz: _Angle | None = None
    # A slanted direction and the distance along it, which leave the nodes free across it.
    along: Translation | None = None
    by: Length | None = None


class InitialVelocity(CaseTable):
    on: Where | None = None
    x: _Speed | None = None
    y: _Speed | None = None
    z: _Speed | None = None
    rx: _Spin | None = None
    ry: _Spin | None = None
    rz: _Spin | None = None


class Velocity(InitialVelocity, Timed):
    on: Where
    along: Translation | None = None
    by: _Speed | None = None


class Force(Timed):
    on: Where
    x: _Force | None = None
    y: _Force | None = None
    z: _Force | None = None
    rx: _Moment | None = None
    ry: _Moment | None = None
    rz: _Moment | None = None


class Pressure(Timed):
    on: Where
    magnitude: Stress


class Gravity(Timed):
    direction: Direction = "-z"
    acceleration: Annotated[float, number("mm/s²")] = 9806.65


class Preload(Timed):
    bolt: Many[Name] = Field(default_factory=list)
    force: Tension | None = None


def _towards(given: Any) -> Any:
    return None if given in (None, False) else {} if given is True else {"direction": given}


class Step(CaseTable):
    name: Name | None = None
    duration: Duration | None = None
    damping: Annotated[float, number("1/s", 0)] | None = None
    samples: int | None = Field(default=None, ge=1, le=MOST_SAMPLES)
    move: Many[Move] = Field(default_factory=list)
    velocity: Many[Velocity] = Field(default_factory=list)
    force: Many[Force] = Field(default_factory=list)
    pressure: Many[Pressure] = Field(default_factory=list)
    gravity: Annotated[Gravity | None, shorthand(_towards)] = None
    preload: Many[Preload] = Field(default_factory=list)
    support: Many[Support] = Field(default_factory=list)
    release: Where | None = None
