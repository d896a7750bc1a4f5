"""The cases of a sweep, from the values that it varies."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from explicit.modelling import require

from ..formats.output import as_json

MOST_CASES = 10_000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_LONGEST_NAME = 100


def as_number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def canonical(text: str) -> str:
    """One spelling for each number, so that 16 and 16.0 are the same case."""
    number = as_number(text)
    return text if number is None else repr(number + 0.0).removesuffix(".0")


@dataclass(frozen=True)
class Case:
    """The varied parameters' names and values, as they were typed."""

    pairs: tuple[tuple[str, str], ...]

    @property
    def values(self) -> dict[str, str]:
        return dict(self.pairs)

    @property
    def label(self) -> str:
        return " ".join(f"{name}={value}" for name, value in self.pairs)

    @cached_property
    def folder(self) -> str:
        """It follows from the values alone, so that it stays when a sweep gains other cases."""
        pairs = sorted((name, canonical(value)) for name, value in self.pairs)
        safe = [tuple(re.sub(r"[^A-Za-z0-9._-]", "_", word) for word in pair) for pair in pairs]
        name = "+".join(map("=".join, safe))
        if safe == pairs and len(name) <= _LONGEST_NAME and not name.endswith("."):
            return name
        return f"{name[:_LONGEST_NAME]}~{hashlib.sha256(ascii(pairs).encode()).hexdigest()[:10]}"


@dataclass(frozen=True)
class Plan:
    target: str
    fixed: Mapping[str, str]
    varied: Mapping[str, Sequence[str]]

    @staticmethod
    def of(target: str, settings: Mapping[str, Any], vary: Mapping[str, Iterable[Any]]) -> "Plan":
        require(vary, "There is nothing to vary; add --vary NAME=A,B,C.")
        fixed = {name: _as_typed(value) for name, value in settings.items()}
        varied = {name: _listed(name, values) for name, values in vary.items()}
        for word in itertools.chain(fixed, fixed.values(), varied, *varied.values()):
            require(
                word.isprintable(), f"{word!a} holds a character that cannot be printed; retype it."
            )
        for name in varied:
            require(name not in fixed, f"{name} is in both --set and --vary; keep one of them.")
        count = math.prod(map(len, varied.values()))
        require(
            count <= MOST_CASES,
            f"These values make {count:,} combinations, and a sweep takes {MOST_CASES:,} at most. "
            "Vary fewer values, or split the sweep.",
        )
        return Plan(target, fixed, varied)

    @property
    def source(self) -> str:
        """The target as a worker finds it, whatever its working directory."""
        return str(Path(self.target).absolute()) if Path(self.target).suffix else self.target

    @cached_property
    def cases(self) -> list[Case]:
        combinations = itertools.product(*self.varied.values())
        return [Case(tuple(zip(self.varied, values, strict=True))) for values in combinations]

    def settings(self, values: Mapping[str, str]) -> dict[str, str]:
        return {**self.fixed, **values}


def _listed(name: str, given: Any) -> list[str]:
    many = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values = [*map(_as_typed, itertools.islice(given, MOST_CASES + 1))] if many else []
    require(values, f"{name} is to vary over {given!r}; give a list of its values.")
    seen: set[str] = set()
    for value in values:
        # Folders' names ignore the case of letters on some file systems.
        key = canonical(value).casefold()
        require(key not in seen, f"--vary {name} has {value} twice; give each value once.")
        seen.add(key)
    return values


def _as_typed(value: Any) -> str:
    """A value from Python as it would be typed, which is how a sweep's folder holds it."""
    if isinstance(value, str | Path):
        return str(value)
    return "none" if value is None else _as_toml(as_json(value))


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{json.dumps(k)} = {_as_toml(v)}' for k, v in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, default=str)
