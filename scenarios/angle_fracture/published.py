"""The tests of Kishiki, Kajima and Satsukawa."""

from ..job import Reference
from ..published import Quantity, Specimen, Validation
from .parameters import Parameters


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


def references(angle: Parameters) -> list[Reference]:
    return [
        Reference(label, [(None, one.published["test"][key])])
        for one in VALIDATION.specimens
        if angle.is_specimen(one, "layout", "main_steel")
        for label, key in (
            ("Peak of the test", "peak_force"),
            ("Its yield load", "yield_force"),
        )
    ]
