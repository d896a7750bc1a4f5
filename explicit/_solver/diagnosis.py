"""Tells a failed run from a sound one, and says where and why it failed."""

import numpy as np

from .result import Result
from .snapshot import Snapshot

# A stable run cannot make energy. This much, against all that was put in, is an instability.
_ENERGY_GAIN = 1.0


def has_gained_energy(result: Result) -> bool:
    history = result.history
    gain = history["energy_imbalance"][-1]
    if gain <= 0:
        return False
    supplied = (
        history["kinetic_energy"][0] + history["external_work"] + history["mass_scaling_work"]
    )
    return not gain <= _ENERGY_GAIN * supplied.max() + 1e-12


def explain(result: Result) -> str:
    snapshot = result.snapshot
    collapsed = np.flatnonzero(snapshot.integrity < 0)
    if collapsed.size:
        others = f", and {collapsed.size - 1} more with it" if collapsed.size > 1 else ""
        return (
            f"{_place(snapshot, collapsed[0])} collapsed or turned inside out at "
            f"t = {snapshot.time:.4g} s{others}. Load more slowly, let the element erode at a lower "
            "strain, or improve the mesh there."
        )
    speed = np.nan_to_num(np.abs(snapshot.velocity).max(1), nan=np.inf)
    fastest = np.concatenate([speed[cells].max(1) for _, cells in snapshot.cells]).argmax()
    return (
        f"The run went unstable at t = {snapshot.time:.4g} s; {_place(snapshot, fastest).lower()} "
        "moves fastest. Load more slowly, and check the units and the contact there."
    )


def _place(snapshot: Snapshot, element: np.integer) -> str:
    centre = snapshot.points[snapshot.element_nodes(int(element))].mean(0)
    return f"Element {element}, first at ({', '.join(f'{x:.4g}' for x in centre.round(9))}),"
