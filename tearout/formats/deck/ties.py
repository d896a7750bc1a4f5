"""*Tie."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import explicit as ex

from .bodies import Bodies
from .card import Card
from .deck import Deck
from .fields import Floats, Indices, Mask
from .geometry import area_vectors, feet
from .sections import Sections
from .surfaces import Surface

# The default position tolerance, as a share of a typical diagonal of the main surface.
_TOLERANCES = {"NODE TO SURFACE": 0.05, "SURFACE TO SURFACE": 0.1}
# Distances from a face, as shares of its size: round-off, worth a warning, and too far.
_ROUND_OFF, _NOTABLE, _FARTHEST = 1e-6, 0.02, 0.9


class _Joint(NamedTuple):
    card: Card
    nodes: Indices
    # By node: the corners of its face, and the gap to that over the face's size.
    faces: Indices
    gaps: Floats
    surface: Indices


class Ties:
    """Reading them may move nodes, and add nodes to rigid bodies."""

    def __init__(self, deck: Deck, sections: Sections, bodies: Bodies) -> None:
        self.deck, self.sections, self.bodies = deck, sections, bodies
        self.made: list[ex.Tie] = []
        # The nodes of both sides, which general contact leaves alone.
        self.pairs: list[tuple[Indices, Indices]] = []
        joints: list[_Joint] = []
        for card in deck.usable(deck.of("TIE")):
            with deck.findings.at(card.place):
                card.require(card.lines, "*TIE needs a line with two surfaces; add it.")
                joints += [self._joint(card, row, *names) for row, names in card.rows(2)]
        # By node: the corners of the face that it follows, which is itself at first.
        leaders = np.repeat(np.arange(len(deck.mesh.points))[:, None], 4, axis=1)
        for joint in joints:
            with deck.findings.at(joint.card.place):
                self._tie(joint, leaders)

    def _joint(self, card: Card, row: int, *names: str) -> _Joint:
        surfaces, points = self.deck.surfaces, self.deck.mesh.points
        tied, main = (surfaces.named(card, name, row) for name in names)
        if (self.bodies.owner[tied.nodes] >= 0).all():
            tied, main = main, tied
        main = surfaces.with_faces(main)
        card.require(len(main.faces), f"The surface {names[1]} has no face to tie to.", row)
        nodes = np.setdiff1d(tied.nodes, main.faces)
        card.require(len(nodes), "These surfaces have the same nodes; remove the tie.", row)
        found = feet(points, main.faces, points[nodes])
        allowance = self._allowance(card, tied, nodes, main.element[found.face])

        diagonals = np.linalg.norm(points[main.faces[:, 0]] - points[main.faces[:, 2]], axis=1)
        usual = _TOLERANCES[card.choice("TYPE", *_TOLERANCES)] * diagonals.mean()
        tolerance = max(card.number("POSITION TOLERANCE", usual), _ROUND_OFF * diagonals.mean())
        near = found.distance - allowance <= tolerance
        if "TIED NSET" in card.options:
            near = np.isin(nodes, self.deck.mesh.nodes.named(card, "TIED NSET"))
        card.require(
            near.any(),
            f"No node is within {tolerance:.3g} of the other surface (the nearest is "
            f"{(found.distance - allowance).min():.3g} away). Raise POSITION TOLERANCE.",
            row,
        )
        if not near.all():
            self.deck.note(
                card,
                f"{(~near).sum()} of {len(near)} nodes lie beyond the position tolerance and, as in "
                "Abaqus, are not tied.",
            )
        faces = main.faces[found.face]
        sizes = np.sqrt(np.linalg.norm(area_vectors(points, faces), axis=1))
        gaps = np.maximum(found.distance - allowance, 0) / np.maximum(sizes, 1e-300)
        if card.choice("ADJUST", "YES", "NO") == "YES":
            moved = near & (allowance == 0) & (gaps > _ROUND_OFF)
            points[nodes[moved]] -= found.offset[moved]
            if (gaps[moved] > _NOTABLE).any():
                farthest = found.distance[moved].max()
                self.deck.note(card, f"Tied nodes are moved by up to {farthest:.3g}, as in Abaqus.")
            gaps[moved] = 0
        self.pairs.append((nodes[near], np.unique(faces[near])))
        return _Joint(card, nodes[near], faces[near], gaps[near], main.faces)

    def _allowance(self, card: Card, tied: Surface, nodes: Indices, elements: Indices) -> Floats:
        """The gap that the shells' thickness fills."""
        half, own = self.sections.half_thickness(), np.zeros(len(self.deck.mesh.points))
        np.maximum.at(own, tied.faces, half[tied.element, None])
        return (own[nodes] + half[elements]) * ("NO THICKNESS" not in card.options)

    def _tie(self, joint: _Joint, leaders: Indices) -> None:
        card, bodies = joint.card, self.bodies
        free = (leaders[joint.nodes, 0] == joint.nodes) & ~_in_rings(joint, leaders)
        free &= (bodies.owner[joint.nodes] < 0) & bodies.moves[joint.nodes]
        card.require(free.any(), "All the nodes of this tie already follow something. Remove it.")
        if not free.all():
            message = "nodes are left out of this tie, as they are in another or in a rigid body."
            self.deck.note(card, f"{(~free).sum()} {message}")
        nodes, faces, gaps = joint.nodes[free], joint.faces[free], joint.gaps[free]
        leaders[nodes] = faces
        owners = np.unique(bodies.owner[faces])
        if "NO ROTATION" in card.options and bodies.turns[nodes].any():
            if bodies.turns[faces].any() or owners[-1] >= 0:
                raise card.unsupported("of shells with NO ROTATION", "Remove NO ROTATION.")
            self.deck.note(
                card, "NO ROTATION is not applied: the shell's moment reaches the solid."
            )
        if len(owners) == 1 and owners[0] >= 0:
            body = bodies.rigid[owners[0]]
            body.nodes, bodies.owner[nodes] = np.union1d(body.nodes, nodes), owners[0]
            return
        if gaps.max() > _FARTHEST:
            raise card.unsupported("across a gap of about an element or more", "Close the gap.")
        if bodies.turns[nodes].any() and not bodies.turns[faces].any():
            # A shell's edge bears on all the faces that its thickness covers.
            faces = joint.surface
        self.made.append(ex.Tie(nodes, np.unique(faces), min(0.1 + 2 * gaps.max(), 0.99)))


def _in_rings(joint: _Joint, leaders: Indices) -> Mask:
    """Which of its nodes would come to follow themselves."""
    count = len(leaders)
    followers = np.r_[np.arange(count), joint.nodes].repeat(4)
    links = np.ones(len(followers), bool), (followers, np.r_[leaders, joint.faces].ravel())
    ring = connected_components(coo_array(links, shape=(count, count)), connection="strong")[1]
    return np.asarray(np.bincount(ring)[ring[joint.nodes]] > 1)
