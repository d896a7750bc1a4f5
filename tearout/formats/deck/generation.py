"""*Ngen, *Nfill and *Elgen."""

from typing import Any

import numpy as np

from .card import Card
from .draft import Block, Draft
from .fields import Floats, Indices
from .geometry import turned, unit
from .register import STRIDE, as_keys

_MOST_GENERATED = 5_000_000


class Generator:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.made = draft, 0
        # By key: its block and its row. They catch up with the draft only when they are asked.
        self._nodes: dict[int, tuple[int, int]] = {}
        self._elements: dict[int, tuple[int, int]] = {}
        self._seen_nodes = self._seen_elements = 0

    def line_of_nodes(self, card: Card) -> None:
        is_arc = card.choice("LINE", "L", "C") == "C"
        for row, numbers in enumerate(card.table(10)):
            ends = as_keys(card, numbers[:2], np.full(2, row))
            start, end = (self._point(card, key, row) for key in ends)
            step = numbers[2] or 1.0
            count = self._count(card, (ends[1] - ends[0]) / step, 1, row)
            shares = np.linspace(0, 1, count + 1)
            if is_arc:
                centre = self.draft.placed(card, numbers[None, 4:7])[0]
                if numbers[3]:
                    centre = self._point(card, as_keys(card, numbers[3:4], np.r_[row])[0], row)
                normal = card.scope.rotation @ numbers[7:]
                points = centre + _arc(card, row, start - centre, end - centre, normal, shares)
            else:
                points = start + shares[:, None] * (end - start)
            labels = numbers[0] + step * np.arange(count + 1)
            self.draft.add_nodes(card, as_keys(card, labels, np.full(count + 1, row)), points)

    def fill(self, card: Card) -> None:
        bias = card.number("BIAS", 1.0)
        card.require(bias > 0, "BIAS must be above 0.")
        for row, (first, last, intervals, increment) in card.rows(4):
            bounds = [self.draft.nodes.set_keys(card, name, row) for name in (first, last)]
            lines = min(map(len, bounds))
            card.require(lines, "A bounding set of *NFILL is empty; give it nodes.", row)
            count = self._count(card, card.value(intervals, row), lines, row)
            starts, ends = (
                np.array([self._point(card, key, row) for key in keys[:lines]]) for keys in bounds
            )
            logs = -np.log(bias) * np.arange(count)
            reach = np.r_[0, np.cumsum(np.exp(logs - logs.max()))]
            points = starts + (reach / reach[-1])[:, None, None] * (ends - starts)
            steps = card.value(increment or "1", row) * np.arange(count + 1)
            labels = bounds[0][:lines] % STRIDE + steps[:, None]
            keys = as_keys(card, labels, np.full(count + 1, row))
            # The last bound keeps its own labels.
            keys[-1] = bounds[1][:lines]
            self.draft.add_nodes(card, keys.ravel(), points.reshape(-1, 3))

    def elements(self, card: Card) -> None:
        for row, numbers in enumerate(card.table(10, blank=1.0)):
            blocks = [block.keys for block in self.draft.blocks[self._seen_elements :]]
            self._seen_elements = _catch_up(self._elements, blocks, self._seen_elements)
            master = int(as_keys(card, numbers[:1], np.r_[row])[0])
            message = f"There is no element {numbers[0]:.0f} to copy; define it first."
            card.require(master in self._elements, message, row)
            block, place = self._elements[master]
            kind, cell = self.draft.blocks[block].kind, self.draft.blocks[block].cells[place]
            sizes, node_steps, label_steps = numbers[1:].reshape(3, 3).T
            shape = [self._count(card, size or 1, 0, row) for size in sizes]
            self._count(card, np.prod(shape, dtype=float), 1, row)
            grid = np.indices(shape).reshape(3, -1).T
            rows = np.full(len(grid), row)
            keys = as_keys(card, numbers[0] + grid @ label_steps, rows)
            cells = as_keys(card, cell % STRIDE + (grid @ node_steps)[:, None], rows)
            self.draft.elements.add_to_set(card, "ELSET", keys[:1])
            self.draft.add_elements(Block(card, kind, keys[1:], cells[1:], rows[1:]))

    def _count(self, card: Card, count: Any, each: int, row: int) -> int:
        message = f"{card.title} needs a whole, positive number of steps; correct this line."
        card.require(count >= 1 and count == np.floor(count), message, row)
        self.made += int(count) * each
        card.require(
            max(count, self.made) <= _MOST_GENERATED,
            f"This would generate over {_MOST_GENERATED:,} nodes and elements; correct it.",
            row,
        )
        return int(count)

    def _point(self, card: Card, key: Any, row: int) -> Floats:
        blocks = [keys for keys, _ in self.draft.node_blocks[self._seen_nodes :]]
        self._seen_nodes = _catch_up(self._nodes, blocks, self._seen_nodes)
        if key not in self._nodes:
            raise card.fault(f"There is no node {key % STRIDE} yet; define it first.", row)
        block, place = self._nodes[key]
        return np.asarray(self.draft.node_blocks[block][1][place])


def _catch_up(index: dict[int, tuple[int, int]], blocks: list[Indices], seen: int) -> int:
    for number, keys in enumerate(blocks, seen):
        index.update((key, (number, place)) for place, key in enumerate(keys.tolist()))
    return seen + len(blocks)


def _arc(
    card: Card, row: int, start: Floats, end: Floats, normal: Floats, shares: Floats
) -> Floats:
    """About the origin. Without a normal it takes the shorter way."""
    axis = unit(card, normal if normal.any() else np.cross(start, end), row)
    angle = np.arctan2(np.cross(start, end) @ axis, start @ end) % (2 * np.pi)
    radii = np.interp(shares, [0, 1], np.linalg.norm([start, end], axis=1))
    return radii[:, None] * (turned(axis, angle * shares) @ unit(card, start, row))
