"""*Contact Pair, general *Contact and *Surface Interaction: what touches what, with what friction."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .card import Card
from .deck import Deck
from .fields import Indices, spelt_out
from .keywords import screen
from .surfaces import Surface

Pair = tuple[Indices, Indices]


class Rubbing(NamedTuple):
    card: Card
    # The nodes of both sides.
    pair: Pair
    friction: float

    @property
    def key(self) -> tuple[bytes, ...]:
        return tuple(sorted(nodes.tobytes() for nodes in self.pair))


@dataclass
class General:
    card: Card
    included: list[Pair] = field(default_factory=list)
    excluded: list[Pair] = field(default_factory=list)
    # A later one overrules an earlier one.
    assigned: list[Rubbing] = field(default_factory=list)


class Interactions:
    """The engine's contact is the same in all steps, so the deck's must be."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.everything: Indices = np.arange(len(deck.mesh.points))
        self.pairs: dict[tuple[bytes, ...], Rubbing] = {}
        self.general: General | None = None
        # The surfaces of contact pairs, which say on what side rigid faces touch.
        self.surfaces: list[tuple[Card, Surface]] = []
        self._frictions: dict[Card, float] = {}
        for step in deck.steps:
            for card in step.of("CONTACT PAIR", "CONTACT"):
                with deck.findings.at(card.place):
                    later, is_pair = step.number > 0, card.keyword == "CONTACT PAIR"
                    adds = self._read_pairs(card) if is_pair else self._read_general(card, later)
                    if adds and later:
                        deck.note(
                            card, "This contact acts from the first step on, not only from here."
                        )

    def _read_pairs(self, card: Card) -> bool:
        """Returns whether it adds any."""
        if card.choice("OP", "ADD", "DELETE") == "DELETE":
            raise card.unsupported("with OP=DELETE", "Move the surfaces apart instead.")
        if card.choice("MECHANICAL CONSTRAINT", "KINEMATIC", "PENALTY") == "KINEMATIC":
            self.deck.note(card, "Kinematic contact is run as penalty contact.")
        friction, before = (
            self._friction(card, card.options.get("INTERACTION", "")),
            len(self.pairs),
        )
        card.require(card.lines, "*CONTACT PAIR needs a line with its surfaces; add it.")
        for row, (first, second, *_) in card.rows(4):
            card.require(first, "Name the first surface of this pair.", row)
            new = Rubbing(card, self._pair(card, row, first, second), friction)
            if self.pairs.setdefault(new.key, new).friction != friction:
                raise card.unsupported("that changes a pair's friction", "Give one friction.", row)
        return len(self.pairs) > before

    def _read_general(self, card: Card, later: bool) -> bool:
        old, new = self.general, General(card)
        if old and card.choice("OP", "MOD", "NEW") == "MOD":
            new = General(card, [*old.included], [*old.excluded], [*old.assigned])
        for child in card.children:
            if screen(child, self.deck.findings):
                with self.deck.findings.at(child.place):
                    self._read_option(child, new)
        if old and later and _in_effect(old) != _in_effect(new):
            raise card.unsupported(
                "that changes between steps", "Define it once, in the first step."
            )
        card.require(
            new.included or any(child.keyword == "CONTACT INCLUSIONS" for child in card.children),
            "*CONTACT needs *Contact Inclusions after it; add that.",
        )
        self.general = new
        return old is None

    def _read_option(self, card: Card, general: General) -> None:
        if card.keyword == "SURFACE PROPERTY ASSIGNMENT":
            harmless = ("FEATURE EDGE CRITERIA", "GEOMETRIC CORRECTION", "VERTEX CRITERIA")
            if not spelt_out(card.text("PROPERTY"), harmless):
                raise card.unsupported(f"of {card.text('PROPERTY')[:40]}", "Remove it.")
            self.deck.note(card, f"{card.title} is not applied; only nodes touch faces.")
        elif card.keyword == "CONTACT PROPERTY ASSIGNMENT":
            for row, (first, second, name) in card.rows(3):
                pair = self._pair(card, row, first, second)
                general.assigned.append(Rubbing(card, pair, self._friction(card, name, row)))
        else:
            pairs = [self._pair(card, row, *names) for row, names in card.rows(2)]
            if card.keyword == "CONTACT EXCLUSIONS":
                general.excluded += pairs
            elif card.options.keys() & {"ALL EXTERIOR", "ALL ELEMENT BASED"}:
                general.included.append((self.everything, self.everything))
                if self.deck.mesh.of_family("truss").any():
                    self.deck.note(card, "Trusses have no faces, and take no part in contact.")
            else:
                card.require(pairs, "*CONTACT INCLUSIONS needs ALL EXTERIOR, or lines of surfaces.")
                general.included += pairs

    def _pair(self, card: Card, row: int, first: str, second: str) -> Pair:
        """No first surface means all of the model, and no second means the first again."""
        one = self._nodes(card, row, first) if first else self.everything
        return one, self._nodes(card, row, second) if second else one

    def _nodes(self, card: Card, row: int, name: str) -> Indices:
        surface = self.deck.surfaces.with_faces(self.deck.surfaces.named(card, name, row))
        card.require(len(surface.faces), f"The surface {name} has no face that could touch.", row)
        if card.keyword in ("CONTACT PAIR", "CONTACT INCLUSIONS"):
            self.surfaces.append((card, surface))
        return surface.nodes

    def _friction(self, user: Card, name: str, row: int | None = None) -> float:
        if not name:
            return 0.0
        card = self.deck.named("SURFACE INTERACTION", user, name, row)
        if card not in self._frictions:
            self._frictions[card] = 0.0
            for child in card.children:
                with self.deck.findings.at(child.place):
                    self._read_property(card, child)
        return self._frictions[card]

    def _read_property(self, interaction: Card, card: Card) -> None:
        if card.keyword.startswith("DAMAGE"):
            raise card.unsupported("of a contact", "Use *Tie for surfaces that stay joined.")
        if not screen(card, self.deck.findings):
            return
        if card.keyword == "FRICTION":
            coefficients = card.table(4, least=1)[:, 0]
            if np.ptp(coefficients):
                raise card.unsupported("that varies", "Give one coefficient.")
            card.require(coefficients[0] >= 0, "The friction coefficient must be at least 0.", 0)
            self._frictions[interaction] = float(coefficients[0])
        elif card.choice("PRESSURE-OVERCLOSURE", "HARD", "LINEAR", "SCALE FACTOR") != "HARD":
            self.deck.note(card, "Tearout's own penalty stiffness takes the place of this one.")


def _in_effect(general: General) -> tuple[object, ...]:
    """What a repeated line does not change."""

    def keys(pairs: list[Pair]) -> set[tuple[bytes, ...]]:
        return {Rubbing(general.card, pair, 0).key for pair in pairs}

    frictions = {one.key: one.friction for one in general.assigned}
    return keys(general.included), keys(general.excluded), frictions
