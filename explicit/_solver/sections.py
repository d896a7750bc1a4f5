"""Section forces, and the preload that acts through them.

A preloaded section is a force in series with a dashpot: it shortens at a speed proportional to
the force still missing. That is passive, so it cannot ring. Without a `Preload` it is locked.
Its plane is embedded in the metal, and turns with it.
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
from .._small import Scalar, cross, dot, matmul
from .layout import Layout, require_nodes

# The share of the missing force that one step would make up in a rigid joint. A larger share would
# eat into the margin of the stable step.
_GAIN = 0.08
# A set of nodes is flat if its least extent is under this share of the next.
_FLAT = 0.2


class Preloads(NamedTuple):
    """For each section, in one load step."""

    forces: Any
    amplitudes: Any
    # One over the stiffness of the section's own elements; 0 while it is locked.
    compliances: Any


class SectionState(NamedTuple):
    forces: Array
    work: Scalar
    normals: Array


class Plane(NamedTuple):
    """What a section's normal is read from."""

    rows: Any
    # Three perpendicular fibres: their first directions, and how the rows' displacements turn them.
    axes: Any
    gradients: Any
    # The first normal, in those axes.
    normal: Any
    # Whether the section's nodes spread along each axis. The first is the longest.
    spans: Any

    def turned_normal(self, displacement: Array) -> Array:
        """By Nanson's formula. Of a flat or straight set, the missing fibres follow the others."""
        moves = displacement[self.rows, :3].astype(float)
        a, b, c = self.axes + matmul(self.gradients, moves)
        b = jnp.where(self.spans[1], b, _unit(b - dot(a, b) / dot(a, a) * a))
        c = jnp.where(self.spans[2], c, _unit(cross(a, b)))
        return _unit(dot(jnp.stack([cross(b, c), cross(c, a), cross(a, b)]).T, self.normal))


def _unit(vector: Array) -> Array:
    return vector / jnp.sqrt(dot(vector, vector) + 1e-30)


class Cutting(NamedTuple):
    """Which section, if any, passes through each of a part's elements."""

    # -1 for none.
    section: NDArray[np.int64]
    # (elements, corners): how far each moves along the normal if the section opens by one unit.
    opening: NDArray[np.float64]


def section_names(probes: Mapping[str, Probe]) -> list[str]:
    return [name for name, probe in probes.items() if isinstance(probe, Section)]


def cut(
    points: NDArray[np.float64], parts: Sequence[Part], probes: Mapping[str, Any]
) -> list[Cutting]:
    names = section_names(probes)
    cuttings = [Cutting(np.full(len(part.cells), -1), np.zeros(part.cells.shape)) for part in parts]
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
            cutting.opening[crossed] = side[part.cells[crossed]]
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


def planes(
    points: NDArray[np.float64],
    parts: Sequence[Part],
    probes: Mapping[str, Any],
    cuttings: Sequence[Cutting],
    layout: Layout,
) -> tuple[Plane, ...]:
    def plane(number: int, name: str) -> Plane:
        cells = [p.cells[c.section == number].ravel() for p, c in zip(parts, cuttings, strict=True)]
        nodes = np.unique(np.concatenate(cells))
        offsets = points[nodes] - points[nodes].mean(0)
        squares, vectors = np.linalg.eigh(offsets.T @ offsets)
        squares, axes = squares[::-1], vectors.T[::-1]
        axes[2] = np.cross(axes[0], axes[1])
        spans = squares > [0, 1e-8 * squares[0], max(_FLAT**2 * squares[1], 1e-8 * squares[0])]
        gradients = axes @ offsets.T / np.where(spans, squares, np.inf)[:, None]
        normal = axes @ probes[name].direction.vector
        return Plane(layout.translation_rows[nodes], axes, gradients, normal, spans)

    return tuple(plane(*named) for named in enumerate(section_names(probes)))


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
            gradient = np.linalg.pinv(offsets, rtol=1e-3) @ opening[:, :, None]
            nu = part.material.poisson
            modulus = part.material.young * (1 - nu) / (1 + nu) / (1 - 2 * nu)
            stiffness += modulus * volume @ (gradient**2).sum((1, 2))
    return 1 / stiffness


def shortening(preloads: Preloads, state: SectionState, levels: Array) -> Array:
    """By how much each section shortens in this step."""
    # An index would be a gather, which is a launch of its own on a GPU.
    is_own = preloads.amplitudes[:, None] == np.arange(len(levels))
    missing = preloads.forces * jnp.where(is_own, levels, 0).sum(1) - state.forces
    return _GAIN * preloads.compliances * missing


def advanced(state: SectionState, forces: Array, shortened: Array) -> SectionState:
    work = state.work + ((state.forces + forces) / 2 * shortened).sum()
    return SectionState(forces, work, state.normals)


def at_rest(planes: Sequence[Plane]) -> SectionState:
    normals = jnp.array([dot(plane.axes.T, plane.normal) for plane in planes]).reshape(-1, 3)
    return SectionState(jnp.zeros(len(planes)), jnp.zeros(()), normals)


def turned(
    planes: Sequence[Plane], state: SectionState, displacement: Array, broken: Array
) -> SectionState:
    """A section in which an element has eroded keeps its normal, since its nodes may fly off."""
    normals = jnp.array([plane.turned_normal(displacement) for plane in planes]).reshape(-1, 3)
    return state._replace(normals=jnp.where(broken[:, None] > 0, state.normals, normals))
