"""Analytical rigid surfaces, cut into rigid faces."""

import math

import numpy as np

from .card import Card, Scope
from .draft import Block, Draft
from .element_types import element_type
from .fields import Floats, spelt_out, split, word_key
from .findings import Findings
from .geometry import axes, unit
from .outline import Outline
from .register import STRIDE

_ARC_STEP = math.radians(7.5)
_PARABOLA_PIECES = 12
# Straight stretches are cut to this share of the model's size.
_LONGEST_SIDE = 1 / 8
_MOST_PIECES = 64


def is_analytic(card: Card) -> bool:
    given = card.options.get("TYPE", "")
    return card.keyword == "SURFACE" and bool(spelt_out(given, ("CYLINDER", "REVOLUTION")))


def add_analytic_surfaces(outline: Outline, draft: Draft, findings: Findings) -> None:
    """Each becomes an instance of its own, whose elements have the surface's card."""
    cards = [card for card in outline.model if is_analytic(card)]
    points = draft.number_nodes() if cards else np.zeros((0, 3))
    for card in cards if len(points) else ():
        with findings.at(card.place):
            grid = _grid(card, points)
            scope = Scope(len(outline.scopes), card.scope.qualified(card.text("NAME")))
            outline.scopes.append(scope)
            # Points that coincide, on the axis or at the seam, are one node.
            size = np.ptp(grid) or 1.0
            rounded = np.round(grid.reshape(-1, 3) / size, 9) + 0.0
            _, first, number = np.unique(rounded, True, True, axis=0)
            keys = scope.number * STRIDE + 1 + np.arange(max(len(first), grid.size))
            node = keys[number].reshape(grid.shape[:2])
            cells = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], -1)
            cells = cells.reshape(-1, 4)
            cells = cells[(np.diff(np.sort(cells), axis=1) > 0).sum(1) > 1]
            draft.node_blocks.append((keys[: len(first)], grid.reshape(-1, 3)[first]))
            rows = np.zeros(len(cells), np.int64)
            draft.blocks.append(Block(card, element_type("R3D4"), keys[: len(cells)], cells, rows))
            findings.note(card.place, "This analytical surface is run as smoothed rigid faces.")


def _grid(card: Card, model_points: Floats) -> Floats:
    """Shaped (along the profile, across it, 3). It is touched from the left of the profile."""
    words = [word_key(split(line)[0]) for line in card.lines]
    card.require("START" in words, "An analytical surface needs a line START, x, y; add it.")
    start = words.index("START")
    given = card.table(6, card.lines[:start])
    side = max(np.ptp(model_points, axis=0).max() * _LONGEST_SIDE, 1e-30)
    profile = _profile(card, start, side)
    origin = given[:1, :3].sum(0)
    if card.choice("TYPE", "CYLINDER", "REVOLUTION") == "CYLINDER":
        frame = np.eye(3)
        if given.any():
            card.require(len(given) == 2, "A cylinder needs its points a and b, then c.", 0)
            along = given[0, 3:] - origin
            # Local z runs against the generator.
            frame = axes(card, along, np.cross(origin - given[1, :3], along))
        # It is endless: let it reach half the model's size beyond the model.
        heights = (model_points - card.scope.placed(origin)) @ card.scope.rotation @ frame[2]
        low, high = heights.min() - 4 * side, heights.max() + 4 * side
        across = np.linspace(low, high, _pieces(high - low, side) + 1)
        local = (profile @ frame[:2])[:, None] + across[:, None] * frame[2]
    else:
        axis = unit(card, given[0, 3:] - origin) if given.any() else np.array([0.0, 1, 0])
        frame = axes(card, axis, np.eye(3)[abs(axis).argmin()])
        angles = np.linspace(0, -2 * np.pi, round(2 * np.pi / _ARC_STEP) + 1)[:, None]
        radial = np.cos(angles) * frame[1] + np.sin(angles) * frame[2]
        radial[-1] = radial[0]
        local = profile[:, 0, None, None] * radial + profile[:, 1, None, None] * axis
    return card.scope.placed(origin + local)


def _pieces(length: float, side: float) -> int:
    return max(1, math.ceil(min(length / side, _MOST_PIECES)))


def _profile(card: Card, start: int, side: float) -> Floats:
    words, rests = card.named_lines()
    table = card.table(4, [""] * start + rests[start:])
    pieces = [table[start : start + 1, :2]]
    for row in range(start + 1, len(table)):
        last, (first, second) = pieces[-1][-1], table[row].reshape(2, 2)
        kind = spelt_out(words[row], ("LINE", "CIRCLE", "PARABOLA"))
        card.require(kind, "A profile goes on with LINE, CIRCL or PARAB; correct this line.", row)
        if kind == "LINE":
            points = np.linspace(last, first, _pieces(math.dist(last, first), side) + 1)
        elif kind == "CIRCLE":
            ends = [complex(*(point - second)) for point in (last, first)]
            card.require(all(ends), "An arc's centre is one of its ends; correct it.", row)
            turn = np.angle(ends[1] / ends[0])
            shares = np.linspace(0, 1, _pieces(abs(turn), _ARC_STEP) + 1)
            arc = ends[0] * np.exp(1j * turn * shares)
            points = np.r_[second + np.c_[arc.real, arc.imag][:-1], [first]]
        else:
            t = np.linspace(0, 1, _PARABOLA_PIECES + 1)[:, None]
            points = (1 - t) * (1 - 2 * t) * last + 4 * t * (1 - t) * first
            points += t * (2 * t - 1) * second
        pieces.append(points[1:])
    card.require(len(pieces) > 1, "An analytical surface needs a line after START; add one.")
    return np.concatenate(pieces)
