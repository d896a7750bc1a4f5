"""The kinds of value in a case file: sizes with units, names, directions and lists."""

import math
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, ConfigDict, PlainValidator

from calibration.units import in_unit
from explicit import InputError
from explicit.modelling import as_direction, as_directions, at, require

from ..toml import Table, plain_key, with_plain_keys

T = TypeVar("T")


class CaseTable(Table):
    model_config = ConfigDict(validate_default=True, coerce_numbers_to_str=True)


class Measure(float):
    """A number that remembers what a fit needs to know of it."""

    unit: str
    limits: tuple[float, float]
    # The entry of [parameters] that it came from.
    parameter: str | None


def number(
    unit: str, least: float = -math.inf, most: float = math.inf, *, above: bool = False
) -> Any:
    """Checks a number in `unit`, or text with any unit of that kind."""

    def check(given: Any) -> Measure:
        value = Measure(in_unit(given, unit))
        require(abs(value) < 1e30, "it is too large")
        require(
            value > least if above else value >= least,
            f"give {'more than' if above else 'at least'} {least:g}",
        )
        require(value <= most, f"give at most {most:g}")
        value.unit, value.parameter = unit, getattr(given, "parameter", None)
        value.limits = math.nextafter(least, math.inf) if above else least, most
        return value

    return PlainValidator(check)


def _listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _three(given: Any) -> Any:
    require(isinstance(given, list | tuple) and len(given) == 3, "give three numbers: [x, y, z]")
    return given


def _direction(given: Any) -> Any:
    given = given.strip().lower().removeprefix("+") if isinstance(given, str) else given
    as_direction(given)
    return given


def _translation(given: Any) -> Any:
    require(not as_direction(_direction(given)).rotation, 'give "x", "-y" and so on, or a vector')
    return _direction(given)


def _directions(given: Any) -> Any:
    require(isinstance(given, str | list), 'name directions, such as "x y z", or give a vector')
    if isinstance(given, str) and plain_key(given) == "all":
        return "all"
    as_directions(given)
    return given


def _named(given: Any) -> Any:
    return with_plain_keys(given) if isinstance(given, dict) else given


Plain = Annotated[float, number("")]
Positive = Annotated[float, number("", 0, above=True)]
NotNegative = Annotated[float, number("", 0)]
Length = Annotated[float, number("mm")]
Size = Annotated[float, number("mm", 0, above=True)]
Stress = Annotated[float, number("MPa")]
Strength = Annotated[float, number("MPa", 0, above=True)]
Duration = Annotated[float, number("s", 0, above=True)]
Point = Annotated[list[Length], BeforeValidator(_three)]
Direction = Annotated[Any, AfterValidator(_direction)]
Translation = Annotated[Any, AfterValidator(_translation)]
Directions = Annotated[Any, AfterValidator(_directions)]
Name = Annotated[str, AfterValidator(plain_key)]
# One entry needs no list, so [section] will do for [[section]].
Many = Annotated[list[T], BeforeValidator(_listed)]
Named = Annotated[dict[str, T], BeforeValidator(_named)]


def shorthand(expand: Callable[[Any], Any]) -> Any:
    """For a table that may also be written as one value."""
    return BeforeValidator(lambda given: given if isinstance(given, dict) else expand(given))


def each(key: str, tables: list[T], build: Callable[[T], Any]) -> list[Any]:
    made = []
    for count, table in enumerate(tables, 1):
        with at(f"{key}.{count}"):
            made.append(build(table))
    return made


def given(table: Table, *keys: str) -> list[str]:
    """Those of the keys that the file gives a value."""
    return [
        key for key in keys if key in table.model_fields_set and getattr(table, key) is not None
    ]


def refuse(table: Table, keys: str, reason: str) -> None:
    if extra := given(table, *keys.split()):
        raise InputError(f"{extra[0]} has no effect {reason}; remove it.")
