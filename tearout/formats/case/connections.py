"""A case's contacts, ties, rigid bodies and couplings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import contact
import explicit as ex
from explicit.modelling import as_direction, at, require

from ..mesh_file import Indices
from . import tables
from .materials import friction_of, touching
from .regions import Regions, only_name
from .structure import Structure
from .values import each


class Constraints(NamedTuple):
    all: list[ex.RigidBody | ex.Tie | ex.Distributing]
    # The reference points of rigid faces without mass, each with whether it lacks rotary inertia too.
    weightless: dict[int, tuple[bool, bool]]


def interactions(file: tables.CaseFile, regions: Regions) -> list[Any]:
    made: dict[str, Any] = {}
    for place, name, table in touching(file):
        with at(place):
            require(name not in made, f"another contact is named {name!r}; rename one.")
            made[name] = _interaction(name, table, regions)
    return list(made.values())


def _interaction(name: str, table: tables.Touching, regions: Regions) -> Any:
    law: Any = {"friction": friction_of(name, table), "stiffness": table.stiffness, "name": name}
    nodes = regions.nodes(table.on)
    if isinstance(table, tables.RigidPlane):
        return contact.RigidPlane(nodes, table.point, as_direction(table.normal).vector, **law)
    if isinstance(table, tables.RigidCylinder):
        axis = as_direction(table.axis).vector
        return contact.RigidCylinder(nodes, table.point, axis, table.radius, **law)
    assert isinstance(table, tables.Contact)
    require(not (table.on and table.between), "give `on` for self-contact, or `between`, not both.")
    sides = [regions.nodes(side) for side in table.between] if table.between else [nodes]
    excluded = [[regions.nodes(side) for side in pair] for pair in table.excluded]
    return contact.Contact(*sides, excluded=excluded, **law)


def constraints(
    file: tables.CaseFile, structure: Structure, tools: Sequence[tuple[tables.Section, Indices]]
) -> Constraints:
    regions = structure.regions

    def reference(table: Any, nodes: Indices) -> int:
        name = table.name or only_name(table.on)
        if name is None:
            raise ex.InputError("give it a name, by which to hold, move or load it.")
        centre = structure.shares(nodes) @ structure.points[nodes]
        return structure.add_reference(name, table.point or centre)

    def body(table: tables.RigidBody) -> ex.RigidBody:
        nodes = regions.nodes(table.on)
        return ex.RigidBody(nodes, reference(table, nodes), table.mass, table.rotary_inertia)

    def coupling(table: tables.Coupling) -> ex.Distributing:
        nodes = regions.nodes(table.on)
        return ex.Distributing(nodes, reference(table, nodes), structure.shares(nodes))

    def tie(table: tables.Tie) -> ex.Tie:
        surface = regions.nodes(table.to)
        nodes = np.setdiff1d(regions.nodes(table.on), surface)
        require(nodes.size, "its two sides share all their nodes, so they are joined. Remove it.")
        return ex.Tie(nodes, surface, table.tolerance)

    bodies = each("rigid_body", file.rigid_body, body)
    for section, nodes in tools:
        if not any(np.isin(nodes, one.nodes).any() for one in bodies):
            name = only_name(section.on)
            require(name, "a rigid section needs a group's name for `on`, or a [[rigid_body]].")
            point = structure.shares(nodes) @ structure.points[nodes]
            bodies.append(ex.RigidBody(nodes, structure.add_reference(name or "", point)))
    massive = np.zeros(len(structure.points), bool)
    for part in structure.parts:
        massive[part.cells] |= not isinstance(part, ex.RigidFaces)
    weightless = {
        one.reference: (not one.mass, not one.rotary_inertia)
        for one in bodies
        if not massive[one.nodes].any()
    }
    others = [*each("coupling", file.coupling, coupling), *each("tie", file.tie, tie)]
    return Constraints([*bodies, *others], weightless)
