"""Results folders, and files that are whole or absent, never half written."""

import csv
import io
import json
import math
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from explicit import InputError

CURVE, SUMMARY, REPORT = "curve.csv", "summary.json", "report.html"
FIELD_INDEX, FIELD_FOLDER = "fields.pvd", "fields"
CHECKPOINT = "checkpoint.zip"
# The checkpoint goes first, so that it never outlives the frames that it counts on.
RUN_FILES = (CHECKPOINT, CURVE, SUMMARY, REPORT, FIELD_INDEX, f"{FIELD_FOLDER}/frame_*.vtu")
# What a killed run may have been writing.
_SCRATCH = (".*.partial.*", f"{FIELD_FOLDER}/.*.partial.*")


def choose_folder(given: Path | None, name: str, overwrite: bool, resume: bool = False) -> Path:
    """The folder to write to. It is not touched yet, so that bad input loses nothing."""
    if given is None:
        names = (Path("results", name if k == 1 else f"{name}-{k}") for k in count(1))
        taken = list(takewhile(Path.exists, names))
        if taken and (overwrite or resume):
            return taken[-1] if resume else taken[0]
        return Path("results", f"{name}-{len(taken) + 1}" if taken else name)
    try:
        if given.exists() and not given.is_dir():
            raise InputError(f"--out {given} is a file; name a folder.")
        if given.exists() and any(given.iterdir()) and not (overwrite or resume):
            raise InputError(
                f"The folder {given} is not empty. Name another with --out, or add --overwrite "
                "to replace the results in it, or --resume to go on with them."
            )
    except OSError as error:
        raise _unwritable(given, error) from None
    return given


def open_folder(folder: Path, stale: Sequence[str]) -> None:
    """Make the folder and remove the earlier results that match `stale`; other files stay."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(folder / ".writable") as probe:
            probe.touch()
        for path in [
            found for pattern in (".writable", *stale, *_SCRATCH) for found in folder.glob(pattern)
        ]:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {folder} ({error.strerror}). Name another with --out.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch path, which takes the place of `path` once it is written."""
    scratch = path.with_name(f".{path.stem}.partial{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, value: Any) -> None:
    write_text(path, json_text(value))


def json_text(value: Any) -> str:
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_cell(text: str) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def table_text(columns: Mapping[str, Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(as_cell, columns))
    np.savetxt(text, np.column_stack(list(columns.values())) + 0.0, fmt="%.10g", delimiter=",")
    return text.getvalue()


def write_table(path: Path, columns: Mapping[str, Any]) -> None:
    write_text(path, table_text(columns))
