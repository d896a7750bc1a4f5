"""How much of a lone hexahedron's bound on its stiffness counts in a mesh, and the guard on that.

A lone element can swell in three directions at once. In a mesh it cannot, because the cross terms of
(div u)² add up to a surface integral. So the stiffest direction counts in full, and the other two by
a share, the caution, that grows towards free surfaces. At a caution of 1 the bound holds for the lone
element, and so for any mesh. Below 1 that is not proved, and each element watches for the vibration
that would follow from too long a step.
"""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._small import Scalar

# Deep inside a mesh, and what is added for each hexahedron that an element's corners lack on average.
_INNER, _PER_LACKING = 0.05, 0.06
# A node with fewer hexahedra round it is taken to lie on a surface.
_ENCLOSED = 6
# A step's change in volume counts from this size, about a fiftieth of a yield strain.
_NOTABLE_SWELL = 3e-5
# After so many reversals in a row, the caution rises to 1 over so many steps, and stays there.
_REVERSALS, _RISE = 8, 8


def at_first(blocks: Sequence[NDArray[np.int64]], cells: NDArray[np.int64]) -> NDArray[np.float64]:
    """Of `cells`, which are one of the `blocks` of hexahedra of a material."""
    valences = np.minimum(np.bincount(np.concatenate(blocks).ravel()), 8)[cells]
    share = _INNER + _PER_LACKING * (8 - valences.mean(1))
    return np.where(valences.max(1) < _ENCLOSED, 1.0, share)


def watched(reversals: Array, swell: Scalar) -> Array:
    """Counts the steps in which the volume has gone to and fro. The sign is that of the last."""
    count = abs(reversals)
    goes_on = (swell * reversals < -_NOTABLE_SWELL * count) | (count > _REVERSALS)
    count = jnp.where(goes_on, jnp.minimum(count + 1, _REVERSALS + _RISE), 1.0)
    return jnp.where(swell < 0, -count, count)


def guarded(first: Scalar, reversals: Array) -> Scalar:
    return jnp.maximum(first, (abs(reversals) - _REVERSALS) / _RISE)
