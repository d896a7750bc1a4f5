"""Prints how the verification problems converge: `python -m benchmarks.verification`."""

import numpy as np

from . import shell_problems


def main() -> None:
    print(
        "| problem | element | divisions | ours over published, worst answer |\n|---|---|---|---|"
    )
    for problem, divisions in shell_problems.PROBLEMS.items():
        for element in ("quad", "triangle"):
            ratios = [problem(n, element == "triangle") for n in divisions]
            worst = ", ".join(f"{ratio[np.abs(ratio - 1).argmax()]:.3f}" for ratio in ratios)
            name, counts = problem.__name__.replace("_", " "), ", ".join(map(str, divisions))
            print(f"| {name} | {element} | {counts} | {worst} |", flush=True)


if __name__ == "__main__":
    main()
