"""A deck whose keywords are screened and whose mesh is read: what each later stage starts from."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .card import Card
from .fields import LARGEST, name_key
from .findings import Findings, Place
from .keywords import OTHER_PROCEDURES, screen
from .mesh import read_mesh
from .outline import read_outline
from .register import look_up
from .surfaces import Surfaces


class DeckStep(NamedTuple):
    """Its times are the deck's, before any slowdown."""

    number: int
    start: float
    period: float
    # The first step also has the conditions that stand before it.
    cards: list[Card]

    def of(self, *keywords: str) -> list[Card]:
        return [card for card in self.cards if card.keyword in keywords]


class Deck:
    def __init__(self, path: Path) -> None:
        self.findings = findings = Findings()
        outline = read_outline(path, findings)
        every = (*outline.frame, *outline.model, *(card for step in outline.steps for card in step))
        self.refused = {card for card in every if not screen(card, findings)}
        self._cards: dict[str, list[Card]] = defaultdict(list)
        self._names: dict[str, dict[str, Card]] = {}
        for card in outline.model:
            self._cards[card.keyword].append(card)
        self.start = Place(str(path), 1)
        heading = (line.strip() for card in self.of("HEADING") for line in card.lines)
        self.title = next(filter(None, heading), path.stem)[:120]
        if not outline.steps:
            message = "The deck has no *Step. Add one, or use it as the mesh of a case file."
            findings.refuse(self.start, message)

        self.steps: list[DeckStep] = []
        early, start = [*self.of("BOUNDARY", "CONTACT", "CONTACT PAIR")], 0.0
        for number, cards in enumerate(outline.steps):
            period = 1.0
            with findings.at(cards[0].place):
                period = _period(cards)
            self.steps.append(DeckStep(number, start, period, self.usable([*early, *cards])))
            early, start = [], start + period
        self.early = set(self.of("BOUNDARY"))
        self.mesh = read_mesh(outline, findings)
        if not len(self.mesh.kind):
            findings.refuse(self.start, "The deck has no elements. Add them under *Element.")
            findings.stop_if_refused()
        self.surfaces = Surfaces(self.mesh, self.of("SURFACE"), findings)

    def of(self, *keywords: str) -> list[Card]:
        """Cards of the model, refused ones too."""
        return [card for keyword in keywords for card in self._cards.get(keyword, ())]

    def usable(self, cards: Iterable[Card]) -> list[Card]:
        return [card for card in cards if card not in self.refused]

    def named(self, keyword: str, user: Card, name: str, row: int | None = None) -> Card:
        """The *Material, *Amplitude or the like that has this name."""
        if keyword not in self._names:
            names = self._names.setdefault(keyword, {})
            for card in self.of(keyword):
                key = name_key(card.scope.qualified(card.options.get("NAME", "")))
                if names.setdefault(key, card) is not card:
                    self.findings.refuse(
                        card.place, f"Another {card.title} has this name; rename one."
                    )
        return look_up(self._names[keyword], user, name, keyword.lower(), row)

    def note(self, card: Card, message: str) -> None:
        self.findings.note(card.place, message)


def _period(cards: list[Card]) -> float:
    procedures = [card for card in cards if card.keyword in ("DYNAMIC", *OTHER_PROCEDURES)]
    cards[0].require(len(procedures) == 1, "A step needs one *Dynamic, Explicit; give it that.")
    (card,) = procedures
    if card.keyword != "DYNAMIC":
        return 1.0
    if "EXPLICIT" not in card.options:
        raise card.unsupported("without EXPLICIT", "Add it, and write the step's time as ', T'.")
    period = float(card.single(4)[1])
    card.require(period > 1 / LARGEST, "Give the step's time after a comma, as in ', 0.01'.", 0)
    return period
