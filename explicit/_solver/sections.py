"""Section forces, and the preload that acts through them.

A preloaded section is a force in series with a dashpot: it shortens at a speed proportional to
the force still missing. That is passive, so it cannot ring. Without a `Preload` it is locked.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpy.typing import NDArray

from .._errors import require
from .._model.parts import Part
from .._model.probes import Probe, Section
from .._small import Scalar
from .layout import require_nodes

# The share of the missing force that one step would make up in a rigid joint. A larger share would
# eat into the margin of the stable step.
_GAIN = 0.08


class Preloads(NamedTuple):
    """For each section, in one load step."""

    forces: Any
    amplitudes: Any
    # One over the stiffness of the section's own elements; 0 while it is locked.
    compliances: Any


class SectionState(NamedTuple):
    forces: Array
    work: Scalar


class Cutting(NamedTuple):
    """Which section, if any, passes through each of a part's elements."""

    # -1 for none.
    section: NDArray[np.int64]
    # (elements, corners, 3)
    opening: NDArray[np.float64]


def section_names(probes: Mapping[str, Probe]) -> list[str]:
    return [name for name, probe in probes.items() if isinstance(probe, Section)]


def cut(
    points: NDArray[np.float64], parts: Sequence[Part], probes: Mapping[str, Any]
) -> list[Cutting]:
    names = section_names(probes)
    cuttings = [
        Cutting(np.full(len(part.cells), -1), np.zeros((*part.cells.shape, 3 if names else 0)))
        for part in parts
    ]
    for number, name in enumerate(names):
        section = probes[name]
        require_nodes(section.nodes, len(points), f"The section {name!r}")
        normal, inside = np.array(section.direction.vector), np.zeros(len(points), bool)
        inside[section.nodes] = True
        height = (points - section.point) @ normal
        # Nodes on the plane count as behind it, whatever their round-off.
        length = max(section.length, 1e-7 * np.ptp(points))
        side = np.clip(height / length + (0.5 if section.length else -1), 0, 1)
        for part, cutting in zip(parts, cuttings, strict=True):
            crossed = inside[part.cells].all(1) & (np.ptp(side[part.cells], axis=1) > 1e-9)
            require(
                (cutting.section[crossed] < 0).all(),
                f"The section {name!r} shares elements with another; move them apart.",
            )
            cutting.section[crossed] = number
            cutting.opening[crossed] = side[part.cells[crossed], None] * normal
        reached = np.concatenate(
            [
                side[p.cells[c.section == number]].ravel()
                for p, c in zip(parts, cuttings, strict=True)
            ]
        )
        require(
            reached.size and np.ptp(reached) > 1 - 1e-9,
            f"The section {name!r} does not lie within the elements of its nodes. "
            "Check its point, direction and length.",
        )
    return cuttings


def compliance(
    number: int, points: NDArray[np.float64], parts: Sequence[Part], cuttings: Sequence[Cutting]
) -> float:
    """Of the section's elements against its opening, when nothing else gives."""
    stiffness = 0.0
    for part, cutting in zip(parts, cuttings, strict=True):
        crossed = cutting.section == number
        if crossed.any():
            corners, opening = points[part.cells[crossed]], cutting.opening[crossed]
            volume = (part._formulation().measure(points[part.cells]) * part._thickness())[crossed]
            offsets = corners - corners.mean(1, keepdims=True)
            gradient = np.linalg.pinv(offsets, rtol=1e-3) @ opening
            nu = part.material.poisson
            modulus = part.material.young * (1 - nu) / (1 + nu) / (1 - 2 * nu)
            stiffness += modulus * volume @ (gradient**2).sum((1, 2))
    return 1 / stiffness


def shortening(preloads: Preloads, state: SectionState, levels: Array) -> Array:
    """By how much each section shortens in this step."""
    missing = preloads.forces * jnp.asarray(levels)[preloads.amplitudes] - state.forces
    return _GAIN * preloads.compliances * missing


def advanced(state: SectionState, forces: Array, shortened: Array) -> SectionState:
    return SectionState(forces, state.work + ((state.forces + forces) / 2 * shortened).sum())
