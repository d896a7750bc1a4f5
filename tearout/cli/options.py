"""The options that several commands share, and the parsing of --set and --vary."""

import csv
from pathlib import Path
from typing import Annotated

import typer

from explicit import InputError
from explicit.modelling import require

Target = Annotated[
    str,
    typer.Argument(
        metavar="TARGET", help="A scenario's name, a case file (.toml) or an Abaqus deck (.inp)."
    ),
]
Name = Annotated[str | None, typer.Argument(metavar="[SCENARIO]")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter; repeatable."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write; by default a new folder in results/."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace earlier results in the folder.")
]
Resume = Annotated[
    bool, typer.Option("--resume", help="Go on from where the folder's work stopped.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Backend = Annotated[
    str, typer.Option(metavar="auto|fused|cuda|xla", help="C++ kernels, CUDA kernels or plain XLA.")
]
Precision = Annotated[int, typer.Option(metavar="64|32", help="Bits of a floating-point number.")]
Column = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="By heading, or by number from 1.")
]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Where the file names none.")]
Device = Annotated[
    str, typer.Option(metavar="auto|cpu|gpu|gpu:N", help="By default the faster for the model.")
]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="CPU threads; by default all cores.")
]


def parsed_settings(settings: list[str] | None) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for setting in settings or []:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"--set {setting} is incomplete; write --set NAME=VALUE.")
        if name in parsed:
            raise InputError(f"{name} is set twice; keep one --set for it.")
        parsed[name] = value
    return parsed


def parsed_variations(options: list[str] | None) -> dict[str, list[str]]:
    varied: dict[str, list[str]] = {}
    for option in options or []:
        require(
            option.isprintable(), f"{option!a} holds a character that cannot be printed; retype it."
        )
        name, _, listed = (part.strip() for part in option.partition("="))
        require(name and listed, f"--vary {option} is incomplete; write --vary NAME=A,B,C.")
        try:
            values = next(csv.reader([listed], skipinitialspace=True, strict=True))
        except csv.Error:
            raise InputError(
                f'--vary {option} has a stray quote; quote whole values, as in {name}="1,2","1,3".'
            ) from None
        require(name not in varied, f"{name} is varied twice; give its values in one --vary.")
        varied[name] = [value.strip() for value in values]
        require(all(varied[name]), f"--vary {option} has an empty value; remove the extra comma.")
    return varied
