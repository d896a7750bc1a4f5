"""Prints how the verification problems converge: `python -m benchmarks.verification [NAME]...`."""

import sys
from typing import Any

import numpy as np

from . import shell_problems, solid_problems

# The problems, and each element with the argument that asks for it.
_FAMILIES: list[tuple[Any, dict[str, Any]]] = [
    (shell_problems.PROBLEMS, {"quad": False, "triangle": True}),
    (solid_problems.PROBLEMS, {shape: shape for shape in ("hexahedra", "wedges", "tetrahedra")}),
]


def main(names: list[str]) -> None:
    print(
        "| problem | element | divisions | ours over published, worst answer |\n|---|---|---|---|"
    )
    for problems, elements in _FAMILIES:
        for problem, divisions in problems.items():
            for element in elements if problem.__name__ in (names or [problem.__name__]) else ():
                ratios = [problem(n, elements[element]) for n in divisions]
                worst = ", ".join(f"{ratio[np.abs(ratio - 1).argmax()]:.3f}" for ratio in ratios)
                name, counts = problem.__name__.replace("_", " "), ", ".join(map(str, divisions))
                print(f"| {name} | {element} | {counts} | {worst} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
