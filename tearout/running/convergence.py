"""`--verify`: runs a slower and a finer twin, to see how much the peak depends on either."""

from collections.abc import Mapping
from typing import Any

from explicit import InputError

from ..formats.toml import plain_key
from ..log import log
from .execution import Progress, execute
from .solver import Prepared, Solver
from .summary import INTERRUPTED

CHANGE_LIMIT = 0.05
_SLOWER, _FINER = 2.0, 0.7


def verify(
    summary: dict[str, Any],
    prepared: Prepared,
    solver: Solver,
    settings: Mapping[str, Any],
    progress: Progress | None,
) -> None:
    """Adds `convergence` to the summary, and any change over the limit to its verdict."""
    job, quality = prepared.job, summary["quality"]
    twins: dict[str, tuple[str, float, str] | str] = {
        "slowdown": ("slowdown", _SLOWER * prepared.parameters.get("slowdown", 1.0), "Raise"),
        "mesh": ("mesh_size", _FINER * job.mesh_size, "Lower")
        if job.mesh_size
        else "the mesh is your own",
    }
    if job.quasi_static is False:
        twins["slowdown"] = "the run is dynamic"
    summary["convergence"] = dict.fromkeys(twins)
    for key, twin in twins.items():
        if isinstance(twin, str):
            log.info(f"There is no twin for convergence.{key}, since {twin}.")
            continue
        name, value, verb = twin
        log.info(f"Running the twin with {name} = {value:g}.")
        others = {one: given for one, given in settings.items() if plain_key(one) != name}
        try:
            found = execute(
                solver.prepare(prepared.target, others | {name: value}), None, progress
            )[0]
        except InputError as error:
            found = {"status": "refused", "quality": {"warnings": [str(error)]}}
        if found["status"] == "interrupted":
            summary["status"], quality["trusted"] = "interrupted", False
            quality["warnings"].insert(0, INTERRUPTED)
            return
        if found["status"] != "done":
            reason = found["quality"]["warnings"][0]
            quality["warnings"].append(f"The twin with {name} = {value:g} gave no peak. {reason}")
            continue
        # Without a curve, the greatest displacement is the result.
        measure = "peak_force" if job.has_force else "max_displacement"
        own = summary["results"][measure]
        change = summary["convergence"][key] = found["results"][measure] / own - 1 if own else None
        if change is not None and abs(change) > CHANGE_LIMIT:
            quality["trusted"] = False
            quality["warnings"].insert(
                0,
                f"With {name} = {value:g}, {measure} changes by {change:+.1%}, over the limit of "
                f"{CHANGE_LIMIT:.0%}. {verb} {name} until it settles.",
            )
