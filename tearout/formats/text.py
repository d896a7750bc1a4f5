"""Text files and their names, however an editor or another system wrote them."""

import os
from contextlib import suppress
from pathlib import Path

from calibration.encodings import wide_encoding


def decoded(data: bytes) -> str:
    """With plain line feeds, and without a byte-order mark or an end-of-file mark."""
    if wide := wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        text = "".join(map(_line, data.splitlines(keepends=True)))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def _line(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Such bytes are mostly in comments. In a name they lead to an error that shows it.
        return data.decode("cp1252", errors="replace")


def located(folder: Path, name: str) -> Path:
    """A file that another names. As on Windows, slashes and letter case may be either way."""
    if os.path.exists(folder / name):
        return folder / name
    path = folder / name.strip().replace("\\", "/")
    with suppress(OSError, ValueError):
        alike = [one for one in path.parent.iterdir() if one.name.lower() == path.name.lower()]
        if len(alike) == 1:
            return alike[0]
    return path
