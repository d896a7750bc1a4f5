"""Nodes and elements as the deck lists them, by their labels."""

from typing import NamedTuple

import numpy as np

from .card import Card
from .element_types import ElementType, element_type
from .fields import Floats, Indices, distinct, joined, last_of_each, runs, split, word_key
from .geometry import axes
from .outline import Outline
from .register import Register, as_keys


class Block(NamedTuple):
    card: Card
    kind: ElementType
    keys: Indices
    # The keys of its nodes.
    cells: Indices
    # The data line on which each element starts.
    rows: Indices


class Draft:
    def __init__(self, outline: Outline) -> None:
        self.nodes, self.elements = Register("node", outline), Register("element", outline)
        self.node_blocks: list[tuple[Indices, Floats]] = []
        self.blocks: list[Block] = []
        # By instance: the origin and the axes that *System has set.
        self._systems: dict[int, tuple[Floats, Floats]] = {}

    def add_nodes(self, card: Card, keys: Indices, points: Floats) -> None:
        self.node_blocks.append((keys, points))
        self.nodes.add_to_set(card, "NSET", distinct(keys))

    def add_elements(self, block: Block) -> None:
        self.blocks.append(block)
        self.elements.add_to_set(block.card, "ELSET", block.keys)

    def number_nodes(self) -> Floats:
        """Returns their points. As in Abaqus, a node's last definition holds."""
        keys = joined([keys for keys, _ in self.node_blocks])
        last = last_of_each(keys)
        self.nodes.keys = keys[last]
        return np.concatenate([np.zeros((0, 3)), *(xyz for _, xyz in self.node_blocks)])[last]

    def read_system(self, card: Card) -> None:
        table = card.table(6)
        card.require(len(table) <= 2, "*SYSTEM takes at most two data lines; remove this one.", 2)
        origin, frame = table[:1, :3].sum(0), np.eye(3)
        if len(table) == 2:
            frame = axes(card, table[0, 3:] - origin, table[1, :3] - origin)
        elif len(table) and len(split(card.lines[0])) > 3:
            along = (table[0, 3:] - origin) * [1, 1, 0]
            frame = axes(card, along, np.cross([0, 0, 1], along))
        self._systems[card.scope.number] = origin, frame

    def placed(self, card: Card, given: Floats) -> Floats:
        """Coordinates as a card gives them, in the assembly's axes."""
        system = card.choice("SYSTEM", "R", "RC", "C", "S")
        if system in ("C", "S"):
            radius, around, height = given[:, 0], np.radians(given[:, 1]), given[:, 2]
            if system == "S":
                up = np.radians(height)
                radius, height = radius * np.cos(up), radius * np.sin(up)
            given = np.c_[radius * np.cos(around), radius * np.sin(around), height]
        origin, frame = self._systems.get(card.scope.number, (np.zeros(3), np.eye(3)))
        return card.scope.placed(origin + given @ frame)

    def read_nodes(self, card: Card) -> None:
        # The last three are a shell's normal, which the elements find for themselves.
        table = card.table(7)
        rows = np.flatnonzero(list(map(bool, card.lines)))
        self.add_nodes(
            card, as_keys(card, table[rows, 0], rows), self.placed(card, table[rows, 1:4])
        )

    def read_elements(self, card: Card) -> None:
        kind = element_type(word_key(card.text("TYPE")))
        if not kind.width or kind.name.startswith("CONN"):
            # Only their labels can be read, for the sets that name them.
            values, counts = card.numbers(card.named_lines()[0])
            rows = np.flatnonzero(values >= 1)
            keys = as_keys(card, values[rows], rows)
            none = np.zeros((len(keys), 0), np.int64)
            self.add_elements(Block(card, kind._replace(width=0), keys, none, rows))
            return
        lines, width = card.lines, 1 + kind.width
        if kind.dimension == 1:
            # A beam may name one more node, for its orientation.
            lines = [",".join(line.split(",")[:width]) for line in lines]
        if kind.dimension < 2:
            # In the assembly these join the nodes of instances: Part-1.7.
            fields = [split(line) if line else [] for line in lines]
            counts = np.array(list(map(len, fields)), np.int64)
            rows = runs(counts)[0]
            keys = self.nodes.keys_of(card, [one for line in fields for one in line], rows)[0]
            card.require(len(keys) == len(rows), "An element names a set; give single nodes.", 0)
        else:
            values, counts = card.numbers()
            rows, given = runs(counts)[0], ~np.isnan(values)
            rows = rows[given]
            keys = as_keys(card, values[given], rows)
        # An element may run over several lines, but starts on a new one.
        starts = np.arange(0, len(keys) + 1, width)
        whole = np.r_[True, np.diff(rows) > 0, True][starts[1:]]
        message = f"A {kind.name} has a label and {kind.width} nodes; correct this line."
        card.require_all(np.r_[whole, len(keys) % width == 0], message, np.r_[rows, 0][starts])
        table = keys.reshape(-1, width)
        self.add_elements(Block(card, kind, table[:, 0], table[:, 1:], rows[::width]))
