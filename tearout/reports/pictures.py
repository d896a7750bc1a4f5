"""Pictures of the deformed joint, as PNG bytes."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from explicit import Snapshot
from scenarios.job import View

from ..formats.output import json_text

_TIME_LIMIT = 600


def render(snapshots: Mapping[str, Snapshot], view: View) -> tuple[dict[str, bytes], str | None]:
    """The pictures by caption and, if they could not be drawn, what is missing."""
    with tempfile.TemporaryDirectory() as scratch:
        frames = {caption: Path(scratch, f"{k}.vtu") for k, caption in enumerate(snapshots)}
        for caption, snapshot in snapshots.items():
            snapshot.write(frames[caption])
        program = str(Path(__file__).with_name("render.py"))
        command = [
            sys.executable,
            "-P",
            program,
            json_text(view._asdict()),
            *map(str, frames.values()),
        ]
        try:
            done = subprocess.run(command, capture_output=True, timeout=_TIME_LIMIT)
            if done.returncode == 0:
                return {c: f.with_suffix(".png").read_bytes() for c, f in frames.items()}, None
            last_words = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
            reason = last_words[0][-200:] if last_words else f"exit status {done.returncode}"
        except (OSError, subprocess.TimeoutExpired) as error:
            reason = type(error).__name__
    return {}, (
        f"The report has no pictures of the joint, because PyVista could not render ({reason}). "
        "It needs a display, EGL or OSMesa (on Debian: libegl1 and libgl1-mesa-dri). The field "
        "files are complete."
    )
