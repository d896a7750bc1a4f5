"""Reads users' TOML files, however their editor saved them, and checks them against a schema."""

import codecs
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from explicit import InputError
from explicit._errors import require

from ._suggest import suggestion

_MOST_BYTES = 20_000_000


class Table(BaseModel):
    """A table of a file. An unknown key is a mistake."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


T = TypeVar("T", bound=Table)


def read_toml(path: Path, schema: type[T], newest_format: int) -> T:
    try:
        require(
            not path.is_file() or path.stat().st_size < _MOST_BYTES,
            f"{path} is over 20 MB; is it the right file?",
        )
        require(path.is_file() or not path.exists(), f"{path} is not a file.")
        content = tomllib.loads(_decode(path.read_bytes()))
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}). Check the path.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "Put text in double quotes, and write paths with forward slashes."
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
    found = content.get("format", newest_format)
    require(
        found in range(1, newest_format + 1),
        f"{path} has format {found!r}, and this Tearout reads up to {newest_format}. Upgrade Tearout.",
    )
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error.errors()[0], schema)}") from None


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            # Such bytes are mostly in comments. In a name they lead to an error that shows it.
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _explain(problem: Any, schema: type[Table]) -> str:
    place = ".".join(str(part + 1 if isinstance(part, int) else part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        hint = suggestion(str(problem["loc"][-1]), _keys(schema)).strip()
        return f"{place} is not a known key. {hint or 'Remove it.'}"
    if problem["type"] == "missing":
        return f"{place} is missing; add it."
    return f"{place} is {str(problem['input'])[:60]}: {problem['msg'].lower()}."


def _keys(kind: Any) -> list[str]:
    if isinstance(kind, type) and issubclass(kind, Table):
        fields = kind.model_fields
        return [*fields, *(key for field in fields.values() for key in _keys(field.annotation))]
    return [key for inner in get_args(kind) for key in _keys(inner)]
