"""Keeps `results.csv` up to date, and tells the user of each case that ends."""

import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from ..formats import output as files
from ..log import log
from ..reports.page import format_value
from .folder import TABLE
from .table import Row, table_text

ENDED = ("done", "failed", "refused")
# A table of thousands of rows is rewritten less often, so as to take at most this share of the time.
_WRITING_SHARE = 0.05


class Record:
    def __init__(self, folder: Path, rows: Iterable[Row]) -> None:
        self.folder, self._rows = folder, {row.case: row for row in rows}
        self._changed, self._due = True, 0.0

    @property
    def rows(self) -> list[Row]:
        return list(self._rows.values())

    @property
    def counts(self) -> Counter[str]:
        return Counter(row.status for row in self._rows.values())

    def note(self, row: Row) -> None:
        self._rows[row.case], self._changed = row, True
        if row.status in ENDED:
            counts = self.counts
            ended = sum(counts[status] for status in ENDED)
            log.info(f"[{ended}/{len(self._rows)}] {row.case.label}: {_verdict(row)}")

    def save_if_due(self) -> None:
        if self._changed and time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        started = time.monotonic()
        files.write_text(self.folder / TABLE, table_text(self.rows))
        self._changed = False
        self._due = started + (time.monotonic() - started) / _WRITING_SHARE


def _verdict(row: Row) -> str:
    if row.status != "done":
        return f"{row.status}. {row.reason}"
    results, cost = row.part("results"), row.part("performance")
    words = [f"done in {cost['solve_seconds'] + cost['compile_seconds']:.1f} s"]
    words += [
        f"{name} {format_value(results[name])}"
        for name in ("peak_force", "failure_mode")
        if results.get(name) is not None
    ]
    return ", ".join(words + ([] if row.part("quality")["trusted"] else ["not trusted"]))
