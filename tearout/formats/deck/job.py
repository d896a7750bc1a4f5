"""From a deck to a job."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import explicit as ex
from explicit.modelling import require
from scenarios.job import Job
from scenarios.labels import Labels

from ..user_model import user_job
from .amplitudes import Amplitudes
from .bodies import Bodies
from .contacts import Contacts
from .deck import Deck
from .frames import Frames
from .inertia import Inertia
from .interactions import Interactions
from .loads import Loads
from .motions import Motions
from .parts import build_parts
from .prescribed import Boundaries
from .rigid_sides import turned_over
from .sections import Sections
from .ties import Ties
from .time_steps import TimeSteps

_GREATEST_SLOWDOWN = 10_000


def deck_job(path: Path, settings: Mapping[str, Any]) -> tuple[Job, dict[str, Any]]:
    """The job, and its parameters as used."""
    slowdown = _slowdown(settings)
    deck = Deck(path)
    model, labels = _model(deck, slowdown)
    with labels.in_errors(f"{path}: "):
        job = user_job(deck.title, model, labels=labels, notes=deck.findings.notes, own_units=True)
    return job, {"slowdown": slowdown}


def _slowdown(settings: Mapping[str, Any]) -> float:
    for name in settings:
        require(
            name == "slowdown",
            f"A deck has no parameter {name}; it takes only slowdown. Change the rest in the deck.",
        )
    given = settings.get("slowdown", 1.0)
    try:
        slowdown = float(given)
    except (TypeError, ValueError):
        slowdown = math.nan
    require(
        0 < slowdown <= _GREATEST_SLOWDOWN,
        f"slowdown is {given}; give a number above 0 and at most {_GREATEST_SLOWDOWN}.",
    )
    return slowdown


def _model(deck: Deck, slowdown: float) -> tuple[ex.Model, Labels]:
    """Every stage runs, whatever faults the earlier ones found, so that all are told at once."""
    sections, bodies = Sections(deck), Bodies(deck)
    ties = Ties(deck, sections, bodies)
    inertia, amplitudes, frames = Inertia(deck, sections, bodies), Amplitudes(deck), Frames(deck)
    motions = Motions(Boundaries(deck, amplitudes, bodies, frames), slowdown)
    rigid_bodies = inertia.rigid_bodies(frames)
    loads, time_steps = Loads(inertia, amplitudes, frames), TimeSteps(inertia)
    interactions = Interactions(deck)
    contacts = Contacts(interactions, ties.pairs)
    parts, elements = build_parts(deck, sections, turned_over(deck, interactions))
    _check_kinematics(deck)
    deck.findings.stop_if_refused()

    mesh = deck.mesh
    labels = Labels(
        mesh.nodes.label,
        lambda element: mesh.elements.label(elements[element]),
        lambda element: mesh.elements.smallest_set(elements[element]),
    )
    columns = deck.steps, motions.by_step, loads.by_step, time_steps.paces
    with labels.in_errors(f"{deck.start.file}: "):
        require((sections.number >= 0).any(), "Nothing can deform; add solids, shells or trusses.")
        model = ex.Model(
            mesh.points,
            parts,
            [
                ex.Step(
                    step.period * slowdown, [*held, *loaded], sections.damping, **pace._asdict()
                )
                for step, held, loaded, pace in zip(*columns, strict=True)
            ],
            interactions=contacts.made,
            initial_velocities=motions.initial_velocities(),
            mass_scaling=time_steps.mass_scaling(elements),
            constraints=[*rigid_bodies, *ties.made, *bodies.distributing],
        )
        time_steps.check_fixed_steps(model)
    return model, labels


def _check_kinematics(deck: Deck) -> None:
    for card in (card for step in deck.steps for card in step.of("STEP")):
        with deck.findings.at(card.place):
            if card.choice("NLGEOM", "YES", "NO") == "NO":
                deck.note(card, "NLGEOM=NO is not applied; deformations are always large.")
