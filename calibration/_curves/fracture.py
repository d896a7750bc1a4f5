"""Where a monotonic test ends: at fracture, or where the final unloading begins.

Slopes here are fractions of the peak force per fraction of the travel. Necking reaches about 10.
"""

import numpy as np

from .curve import Floats

_FRACTURE_SLOPE = 25.0
_FRACTURE_DROP = 0.1
_UNLOADED = 0.05


def last_intact_point(x: Floats, y: Floats) -> int:
    """x and y rise from about zero."""
    peak = int(np.argmax(y))
    travel = np.ptp(x[: np.flatnonzero(y >= y[peak] / 2)[-1] + 1])
    if travel == 0:
        return peak
    # Only a force that is never reached again counts as lost, which leaves out pauses and loops.
    lasting = np.flatnonzero(y >= np.maximum.accumulate(y[::-1])[::-1])
    along, force = x[lasting] / travel, y[lasting] / y[peak]
    end = max(int(np.count_nonzero(force > _UNLOADED)) - 1, 0)

    dropped = np.searchsorted(-force, _FRACTURE_DROP - force[: end + 1])
    starts = np.flatnonzero(dropped < len(force))
    ends = dropped[starts]
    fall, advance = force[starts] - force[ends], along[ends] - along[starts]
    steep = fall > _FRACTURE_SLOPE * advance
    # Slow logging blurs the fall's slope, but leaves a sharp corner before it.
    earlier = np.maximum(starts - 3, 0)
    slope_before = (force[earlier] - force[starts]) / np.maximum(
        along[starts] - along[earlier], 1e-9
    )
    corner = (ends == starts + 1) & (fall > np.maximum(5, 5 * slope_before) * advance)
    sudden = np.flatnonzero(steep | corner)
    if sudden.size:
        end = int(ends[sudden[0]]) - 1
    # The shoulder, where the curve turns steeper than necking can be.
    return int(lasting[np.argmax((force + _FRACTURE_SLOPE * along)[: end + 1])])
