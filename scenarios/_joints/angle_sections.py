"""The angles, bolts and tests of Kishiki, Kajima and Satsukawa."""

from typing import NamedTuple

from .._scenario import Quantity, Specimen, Validation

WASHER_THICKNESS = 4.5


class Section(NamedTuple):
    leg: float
    thickness: float
    root_fillet: float
    yield_stress: float
    tensile_strength: float
    bolt: float
    hole: float
    preload: float
    end_distance: float
    pitch: float


SECTIONS = {
    "L65x6": Section(65, 6, 8.5, 322, 415, 16, 18, 117e3, 40, 60),
    "L75x6": Section(75, 6, 8.5, 309, 434, 16, 18, 117e3, 40, 60),
    "L90x7": Section(90, 7, 10, 325, 455, 20, 22, 182e3, 50, 70),
}


def _specimen(
    name: str, section: str, distance: float | None, yields: float, peak: float, mode: str
) -> Specimen:
    test = {"peak_force": peak * 1e3, "yield_force": yields * 1e3, "failure_mode": mode}
    return Specimen(name, {"section": section, "retrofit_distance": distance}, {"test": test})


VALIDATION = Validation(
    quantities=[
        Quantity("peak_force", "peak, kN", 1e-3, 0),
        Quantity("yield_force", "yield, kN", 1e-3, 0),
        Quantity("failure_mode", "mode"),
    ],
    specimens=[
        _specimen("III75_3", "L75x6", None, 189, 279, "E"),
        _specimen("III75_3_+60", "L75x6", 60, 194, 322, "EJ"),
        _specimen("III75_3_+120", "L75x6", 120, 206, 345, "J"),
        _specimen("III65_3", "L65x6", None, 153, 243, "E"),
        _specimen("III65_3_+120", "L65x6", 120, 173, 282, "J"),
    ],
    studies=[
        *({"retrofit_distance": distance} for distance in (30, 90, 150)),
        {"section": "L90x7"},
        {"mesh_size": 4.5},
        {"mesh_size": 4.5, "friction": 0.45},
        {"mesh_size": 4.5, "retrofit_distance": 60, "second_joint_bolt": "ahead"},
    ],
)
