"""One node against one facet.

A node is not assigned to a single facet. Each pair has a weight that fades across the facet's
edges, so neighbours hand a sliding node over without a jump, and a node in a corner feels both
walls. A pair's friction builds up while its weight is still small, so that carries over too.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from explicit.extend import (
    Nodes,
    Scalar,
    Vector,
    cross,
    dot,
    facet,
    like,
    smooth_step,
    with_stiffness,
)

from ._penalty import DEEPEST_OVERLAP, nearness, respond

# Deeper than this share of the element size, a node near an open edge is more likely to belong to
# the face round the corner. The facet's reach draws back from that edge.
_PLAUSIBLE_DEPTH = 0.04
_RETREAT = 4.0
_BIRTH_DEPTH = 0.005
# In place of "astray", in the memory of a pair that has just joined the list.
NEW = -1.0


class Pair(NamedTuple):
    stiffness: Array
    size: Array
    # The size, or the depth of the solid behind the facet if that is less.
    backing: Array
    # The distance from the facet at which the node touches.
    standoff: Array
    two_sided: Array
    is_quad: Array
    # Half the width of the fade, in the facet's coordinates.
    fade: Array
    bulges: Array
    open_edges: Array


class Touch(NamedTuple):
    gap: Scalar
    normal: Vector
    weight: Scalar
    shares: Array
    # Whether the node lies behind the facet, but has not come through it.
    astray: Array


def fade_width(standoff: Any, size: Any) -> Any:
    """Wider for thick shells, whose faces part at a convex fold."""
    return (0.1 + 0.3 * standoff / size).clip(max=0.4)


def _rise(place: Array, pair: Pair) -> Scalar:
    """The height of the smooth surface over the facet."""
    bottom, right, top, left = facet.edge_distances(place, pair.is_quad)
    bubbles = [left * right * top, left * bottom * top, left * bottom * right, bottom * right * top]
    return 4 * dot(jnp.stack(bubbles), pair.bulges)


def touch(pair: Pair, reference: Array, displacement: Array) -> Touch:
    # Differences first: in float32 they keep digits that the positions would lose.
    positions = (reference[:, :3] - reference[1, :3]) + (displacement[:, :3] - displacement[1, :3])
    point, corners = positions[0], positions[1:]
    place = facet.project(corners, point, pair.is_quad)
    tangents = facet.tangents(corners, place, pair.is_quad)
    flat = cross(*tangents)
    flat *= jax.lax.rsqrt(dot(flat, flat) + 1e-12 * pair.size**4)
    rise, slope = jax.value_and_grad(_rise)(place, pair)
    normal = flat - dot(facet.duals(tangents).T, slope)
    tilt = jax.lax.rsqrt(dot(normal, normal) + 1e-12)
    height = (dot(facet.offset(corners, point, place, pair.is_quad), flat) - rise) * tilt
    side = jnp.where((pair.two_sided > 0) & (height < 0), -1.0, 1.0).astype(height.dtype)
    gap = side * height - pair.standoff

    depth = -gap / pair.size
    retreat = _RETREAT * jnp.maximum(depth - _PLAUSIBLE_DEPTH, 0.0) * (1 - pair.two_sided)
    inside = facet.edge_distances(place, pair.is_quad) + pair.open_edges * (pair.fade - retreat)
    windows = smooth_step(0.5 + inside / (2 * pair.fade))
    weight = windows[0] * windows[1] * windows[2] * windows[3]
    shallow = smooth_step(4 + 2 * gap / (DEEPEST_OVERLAP * pair.backing))
    beyond = ((windows == 0) & (pair.open_edges > 0)).any() | (shallow == 0)
    astray = beyond & (depth > _PLAUSIBLE_DEPTH) & (pair.two_sided == 0)
    shares = facet.shape_functions(place, pair.is_quad)
    return Touch(gap, side * tilt * normal, weight * shallow, shares, astray)


def node_against_facet(
    coefficient: Scalar, dt: Scalar, pair: Pair, memory: Array, nodes: Nodes
) -> tuple[Any, ...]:
    """The rows are the node, then the facet's corners.

    `memory` has the friction force, and whether the node is astray. It stays so until it is in
    front of the facet: a rim that slides out from under a bolt's head is not shot off its side.
    """
    gap, normal, weight, shares, astray = touch(pair, nodes.reference, nodes.displacement)
    # Nor is one that erosion, or a turning normal, first pairs with a facet when it is behind it.
    born_behind = (memory[3] == NEW) & (weight > 0) & (gap < -_BIRTH_DEPTH * pair.size)
    astray |= ((memory[3] > 0) & (gap < 0)) | (born_behind & (pair.two_sided == 0))
    old_friction, weight = memory[:3], jnp.where(astray, 0.0, weight)
    signs = jnp.concatenate([like(np.ones(1), shares), -shares])
    slip = dot(nodes.velocity[:, :3].T, signs) * dt
    friction, force, totals = respond(
        old_friction, gap, normal, slip, pair.stiffness, pair.size, coefficient, weight
    )
    # By Cauchy and Schwarz, the spring is no stiffer than these springs on its rows.
    bound = (
        pair.stiffness * weight * nearness(gap, pair.size) * jnp.abs(signs).sum() * jnp.abs(signs)
    )
    return (
        jnp.append(friction, astray.astype(gap.dtype)),
        with_stiffness(signs[:, None] * force, bound),
        *totals,
    )
