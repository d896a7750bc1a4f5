"""`python -m benchmarks.known_answers [NAME]...` prints the table of docs/verification.md."""

import inspect
import sys

from . import buckling, collapse, friction, impact, joints

TOLERANCE = 0.05
PROBLEMS = {
    name: function
    for module in (collapse, buckling, impact, friction, joints)
    for name, function in vars(module).items()
    if inspect.isfunction(function) and function.__module__ == module.__name__ and name[0] != "_"
}


def main(names: list[str]) -> int:
    """Fails if a wrong answer is trusted."""
    print("| model | exact | error | trusted |\n|---|---|---|---|")
    misleading = 0
    for name in names or PROBLEMS:
        answer, title = PROBLEMS[name](), (PROBLEMS[name].__doc__ or name).splitlines()[0]
        trusted = "yes" if answer.is_trusted else "no"
        print(f"| {title} | {answer.exact:.4g} | {answer.error:+.1%} | {trusted} |", flush=True)
        misleading += answer.is_trusted and not abs(answer.error) <= TOLERANCE
    return int(misleading > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
