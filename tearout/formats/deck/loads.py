"""*Cload, *Dload and *Dsload, step by step."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import explicit as ex
from explicit.modelling import Condition

from .amplitudes import Amplitudes, Timing, as_amplitude
from .card import Card
from .deck import DeckStep
from .fields import Floats, Indices, Mask, groups, joined, word_key
from .frames import Frames
from .geometry import unit
from .inertia import Inertia
from .surfaces import BOTH_SIDES, Surface

_BODY_LOADS = ("BX", "BY", "BZ", "GRAV")
_KEYS_PER_ELEMENT = 16
_MOST_PRESSURES = 2_000


class _Load(NamedTuple):
    """A later step's load takes the place of the entries that have its keys."""

    card: Card
    timing: Timing
    keys: Indices
    # A node and its degree of freedom, a face's corners, or an element.
    targets: Indices
    # A magnitude, or the force on an element.
    values: Floats

    def take(self, kept: Mask) -> "_Load":
        return _Load(self.card, self.timing, self.keys[kept], self.targets[kept], self.values[kept])


class Loads:
    def __init__(self, inertia: Inertia, amplitudes: Amplitudes, frames: Frames) -> None:
        self.deck, self.inertia = inertia.deck, inertia
        self.amplitudes, self.frames = amplitudes, frames
        self._surfaces: dict[int, int] = {}
        readers = {"CLOAD": self._on_nodes, "DLOAD": self._on_elements, "DSLOAD": self._on_surfaces}
        active: dict[str, list[_Load]] = {keyword: [] for keyword in readers}
        self.by_step: list[list[Condition]] = []
        for step in self.deck.steps:
            for keyword, read in readers.items():
                new: list[_Load] = []
                for card in step.of(keyword):
                    with self.deck.findings.at(card.place):
                        if card.choice("OP", "MOD", "NEW") == "NEW":
                            active[keyword] = []
                        new += read(card, amplitudes.timing(card, step))
                active[keyword] = [*_surviving(active[keyword], new), *new]
            self.by_step.append(self._conditions(step, [x for own in active.values() for x in own]))

    def _on_nodes(self, card: Card, timing: Timing) -> Iterator[_Load]:
        names, rests = card.named_lines()
        dofs, values = card.table(2, rests).T
        message = "Write the nodes, a degree of freedom from 1 to 6, and the load."
        card.require_all(np.isin(dofs, range(1, 7)), message)
        nodes, rows = self.deck.mesh.nodes.select(card, names)
        dofs, values = (
            dofs.astype(np.int64)[rows] - 1,
            self.amplitudes.magnitudes(timing, values)[rows],
        )
        bodies = self.inertia.bodies
        exists = np.where(dofs < 3, bodies.moves[nodes], bodies.turns[nodes])
        card.require_all(
            exists | (values == 0) | (not bodies.whole),
            "A loaded node is on no element, or takes a moment though it is on no shell. Load a "
            "node of an element, or the reference node of a coupling.",
            rows,
        )
        yield _Load(card, timing, 6 * nodes + dofs, np.c_[nodes, dofs], values).take(exists)

    def _on_elements(self, card: Card, timing: Timing) -> Iterator[_Load]:
        mesh = self.deck.mesh
        names, words, table = self._lines(card, timing)
        for word, rows in words.items():
            given = [row for row in rows if names[row]]
            elements, lines = mesh.elements.select(card, [names[row] for row in given], given)
            for row in set(rows) - set(given):
                card.require(word in _BODY_LOADS, "Name the elements that this acts on.", row)
                elements = np.r_[elements, np.arange(len(mesh.kind))]
                lines = np.r_[lines, np.full(len(mesh.kind), row)]
            if word in _BODY_LOADS:
                keys = elements * _KEYS_PER_ELEMENT + BOTH_SIDES + 1 + _BODY_LOADS.index(word)
                forces = self._body_forces(card, word, elements, table[lines], rows[0])
                yield _Load(card, timing, keys, elements[:, None], forces)
                continue
            if not re.fullmatch("P[1-6]?", word):
                raise card.unsupported(
                    f"of type {word[:20]}", "Use P, P1 to P6, GRAV or BX.", rows[0]
                )
            # On a shell it acts along the normal, so on the negative side.
            side = "SNEG" if word == "P" else f"S{word[1]}"
            for places in groups(np.unique(table[lines, 0], return_inverse=True)[1]):
                surface = self.deck.surfaces.of_elements(card, elements[places], side, rows[0])
                keys = surface.element * _KEYS_PER_ELEMENT + surface.side
                yield _pressure(card, timing, keys, surface, table[lines[places[0]], 0], rows[0])

    def _body_forces(
        self, card: Card, word: str, elements: Indices, table: Floats, row: int
    ) -> Floats:
        if word == "GRAV":
            weights = table[:, 0] * self.inertia.element_masses[elements]
            acts = weights != 0
            forces = np.zeros((len(elements), 3))
            forces[acts] = weights[acts, None] * unit(card, table[acts, 1:], row)
            return forces
        volumes = (self.inertia.sizes.volume * (self.inertia.sections.number >= 0))[elements]
        return np.outer(table[:, 0] * volumes, np.eye(3)[_BODY_LOADS.index(word)])

    def _on_surfaces(self, card: Card, timing: Timing) -> Iterator[_Load]:
        names, words, table = self._lines(card, timing)
        for word, rows in words.items():
            if word != "P":
                raise card.unsupported(f"of type {word[:20]}", "Use P, or *Cload.", rows[0])
            for row in rows:
                surface = self.deck.surfaces.named(card, names[row], row)
                number = self._surfaces.setdefault(id(surface), len(self._surfaces))
                keys = np.full(len(surface.faces), number)
                yield _pressure(card, timing, keys, surface, table[row, 0], row)

    def _lines(self, card: Card, timing: Timing) -> tuple[list[str], dict[str, list[int]], Floats]:
        """Each line's region and numbers, and the lines of each type of load."""
        names, rests = card.named_lines()
        words: dict[str, list[int]] = defaultdict(list)
        for row, rest in enumerate(rests):
            words[word_key(rest.partition(",")[0])].append(row)
        table = card.table(7, [rest.partition(",")[2] for rest in rests])[:, :4]
        table[:, 0] = self.amplitudes.magnitudes(timing, table[:, 0])
        return [name.strip() for name in names], words, table

    def _conditions(self, step: DeckStep, loads: list[_Load]) -> list[Condition]:
        alike: dict[tuple[Timing, int], list[_Load]] = defaultdict(list)
        for load in loads:
            if load.values.any():
                alike[load.timing, load.targets.shape[1]].append(load)
        conditions: list[Condition] = []
        for (timing, _), own in alike.items():
            with self.deck.findings.at(own[0].card.place):
                amplitude = as_amplitude(self.amplitudes.course(timing, step))
                targets = np.concatenate([load.targets for load in own])
                values = np.concatenate([load.values for load in own])
                conditions += self._merged(own[0].card, targets, values, amplitude)
        return conditions

    def _merged(
        self, card: Card, targets: Indices, values: Floats, amplitude: ex.Amplitude
    ) -> Iterator[Condition]:
        if targets.shape[1] == 4:
            levels, number = np.unique(values, return_inverse=True)
            if len(levels) > _MOST_PRESSURES:
                raise card.unsupported(f"with over {_MOST_PRESSURES} pressures", "Round them.")
            for level, places in zip(levels, groups(number), strict=True):
                yield ex.Pressure(targets[places], float(level), amplitude)
        elif targets.shape[1] == 1:
            weights = self.inertia.at_nodes(targets[:, 0], values)
            for axis, column in zip("xyz", weights.T, strict=True):
                if column.any():
                    yield ex.Force(np.flatnonzero(column), axis, column[column != 0], amplitude)
        else:
            for own in groups(targets[:, 1]):
                nodes, place = np.unique(targets[own, 0], return_inverse=True)
                sums = np.bincount(place, values[own])
                for places, direction in self.frames.directions(nodes, int(targets[own[0], 1])):
                    yield ex.Force(nodes[places], direction, sums[places], amplitude)


def _surviving(old: list[_Load], new: list[_Load]) -> list[_Load]:
    before, now = (joined([load.keys for load in own]) for own in (old, new))
    kept = ~np.isin(before, now)
    ends = np.cumsum([len(load.keys) for load in old], dtype=np.int64)
    return [load.take(own) for load, own in zip(old, np.split(kept, ends), strict=False)]


def _pressure(
    card: Card, timing: Timing, keys: Indices, surface: Surface, magnitude: float, row: int
) -> _Load:
    card.require(
        not len(surface.loose) and (surface.side != BOTH_SIDES).all(),
        "A pressure needs faces of elements, and on shells one side: SPOS or SNEG.",
        row,
    )
    return _Load(card, timing, keys, surface.faces, np.full(len(keys), magnitude))
