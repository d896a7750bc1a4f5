"""What a program can see of Tearout, in the form that `interface.json` has."""

import importlib
import inspect

import typer


def _arguments(function):
    """Each as "name" or "name=default", with "*" before one that only a keyword can give."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        {one.KEYWORD_ONLY: "*", one.VAR_POSITIONAL: "...", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        + one.name
        + ("" if one.default is one.empty else f"={_shown(one.default)}")
        for one in parameters
        if not one.name.startswith("_")
    ]


def _shown(default):
    plain = isinstance(default, int | float | str | None) or default == ()
    return repr(default) if plain else "..."


def python_surface(packages):
    found = {}
    for package in map(importlib.import_module, packages):
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = _arguments(thing) if callable(thing) else []
            for base in thing.__mro__ if inspect.isclass(thing) else ():
                if base.__module__.split(".")[0] not in (*packages, "tearout"):
                    continue
                for member in {**vars(base), **vars(base).get("__annotations__", {})}:
                    if not member.startswith("_"):
                        value = getattr(thing, member, None)
                        found[f"{path}.{member}"] = _arguments(value) if callable(value) else []
    return found


def command_surface(app):
    return {
        name: {flag: _shown(one.default) for one in command.params for flag in one.opts}
        for name, command in typer.main.get_command(app).commands.items()
    }


def scenario_surface(scenarios):
    return {
        name: {key: _shown(field.default) for key, field in kind.model_fields.items()}
        for name, kind in scenarios.items()
    }
