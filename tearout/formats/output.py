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
from explicit.modelling import require

FilePath = str | os.PathLike[str]

CURVE, SUMMARY, REPORT = "curve.csv", "summary.json", "report.html"
FIELD_INDEX, FIELD_FOLDER = "fields.pvd", "fields"
CHECKPOINT = "checkpoint.zip"
# The checkpoint goes first, so that it never outlives the frames that it counts on.
RUN_FILES = (CHECKPOINT, CURVE, SUMMARY, REPORT, FIELD_INDEX, f"{FIELD_FOLDER}/frame_*.vtu")
# What a killed run may have been writing.
_SCRATCH = (".*.partial.*", f"{FIELD_FOLDER}/.*.partial.*")


def default_folder(name: str, overwrite: bool, resume: bool) -> Path:
    """A new folder in results/; or the first one there to overwrite, or the last one to resume."""
    names = (Path("results", name if k == 1 else f"{name}-{k}") for k in count(1))
    taken = list(takewhile(Path.exists, names))
    if taken and (overwrite or resume):
        return taken[-1] if resume else taken[0]
    return Path("results", f"{name}-{len(taken) + 1}" if taken else name)


def checked_folder(out: FilePath | None, overwrite: bool, resume: bool) -> Path | None:
    """The folder to write to, if any. It is not touched yet, so that bad input loses nothing."""
    if out is None:
        require(not (overwrite or resume), "overwrite and resume need a folder; name it with out.")
        return None
    folder = Path(out)
    try:
        require(folder.is_dir() or not folder.exists(), f"--out {folder} is a file; name a folder.")
        require(
            overwrite or resume or not (folder.exists() and any(folder.iterdir())),
            f"The folder {folder} is not empty. Name another with --out, or add --overwrite "
            "to replace the results in it, or --resume to go on with them.",
        )
    except OSError as error:
        raise _unwritable(folder, error) from None
    return folder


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


def read_json(path: Path) -> dict[str, Any] | None:
    """None unless the file is there and holds an object."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) else None


def json_text(value: Any) -> str:
    return json.dumps(as_json(value), indent=2, allow_nan=False) + "\n"


def as_json(value: Any) -> Any:
    """As it would be read back from its file."""
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(as_json, value))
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


def read_table(path: Path) -> dict[str, Any]:
    """What `write_table` wrote."""
    try:
        with path.open(encoding="utf-8", newline="") as file:
            names = [name.removeprefix("'") for name in next(csv.reader(file))]
            return dict(zip(names, np.loadtxt(file, delimiter=",", ndmin=2).T, strict=True))
    except (OSError, ValueError, StopIteration):
        raise InputError(f"{path} is missing or damaged. Run it again with --overwrite.") from None
