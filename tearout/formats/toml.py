"""Reads users' TOML files, however their editor saved them, and checks them against a schema."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from explicit import InputError
from explicit.modelling import at, require

from .suggest import suggestion
from .text import decoded
from .toml_repair import repaired

_MOST_BYTES = 20_000_000


def plain_key(key: str) -> str:
    """Keys and names are the same in any letter case, and with spaces or hyphens for underscores."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", key).strip().casefold())


def with_plain_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for key, value in table.items():
        require(plain_key(key) not in plain, f"{key} is given twice, in two spellings; keep one")
        plain[plain_key(key)] = value
    return plain


def dotted_keys(table: Mapping[str, Any], whole: Collection[str] = ()) -> dict[str, Any]:
    """Undoes the nesting that TOML makes of `a.b = 1`, but for tables with a key in `whole`."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value and not any(plain_key(k) in whole for k in value):
            flat |= {f"{key}.{inner}": one for inner, one in dotted_keys(value, whole).items()}
        else:
            flat[key] = value
    return flat


class Table(BaseModel):
    """A table of a file. An unknown key is a mistake."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _any_case(cls, given: Any) -> Any:
        return with_plain_keys(given) if isinstance(given, dict) else given


T = TypeVar("T", bound=Table)


def read_toml(path: Path, schema: type[T], newest_format: int) -> T:
    content = load_toml(path, newest_format)
    with at(path):
        return checked(content, schema)


def load_toml(path: Path, newest_format: int) -> dict[str, Any]:
    try:
        require(
            not path.is_file() or path.stat().st_size < _MOST_BYTES,
            f"{path} is over 20 MB; is it the right file?",
        )
        require(path.is_file() or not path.exists(), f"{path} is not a file.")
        text = decoded(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}). Check the path.") from None
    try:
        content = with_plain_keys(_parsed(text))
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None
    except (ValueError, RecursionError) as error:
        hint = (
            "Put text and sizes with units in double quotes, and write paths with forward slashes."
        )
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
    found = content.get("format", newest_format)
    require(
        any(found in (known, str(known)) for known in range(1, newest_format + 1)),
        f"{path} has format {found!r}, and this Tearout reads up to {newest_format}. Upgrade Tearout.",
    )
    return content


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(repaired(text))


def toml_value(text: str) -> Any:
    """A value from the command line: as TOML reads it if it can, else the text itself."""
    try:
        (value,) = _parsed(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, str | int | float | list | dict) else text


def checked(content: Mapping[str, Any], schema: type[T]) -> T:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        # A misspelt key explains a missing one.
        problem = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        raise InputError(_explain(problem, schema)) from None


def _explain(problem: Any, schema: type[Table]) -> str:
    *above, key = problem["loc"] or ["the file"]
    place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in (*above, key))
    if problem["type"] == "extra_forbidden":
        return f"{place} is not a known key. {_other_keys(key, above, schema)}"
    if problem["type"] == "missing":
        return f"{place} is missing; add it."
    given = problem["input"]
    if problem["type"] == "value_error":
        shown = "" if isinstance(given, dict) else f" is {str(given)[:60]}"
        return f"{place}{shown}: {str(problem['ctx']['error']).rstrip('.')}."
    if problem["type"] in ("model_type", "dict_type"):
        return f"{place} is {str(given)[:60]}: give a table, such as {key} = {{ key = value }}."
    return f"{place} is {str(given)[:60]}: {problem['msg'].lower()}."


def _other_keys(key: str, above: list[Any], schema: type[Table]) -> str:
    table = schema
    for part in above:
        if part in table.model_fields:
            table = next(iter(_tables(table.model_fields[part].annotation)), table)
    if above and key in schema.model_fields:
        return "If it is meant for the whole file, put it above the first [table]."
    return (
        f"{suggestion(key, table.model_fields)}The keys here are: {', '.join(table.model_fields)}."
    )


def _tables(kind: Any) -> list[type[Table]]:
    if isinstance(kind, type) and not get_args(kind) and issubclass(kind, Table):
        return [kind]
    return [table for inner in get_args(kind) for table in _tables(inner)]
