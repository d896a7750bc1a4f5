"""What a joint offers: checked parameters, a job built from them, and published specimens."""

import dataclasses
import math
import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from explicit import InputError, Material
from explicit._errors import require

from ._job import Job
from ._material_file import read_material
from ._suggest import suggestion
from ._toml import plain_key, with_plain_keys
from ._units import in_unit

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def parameter(default: Any, unit: str, description: str, **bounds: float) -> Any:
    """A scenario's field; `bounds` are pydantic's gt, ge, lt and le."""
    return Field(default, description=description, json_schema_extra={"unit": unit}, **bounds)  # type: ignore[call-overload]


def size(default: float | None, description: str) -> Any:
    return parameter(default, "mm", description, gt=0, le=100_000)


class Quantity(NamedTuple):
    """A column of a validation table: a key of the results, and how to show it."""

    key: str
    heading: str
    scale: float = 1.0
    digits: int = 2


class Specimen(NamedTuple):
    name: str
    settings: Mapping[str, Any]
    # Results by source. The first source is the one that errors are taken against.
    published: Mapping[str, Mapping[str, Any]]


class Validation(NamedTuple):
    quantities: Sequence[Quantity]
    specimens: Sequence[Specimen]
    # Settings to compare with the defaults, one change at a time.
    studies: Sequence[Mapping[str, Any]] = ()
    # Cases of a published parameter study, compared on the one result that each gives.
    series: Sequence[Specimen] = ()


class Fittable(NamedTuple):
    value: Any
    least: float = -math.inf
    most: float = math.inf
    unit: str = ""


class Parameters(BaseModel):
    """Checked values, from which materials and friction laws follow."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True
    )

    name: ClassVar[str]
    # What a fit may vary: the parameters of the main steel, and those of erosion and friction.
    steel_parameters: ClassVar[tuple[str, ...]] = ()
    other_fittable: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def laws(self) -> list[Any]:
        """The materials and friction laws, the main steel first. JAX may trace the fittable values."""

    def fittable(self) -> dict[str, Fittable]:
        fields = type(self).model_fields
        return {
            name: Fittable(getattr(self, name), *limits_of(fields[name]), unit_of(fields[name]))
            for name in (*self.steel_parameters, *self.other_fittable)
        }

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Unchecked, for a fit. Values that it cannot fit are another experiment's."""
        own = self.fittable()
        return self.model_copy(update={name: v for name, v in values.items() if name in own})

    def described(self) -> dict[str, Any]:
        return self.model_dump()

    @classmethod
    def with_settings(cls, settings: Mapping[str, Any]) -> Self:
        settings = with_plain_keys(settings)
        for name in settings:
            if name not in cls.model_fields:
                raise InputError(
                    f"{cls.name} has no parameter {name!r}. {suggestion(name, cls.model_fields)}"
                    f"Its parameters are: {', '.join(cls.model_fields)}."
                )
        values = {
            name: _understood(name, v, cls.model_fields[name]) for name, v in settings.items()
        }
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            names = dict.fromkeys(str(problem["loc"][0]) for problem in error.errors())
            problems = [
                f"{name} is {settings[name]}; give {allowed_values(cls.model_fields[name])}."
                for name in names
            ]
            raise InputError(" ".join(problems)) from None


class Scenario(Parameters):
    description: ClassVar[str]
    validation: ClassVar[Validation]
    # Whether its curve is a force against a rising displacement.
    is_monotonic: ClassVar[bool] = True

    slowdown: float = parameter(1.0, "", "multiplies the duration of loading", gt=0, le=10_000)
    material: str | None = parameter(None, "", "file of a fitted steel, in place of the main one")

    @abstractmethod
    def estimated_elements(self) -> float:
        """Known before meshing, so that a mesh too large for memory is refused at once."""

    @abstractmethod
    def job(self) -> Job:
        """Raises InputError for impossible geometry."""

    def fittable(self) -> dict[str, Fittable]:
        hidden = self.steel_parameters if self.material else ()
        return {name: one for name, one in super().fittable().items() if name not in hidden}

    def or_from_file(self, steel: Material) -> Material:
        """The `material` file's steel if there is one, but with this one's name and erosion."""
        if self.material is None:
            return steel
        for name in self.model_fields_set.intersection(self.steel_parameters):
            require(
                getattr(self, name) == type(self).model_fields[name].default,
                f"{name} has no effect beside a material file; set only one of them.",
            )
        return dataclasses.replace(
            read_material(Path(self.material)), erosion=steel.erosion, name=steel.name
        )

    def is_specimen(self, specimen: Specimen, *keys: str) -> bool:
        """Whether these parameters have the specimen's values."""
        other = self.with_settings(specimen.settings)
        return self.material is None and all(
            getattr(self, key) == getattr(other, key) for key in keys
        )


def _understood(name: str, value: Any, field: FieldInfo) -> Any:
    """Text as the parameter's kind of value: none, a choice in any letter case, or a size."""
    if not isinstance(value, str):
        return value
    if plain_key(value) == "none":
        return None
    kinds = (field.annotation, *get_args(field.annotation))
    choices = [one for kind in kinds if get_origin(kind) is Literal for one in get_args(kind)]
    if float not in kinds or not re.match(r"\W*\d", value):
        return next((one for one in choices if plain_key(str(one)) == plain_key(value)), value)
    try:
        return in_unit(value, unit_of(field))
    except InputError as error:
        raise InputError(f"{name} is {value}: {error}.") from None


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra["unit"]) if isinstance(extra, dict) else ""


def limits_of(field: FieldInfo) -> tuple[float, float]:
    bounds = {
        key: getattr(bound, key)
        for bound in field.metadata
        for key in _BOUNDS
        if hasattr(bound, key)
    }
    above = math.nextafter(bounds["gt"], math.inf) if "gt" in bounds else -math.inf
    return bounds.get("ge", above), bounds.get("le", math.inf)


def allowed_values(field: FieldInfo) -> str:
    kinds = (field.annotation, *get_args(field.annotation))
    for kind in kinds:
        if get_origin(kind) is Literal:
            return "one of " + ", ".join(map(str, get_args(kind)))
    if bool in kinds:
        return "true or false"
    if get_origin(field.annotation) is tuple:
        return "numbers with commas between them"
    if str in kinds:
        return "a path"
    limits = [
        f"{words} {getattr(bound, key):g}"
        for bound in field.metadata
        for key, words in _BOUNDS.items()
        if hasattr(bound, key)
    ]
    noun = "a whole number" if int in kinds else "a number"
    return f"{noun} {' and '.join(limits)}".rstrip()
