"""What a user may set, the laws that follow from it, and its checks."""

from typing import Any, ClassVar, Literal

import numpy as np

import explicit as ex
from contact import Friction
from explicit.modelling import require

from ..meshing.grid import Floats
from ..scenario import PacedScenario, parameter, size
from ..steel.structural import STEELS, TOUGHNESS, YOUNG, Steel


class Parameters(PacedScenario):
    steel_parameters: ClassVar[tuple[str, ...]] = Steel._fields[:4]
    other_fittable: ClassVar[tuple[str, ...]] = ("erosion_strain", "friction")

    steel: Literal["SS400", "SM490", "SA440", "H-SA700"] = parameter("SS400", "", "of the plate")
    thickness: float = size(9.1, "of the plate")
    width: float = size(140, "of the plate")
    hole_diameter: float = parameter(18, "mm", "of the holes", gt=0, le=60)
    bolt_diameter: float = size(16, "of the rigid bolts")
    end_distance: float = size(48, "from the first hole's centre to the end")
    bolts: int = parameter(1, "", "in line with the load", ge=1, le=2)
    pitch: float = size(40, "between two bolts")
    friction: float = parameter(0.25, "", "between bolt and hole", ge=0, le=2)
    mesh_size: float = size(0.9, "of the elements round the holes; half that for a short end")
    stop_at: float | None = size(None, "displacement at which to stop; none runs past the peak")
    nominal_diameter: float | None = size(None, "for the formulas and α; none for bolt_diameter")
    bolt_yield_stress: float = parameter(900, "MPa", "for the design formula only (assumed)", gt=0)
    erosion_strain: float | None = parameter(
        None,
        "",
        "fracture strain outside compression; none derives it from the steel",
        gt=0,
        le=100,
    )
    yield_stress: float | None = parameter(None, "MPa", "in place of the steel's", ge=50, le=2500)
    tensile_strength: float | None = parameter(
        None, "MPa", "nominal, in place of the steel's", ge=50, le=3000
    )
    uniform_elongation: float | None = parameter(None, "", "in place of the steel's", ge=0.01, le=1)
    plateau: float | None = parameter(
        None, "", "plastic strain where hardening starts, in place of the steel's", ge=0, le=0.1
    )

    @property
    def main_steel(self) -> Steel:
        own = {key: getattr(self, key) for key in self.steel_parameters}
        return STEELS[self.steel]._replace(**{k: v for k, v in own.items() if v is not None})

    @property
    def nominal(self) -> float:
        return self.nominal_diameter or self.bolt_diameter

    @property
    def fracture_strain(self) -> Any:
        given = self.erosion_strain
        return self.main_steel.strain_after_work(TOUGHNESS) if given is None else given

    @property
    def hole_places(self) -> Floats:
        return self.pitch * np.arange(self.bolts, dtype=float)

    def laws(self) -> list[Any]:
        strain = self.fracture_strain
        erosion = ex.Erosion(strain, strain / 5, compression_cutoff=-1 / 3)
        steel = ex.Material(self.main_steel.hardening(), YOUNG, erosion=erosion)
        return [self.or_from_file(steel), Friction(self.friction)]

    def check(self) -> None:
        self.main_steel.check()
        require(
            self.bolt_diameter <= self.hole_diameter,
            f"A bolt of {self.bolt_diameter:g} mm does not fit its hole. Raise hole_diameter.",
        )
        require(
            self.mesh_size <= self.bolt_diameter / 3,
            "The mesh is too coarse to follow the bolt. Keep mesh_size under a third of bolt_diameter.",
        )
        rooms = {"end_distance": self.end_distance, "width": self.width / 2}
        for name, room in (rooms | {"pitch": self.pitch / 2} if self.bolts > 1 else rooms).items():
            left = room - self.hole_diameter / 2
            require(
                left >= self.mesh_size,
                f"{name} leaves {left:.3g} mm of steel beside a hole, under one element. "
                f"Raise {name}, or lower hole_diameter or mesh_size.",
            )
