"""The `tearout` command: its arguments and its exit status."""

import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from explicit import InputError

from ._commands import describe, run, validate
from ._commands.common import Solver, say

app = typer.Typer(
    help="Load steel connections until they break. Units are N, mm, s, MPa and tonnes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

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
Backend = Annotated[
    str, typer.Option(metavar="auto|fused|xla", help="Fused C++ kernels or plain XLA.")
]
Precision = Annotated[int, typer.Option(metavar="64|32", help="Bits of a floating-point number.")]
Column = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="By heading, or by number from 1.")
]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Where the file names none.")]
Device = Annotated[
    str, typer.Option(metavar="auto|cpu|gpu|gpu:N", help="By default a GPU, if any.")
]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="CPU threads; by default all cores.")
]


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"tearout {version('tearout')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


@app.command("list")
def _list(scenario: Name = None) -> None:
    """List the scenarios, or one scenario's parameters."""
    describe.list_scenarios(scenario)


@app.command("run")
def _run(
    target: Target,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    resume: Resume = False,
    backend: Backend = "auto",
    precision: Precision = 64,
    threads: Threads = None,
    device: Device = "auto",
) -> None:
    """Run a model, and write its curve, summary, fields and report."""
    solver = _started(backend, precision, threads, device)
    raise typer.Exit(run.run(target, _parsed(settings), solver, out, overwrite, resume))


@app.command("check")
def _check(
    target: Target,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Build and check a model without running it."""
    Solver().start()
    describe.check(target, _parsed(settings), as_json)


@app.command("validate")
def _validate(
    scenario: Name = None,
    out: Out = None,
    overwrite: Overwrite = False,
    resume: Resume = False,
    studies: Annotated[
        bool, typer.Option(help="Also vary the mesh and the assumed inputs.")
    ] = True,
    backend: Backend = "auto",
    precision: Precision = 64,
    threads: Threads = None,
    device: Device = "auto",
) -> None:
    """Run the published specimens, and print their results beside ours."""
    solver = _started(backend, precision, threads, device)
    raise typer.Exit(validate.validate(scenario, solver, out, overwrite, resume, studies))


@app.command("sweep")
def _sweep(
    target: Target,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B,C", help="A parameter and its values; repeatable."),
    ] = None,
    settings: Settings = None,
    out: Out = None,
    overwrite: Overwrite = False,
    resume: Resume = False,
    backend: Backend = "auto",
    precision: Precision = 64,
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", help="CPU threads of each worker; by default its share."),
    ] = None,
    device: Device = "auto",
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Cases at a time; by default one a core, or one a GPU."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use a Dask cluster, such as tcp://head:8786."),
    ] = None,
    pictures: Annotated[
        bool, typer.Option("--pictures", help="Picture the joint in each case's report.")
    ] = False,
    fields: Annotated[
        bool, typer.Option("--fields", help="Keep each case's field frames, not only the last.")
    ] = False,
) -> None:
    """Run every combination of the values, one row each in results.csv."""
    from ._commands.sweep import sweep
    from ._sweep.plan import Plan
    from ._sweep.work import Order

    plan = Plan.parsed(target, _parsed(settings), vary or [])
    order = Order(plan.source, Solver(backend, precision, threads, device), pictures, fields)
    raise typer.Exit(sweep(plan, order, workers, scheduler, out, overwrite, resume))


@app.command("calibrate")
def _calibrate(
    file: Annotated[Path, typer.Argument(metavar="FIT.toml")],
    out: Out = None,
    overwrite: Overwrite = False,
    resume: Resume = False,
    backend: Backend = "auto",
    precision: Precision = 64,
    threads: Threads = None,
    device: Device = "auto",
) -> None:
    """Fit material, erosion and friction parameters to measured curves."""
    from ._commands.calibrate import calibrate

    raise typer.Exit(
        calibrate(file, _started(backend, precision, threads, device), out, overwrite, resume)
    )


@app.command("curve")
def _curve(
    file: Path,
    x: Column = None,
    y: Column = None,
    x_unit: Unit = None,
    y_unit: Unit = None,
    sheet: Annotated[str | None, typer.Option(help="A sheet or table, by name or number.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as shift_jis or cp1252.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark.")] = None,
    measure: Annotated[str | None, typer.Option(metavar="nominal|true")] = None,
    loading: Annotated[
        bool, typer.Option("--loading", help="Only the part that a fit uses.")
    ] = False,
    zero_force: Annotated[
        bool, typer.Option("--zero-force", help="Take off the force's offset.")
    ] = False,
) -> None:
    """Print a measured curve as it was understood; what was detected goes to stderr."""
    from ._commands.calibrate import curve

    columns = {"x": x, "y": y, "x_unit": x_unit, "y_unit": y_unit}
    options = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "measure": measure}
    curve(file, loading, zero_force, columns | options)


def _started(backend: str, precision: int, threads: int | None, device: str) -> Solver:
    solver = Solver(backend, precision, threads, device)
    solver.start()
    return solver


def _parsed(settings: list[str] | None) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for setting in settings or []:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"--set {setting} is incomplete; write --set NAME=VALUE.")
        if name in parsed:
            raise InputError(f"{name} is set twice; keep one --set for it.")
        parsed[name] = value
    return parsed


def main() -> None:
    try:
        app(prog_name="tearout")
    except InputError as error:
        say(f"Error: {error}", stderr=True)
        sys.exit(2)
    except OSError as error:
        say(
            f"Error: {error}. What was written before it is whole; --resume goes on from there.",
            stderr=True,
        )
        sys.exit(3)
