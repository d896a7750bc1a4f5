"""The simple model of Yamanishi, Takamatsu and Tamai (2009) for a column base with wedges.

The plate pivots on its edge. Each row of anchors but the one beside the pivot is elastic-perfectly
plastic, and starts afresh whenever the plate comes down.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..curves import Floats

# The authors' factor for the give of plate and foundation.
AUTHORS_GIVE = 2.0


class SimpleModel(NamedTuple):
    # For each row that counts: its anchors, and its distance from the pivot.
    counts: Floats
    arms: Floats
    half_width: float
    anchor_yield: float
    anchor_stiffness: float
    axial_force: float
    axial_per_rotation: float

    @property
    def row_strengths(self) -> Floats:
        return self.counts * self.anchor_yield * self.arms

    def row_stiffnesses(self, give: float) -> Floats:
        return self.counts * self.anchor_stiffness * self.arms**2 / give

    def axial_moment(self, rotation: Floats | float) -> Floats:
        axial = self.axial_force + self.axial_per_rotation * rotation
        return np.asarray(-axial * self.half_width * np.sign(rotation))

    def loops(self, amplitudes: Sequence[float], give: float) -> tuple[Floats, Floats]:
        """Rotations and moments through one cycle at each amplitude."""
        stiffness, rotations, moments = self.row_stiffnesses(give), [], []
        for turn in np.outer(amplitudes, [1, -1]).ravel():
            out = abs(turn) * np.linspace(1e-9, 1, 200)[:, None]
            loading = np.minimum(stiffness * out, self.row_strengths)
            unloading = np.maximum(loading[-1] - stiffness * (abs(turn) - out[::-1]), 0)
            rotations.append(np.sign(turn) * np.r_[out[:, 0], out[::-1, 0]])
            moments.append(
                np.sign(turn) * np.r_[loading, unloading].sum(1) + self.axial_moment(rotations[-1])
            )
        return np.concatenate(rotations), np.concatenate(moments)
