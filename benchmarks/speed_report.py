"""Timed runs as a Markdown table."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from .measurement import Measurement

# Solvers differ in their hourglass control, bulk viscosity and contact, but by no more than this.
SAME_ANSWER = 0.03


class Run(NamedTuple):
    case: str
    solver: str
    threads: int


_HEADINGS = (
    "case",
    "solver",
    "threads",
    "steps",
    "ns per element-step",
    "spread",
    "times the first",
    "seconds to the end",
    "times the first",
    "gain from threads",
    "answers",
    "same answer",
)
_LEGEND = f"""\
Times are medians over the rounds, of stepping only; the spread is their range over their median.
"The first" is the first solver of the same case and threads. The gain from threads is over one
thread. Answers differ from the first's by the given shares of their total, and count as the same
within {100 * SAME_ANSWER:.0f} %."""


def report(rounds: Mapping[Run, Sequence[Measurement]]) -> str:
    typical = {
        run: each[0]._replace(seconds=median(one.seconds for one in each))
        for run, each in rounds.items()
    }
    rows: list[Sequence[str]] = [_HEADINGS, ["---"] * len(_HEADINGS)]
    for run, own in typical.items():
        first = next(
            typical[other]
            for other in typical
            if (other.case, other.threads) == (run.case, run.threads)
        )
        serial = typical.get(run._replace(threads=1)) if run.threads > 1 else None
        seconds = [one.seconds for one in rounds[run]]
        rows.append(
            [
                f"{run.case} ({own.elements:,})",
                run.solver,
                str(run.threads),
                f"{own.steps:,}",
                f"{own.nanoseconds:,.{0 if own.nanoseconds >= 10 else 2}f}",
                f"{100 * (max(seconds) - min(seconds)) / own.seconds:.0f} %",
                f"{own.nanoseconds / first.nanoseconds:.2f}",
                f"{own.seconds:.3g}",
                f"{own.seconds / first.seconds:.2f}",
                f"{serial.seconds / own.seconds:.2f}" if serial else "",
                ", ".join(f"{name} {value:,.0f}" for name, value in own.answers.items()),
                "" if own is first else _agreement(own, first),
            ]
        )
    return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), "", _LEGEND])


def _agreement(own: Measurement, first: Measurement) -> str:
    # Over the total, since what is left of a motion is a small difference of large energies.
    total = sum(first.answers.values())
    gaps = [(own.answers[name] - value) / total for name, value in first.answers.items()]
    verdict = "yes" if all(abs(gap) <= SAME_ANSWER for gap in gaps) else "**no**"
    return f"{verdict} ({', '.join(f'{100 * gap:+.1f} %' for gap in gaps)})"
