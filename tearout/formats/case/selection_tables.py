"""How a case file says where: a group's name, a geometric selection, or a list of these."""

from typing import Annotated, Any

from pydantic import Field, WrapValidator, model_validator

from explicit.modelling import require

from ..toml import plain_key
from .values import CaseTable, Length, Many, Point, Size, Translation, given, shorthand


def _or_an_end(value: Any, as_length: Any) -> Any:
    if isinstance(value, str) and plain_key(value) in ("min", "max"):
        return plain_key(value)
    return as_length(value)


# One coordinate or a range of them. "min" and "max" stand for the group's ends.
_Span = Annotated[
    Many[Annotated[Length, WrapValidator(_or_an_end)]], Field(min_length=1, max_length=2)
]


def _group(name: Any) -> Any:
    require(
        isinstance(name, str | int) and not isinstance(name, bool),
        'give a group\'s name, or a selection such as { x = "max" }',
    )
    return {"group": name}


class Selection(CaseTable):
    """The nodes that meet all of its conditions."""

    group: str | None = None
    x: _Span | None = None
    y: _Span | None = None
    z: _Span | None = None
    point: Point | None = None
    normal: Translation | None = None
    axis: Translation | None = None
    radius: Size | None = None
    near: Point | None = None
    without: Many[str] = Field(default_factory=list)
    tolerance: Size | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> "Selection":
        shape = set(given(self, "point", "normal", "axis", "radius"))
        require(
            shape in (set(), {"point", "normal"}, {"point", "axis", "radius"}, {"point", "radius"}),
            "give point and normal for a plane; point, axis and radius for a cylinder; or point "
            "and radius for a ball",
        )
        require(self.model_fields_set - {"tolerance"}, "name a group, or give a coordinate")
        return self


Where = Annotated[Many[Annotated[Selection, shorthand(_group)]], Field(min_length=1)]
