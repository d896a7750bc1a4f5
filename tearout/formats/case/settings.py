"""Fills a case's "$NAME" from its [parameters], and applies --set."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from explicit import InputError
from explicit.modelling import at, require

from ..suggest import suggestion
from ..toml import checked, dotted_keys, plain_key, toml_value, with_plain_keys
from .tables import CaseFile
from .tree import Route, as_written, dotted, mapped, put, route_of, value_at

_REFERENCE = re.compile(r"\s*(-?)\s*\$([\w -]+)")


class Settled(NamedTuple):
    file: CaseFile
    # How many values each parameter fills.
    uses: Counter[str]
    # The settings as they were understood.
    settings: dict[str, Any]


# They carry a parameter's name through the check, so that a fit can find its values afterwards.
_MARKED = {kind: type(kind.__name__, (kind,), {}) for kind in (int, float, str)}


def settled(content: dict[str, Any], given: Mapping[str, Any]) -> Settled:
    parameters = content.get("parameters", {})
    require(
        isinstance(parameters, dict), "parameters must be a table: [parameters], then NAME = VALUE."
    )
    with at("parameters"):
        parameters = with_plain_keys(parameters)
    settings = {name: _value(value) for name, value in dotted_keys(given).items()}
    names = {name: plain_key(name).removeprefix("parameters.") for name in settings}
    own = {name: key for name, key in names.items() if key in parameters}
    require(len(set(own.values())) == len(own), f"{' and '.join(own)} set one parameter twice.")
    parameters |= {key: settings[name] for name, key in own.items()}

    uses = Counter[str]()
    fill = partial(_filled, parameters, uses)
    file = checked(mapped(content, fill) | {"parameters": parameters}, CaseFile)
    routes = {name: route_of(name, file) for name in settings if name not in own}
    if routes:
        written = as_written(file)
        for name, route in sorted(routes.items(), key=lambda item: len(item[1])):
            twins = [other for other in routes if routes[other] == route]
            require(len(twins) == 1, f"{' and '.join(twins)} both set {dotted(route)}; keep one.")
            require(route[0] not in ("format", "parameters"), f"{name} cannot be set.")
            if parameter := getattr(value_at(file, route), "parameter", None):
                uses[parameter] -= 1
            with at(name):
                put(written, route, mapped(settings[name], fill, route))
        file = checked(written, CaseFile)
    for name, key in own.items():
        require(uses[key], f'setting {name} changes nothing, since no value is "${key}".')
    for name, route in routes.items():
        value = value_at(file, route)
        settings[name] = float(value) if isinstance(value, float) else settings[name]
    return Settled(file, uses, settings)


def _value(given: Any) -> Any:
    if isinstance(given, np.generic | np.ndarray | tuple):
        return np.asarray(given).tolist()
    if not isinstance(given, str):
        return given
    return None if plain_key(given) == "none" else toml_value(given)


def _filled(parameters: dict[str, Any], uses: Counter[str], route: Route, value: Any) -> Any:
    if not isinstance(value, str) or route[0] in ("parameters", "title"):
        return value
    if not (found := _REFERENCE.fullmatch(value)):
        require(
            not value.lstrip("- ").startswith("$"),
            f'{dotted(route)} is {value}: give "$NAME" or "-$NAME". There is no arithmetic.',
        )
        return value
    name = plain_key(found[2])
    if name not in parameters:
        raise InputError(
            f"{dotted(route)} is {value}, which is not under [parameters]. "
            f"{suggestion(name, parameters) or 'Add it there.'}".strip()
        )
    uses[name] += 1
    value = parameters[name]
    if found[1]:
        text = str(value).strip()
        return text[1:] if text.startswith("-") else f"-{text.removeprefix('+')}"
    if type(value) in _MARKED:
        value = _MARKED[type(value)](value)
        value.parameter = name
    return value
