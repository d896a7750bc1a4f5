"""Puts a case's model together, and makes a job of it."""

import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import explicit as ex
from explicit._errors import require
from explicit._model.probes import Probe

from .._job import Job
from .._labels import Labels
from .._mesh_file import Indices, MeshFile
from .._mesh_reader import read_mesh
from .._text import located
from .._units import in_unit
from .._user_model import user_job
from . import conditions, connections
from .bolts import Bolt, bolts_of
from .materials import materials_of
from .probes import probe_of, with_curve
from .regions import Regions
from .schedule import scheduled
from .sections import sectioned
from .steps import Loading, held_along, with_preload_step
from .structure import Structure
from .tables import CaseFile
from .values import at, each

# A mesh smaller than this, in mm, is more likely to be in metres.
_TINY = 3.0


def assembled(path: Path, file: CaseFile, notes: Sequence[str]) -> Job:
    materials, mesh = materials_of(file), _mesh(path, file)
    regions = Regions(mesh, file.groups)
    parts, cells, tools = sectioned(file, regions, materials)
    structure = Structure(regions, parts, cells)
    constraints = connections.constraints(file, structure, tools)
    bolts = [*chain(*each("bolt", file.bolt, partial(bolts_of, structure=structure)))]
    supports = [
        *chain(*each("support", file.support, partial(conditions.supports, structure=structure)))
    ]
    starts = each(
        "initial_velocity",
        file.initial_velocity,
        partial(conditions.initial_velocities, structure=structure),
    )
    tables = with_preload_step(file, bolts)
    loading = Loading(structure, bolts, supports, constraints.weightless, file.slowdown)
    acting = [loading.next(table, place) for place, table in tables]
    schedule = scheduled(file, structure, tables, acting, supports)
    model = ex.Model(
        structure.points,
        parts,
        schedule.steps,
        supports,
        interactions=connections.interactions(file, regions),
        probes=_probes(file, structure, bolts),
        initial_velocities=[*chain(*starts)],
        mass_scaling=schedule.mass_scaling,
        constraints=constraints.all,
    )
    job = user_job(
        file.title or path.stem,
        model,
        labels=_labels(mesh, structure, cells),
        notes=[*mesh.warnings, *notes, *_doubts(file, structure, model)],
        quasi_static=schedule.quasi_static,
    )
    assumptions = [*map(Bolt.described, bolts), *schedule.assumptions, *_erosions(model)]
    with at("curve"):
        return with_curve(
            dataclasses.replace(job, assumptions=assumptions), file.curve, [*file.probe]
        )


def _mesh(path: Path, file: CaseFile) -> MeshFile:
    with at(f"mesh_unit is {file.mesh_unit}"):
        unit = file.mesh_unit or "mm"
        scale = in_unit(unit if unit.strip()[:1].isdigit() else f"1 {unit}", "mm")
        require(scale > 0, 'give a unit of length, such as "m" or "in".')
    source = located(path.parent, file.mesh)
    script = source.with_suffix(".geo")
    with at("mesh"):
        require(
            source.suffix != ".msh" or source.exists() or not script.exists(),
            f"{source} has not been made yet. Make it with: gmsh -3 {script}",
        )
        mesh = read_mesh(source)
    return mesh._replace(points=mesh.points * scale)


def _probes(file: CaseFile, structure: Structure, bolts: Sequence[Bolt]) -> dict[str, Probe]:
    probes: dict[str, Probe] = {}
    for bolt in bolts:
        require(bolt.probe not in probes, f"two bolts are named {bolt.name!r}; give each a name.")
        probes[bolt.probe] = bolt.section
    for name, table in file.probe.items():
        with at(f"probe.{name}"):
            require(name not in probes, "a bolt has a probe of that name already; rename it.")
            probes[name] = probe_of(table, structure)
    return probes


def _labels(mesh: MeshFile, structure: Structure, cells: Indices) -> Labels:
    references = {
        node: f"at the reference of {name!r}" for name, node in structure.references.items()
    }
    return Labels(
        lambda node: references.get(node) or mesh.labels.node(node),
        lambda element: mesh.labels.element(int(cells[element])),
    )


def _doubts(file: CaseFile, structure: Structure, model: ex.Model) -> Iterator[str]:
    size = np.ptp(structure.points, axis=0).max()
    if file.mesh_unit is None and size < _TINY:
        yield f'The mesh is {size:.3g} mm across. If it is in metres, add mesh_unit = "m".'
    for name in file.material.keys() - {part.material.name for part in model.parts}:
        yield f"No section has the material {name!r}."
    count = len(structure.bodies(structure.regions.nodes(None)))
    if count > 1 and not (file.contact or file.tie or file.rigid_body or file.coupling):
        yield (
            f"The mesh falls into {count} bodies, which will pass through each other. Add a "
            "[[contact]] or a [[tie]], or merge their nodes."
        )
    holds: list[Any] = [*model.supports, *chain(*(step.conditions for step in model.steps))]
    for name, probe in model.probes.items():
        if isinstance(probe, ex.Reaction) and not probe.direction.rotation:
            held = held_along(probe.direction, holds, 1e-6)
            if not np.isin(probe.nodes, held).any():
                yield f"The probe {name!r} will read 0: nothing holds or moves its nodes that way."


def _erosions(model: ex.Model) -> Iterator[str]:
    for name, material in {part.material.name: part.material for part in model.parts}.items():
        if material.hardening is None:
            continue
        if material.erosion is None:
            yield f"The material {name!r} does not erode, so it cannot tear."
        elif material.erosion.locus is None:
            yield f"The material {name!r} erodes at a plastic strain of {material.erosion.strain:g}."
