"""What a user may set, the laws that follow from it, and its checks."""

from explicit.modelling import require

from ..deck_sheet import DeckSheet
from ..scenario import parameter, size

# Within this distance of each end the sheet lies on a beam, and its mesh is fine.
END_ZONE = 100.0


class Parameters(DeckSheet):
    thickness: float = size(1.0, "of the sheet")
    width: float = size(600, "between the outer welds")
    length: float = size(3000, "of the sheet")
    depth: float = size(75, "of the ribs")
    ribs: int = parameter(3, "", "with a weld in the middle of each trough (assumed)", ge=1, le=20)
    crest: float = size(112, "width of a rib's top (assumed)")
    trough: float = size(58, "width of a trough (assumed)")
    lip: float = parameter(15, "mm", "height of the upturned long edges (assumed)", ge=0, le=200)
    weld_diameter: float = size(20, "of the welds")
    end_distance: float = size(50, "from the welds' centres to the sheet's ends")
    shear_angle: float = parameter(0.02, "", "at which the run ends at the latest", gt=0, le=0.1)
    mass_factor: float | None = parameter(
        None, "", "on all mass, in place of selective scaling", ge=1, le=1e6
    )

    @property
    def span(self) -> float:
        return self.length - 2 * self.end_distance

    @property
    def pitch(self) -> float:
        return self.width / self.ribs

    def check(self) -> None:
        self.check_sheet(self.weld_diameter)
        require(
            self.crest + self.trough <= self.pitch,
            f"crest and trough do not fit the ribs' pitch of {self.pitch:g} mm. Lower them, or ribs.",
        )
        for name, room in (("trough", self.trough / 2), ("end_distance", self.end_distance)):
            require(
                room - self.weld_diameter / 2 >= self.mesh_size / 2,
                f"{name} leaves under half an element beside the welds. Raise it, or lower "
                "weld_diameter or mesh_size.",
            )
        require(
            self.span > 4 * END_ZONE,
            "The rows of welds must be over 400 mm apart. Raise length.",
        )
        require(
            self.lip == 0 or self.lip >= self.mesh_size,
            "lip is under one element; raise it, or set it to 0.",
        )
