"""The specimens of Yamanishi, Takamatsu and Tamai (2009), who give a model but no figures."""

from typing import Any

from ..job import Reference
from ..published import Quantity, Specimen, Validation
from .parameters import Parameters
from .simple_model import AUTHORS_GIVE


def _specimen(name: str, **settings: Any) -> Specimen:
    return Specimen(name, settings, {})


VALIDATION = Validation(
    quantities=[
        Quantity("peak_force", "peak, kN·m", 1e-6, 1),
        Quantity("peak_under_tension", "peak under tension, kN·m", 1e-6, 1),
        Quantity("absorbed_energy", "energy, kJ", 1e-6),
        Quantity("give", "R"),
        Quantity("max_uplift", "uplift, mm"),
        Quantity("pinching", "pinching"),
    ],
    specimens=[
        _specimen("4 anchors"),
        _specimen("8 anchors", layout=8),
        _specimen("8 anchors, more tension", layout=8, axial_per_rotation=7.6e6),
        _specimen("6 anchors", layout=6),
    ],
    studies=[{"wedges": False}, {"row_distance": 140}, {"mesh_size": 16}, {"slowdown": 2}],
)


def references(base: Parameters) -> list[Reference]:
    loops = list(zip(*base.simple.loops(base.amplitudes, AUTHORS_GIVE), strict=True))
    return [Reference("Simple model, with wedges (Yamanishi et al., 2009)", loops, line=True)]
