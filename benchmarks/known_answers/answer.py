"""What each problem returns."""

from typing import NamedTuple

import tearout

# For strips in the plane of x and z. A hinge then has 2 / sqrt(3) times a bar's plastic moment.
PLANE_STRAIN = '[[support]]\non = "all"\nfix = "y rx rz"\n'


class Answer(NamedTuple):
    run: tearout.Run
    found: float
    exact: float

    @property
    def error(self) -> float:
        return self.found / self.exact - 1

    @property
    def is_trusted(self) -> bool:
        return bool(self.run.summary["quality"]["trusted"])


def at_peak(run: tearout.Run, exact: float) -> Answer:
    return Answer(run, abs(run.summary["results"]["peak_force"]), exact)


def at_end(run: tearout.Run, column: str, exact: float) -> Answer:
    return Answer(run, float(run.curve[column][-1]), exact)


def probe(name: str, on: str, kind: str, direction: str) -> str:
    return f'[probe.{name}]\non = {on}\n{kind} = "{direction}"\n'


def support(on: str, fix: str = "x y z rx ry rz") -> str:
    return f'[[support]]\non = {on}\nfix = "{fix}"\n'


def symmetry(axis: str, at: float = 0) -> str:
    return f'[[support]]\non = {{ {axis} = {at} }}\nsymmetry = "{axis}"\n'


def shells(thickness: float, on: str = '"all"') -> str:
    return f"[[section]]\non = {on}\nthickness = {thickness}\n"
