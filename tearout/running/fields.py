"""The field time series: one VTU file a frame, and a PVD index that ParaView and PyVista open."""

from collections.abc import Sequence
from pathlib import Path

from explicit import Snapshot

from ..formats.output import FIELD_FOLDER, FIELD_INDEX, replacing, write_text


class FieldSeries:
    def __init__(self, folder: Path, times: Sequence[float] = ()) -> None:
        """`times` are those of the frames that it has already."""
        self._folder, self.times = folder, list(times)

    def add(self, snapshot: Snapshot) -> None:
        if self.times and snapshot.time <= self.times[-1]:
            return
        (self._folder / FIELD_FOLDER).mkdir(exist_ok=True)
        with replacing(self._folder / _frame(len(self.times))) as scratch:
            snapshot.write(scratch)
        self.times.append(snapshot.time)
        lines = [
            '<?xml version="1.0"?>',
            '<VTKFile type="Collection" version="0.1"><Collection>',
            *(f'<DataSet timestep="{t!r}" file="{_frame(k)}"/>' for k, t in enumerate(self.times)),
            "</Collection></VTKFile>\n",
        ]
        write_text(self._folder / FIELD_INDEX, "\n".join(lines))


def _frame(number: int) -> str:
    return f"{FIELD_FOLDER}/frame_{number:04d}.vtu"
