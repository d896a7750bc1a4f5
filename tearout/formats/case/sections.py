"""Gives a mesh's cells their sections, which makes them the model's parts."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import explicit as ex
from explicit.modelling import Part, at, require

from ..mesh_file import Indices
from ..meshes.shapes import SHAPES, hosts_of
from ..suggest import suggestion
from ..toml import plain_key
from .regions import Regions, only_name
from .tables import CaseFile, Section
from .values import given, refuse

_NOUNS = {3: "solid", 2: "surface", 1: "line"}
_NEEDS = {3: "no thickness or area", 2: "a thickness, or rigid = true", 1: "an area"}
_SOLID_KEYS, _SHELL_KEYS = "distortion_control bulk_viscosity", "points rule"


class Sectioned(NamedTuple):
    parts: list[Part]
    # The mesh's number of each of the model's elements.
    cells: Indices
    # Each rigid section, with its nodes.
    tools: list[tuple[Section, Indices]]
    # By part: the group that its section names, or else its material.
    names: list[str]


def sectioned(file: CaseFile, regions: Regions, materials: Mapping[str, ex.Material]) -> Sectioned:
    blocks = regions.mesh.blocks
    sizes = [len(cells) for _, cells in blocks]
    dimensions = np.repeat([SHAPES[kind].dimension for kind, _ in blocks], sizes)
    marks, wanted = _only_marking(regions, dimensions), np.ones(len(dimensions), bool)
    if file.leave_out:
        with at("leave_out"):
            wanted = ~regions.find(file.leave_out).cells
    owners = np.zeros(len(dimensions), int)
    tables = file.section or [Section()]
    made = Sectioned([], np.zeros(0, int), [], [])
    # A section that does not say where takes what the others leave.
    for count, table in sorted(enumerate(tables, 1), key=lambda one: one[1].on is None):
        with at(f"section.{count}" if file.section else "there is no [[section]]"):
            inside = (owners == 0) & ~marks if table.on is None else regions.find(table.on).cells
            chosen = _of_its_kind(table, inside & wanted, dimensions, marks)
            require(
                not owners[chosen].any(),
                f"{(owners[chosen] > 0).sum()} of its elements are in section.{owners[chosen].max()} "
                "too. Give each element one section; one without `on` takes all the rest.",
            )
            owners[chosen] = count
            material = None if table.rigid else _material(table, materials)
            pieces = zip(blocks, np.split(chosen, np.cumsum(sizes)[:-1]), strict=True)
            made.parts.extend(
                _part(table, kind, cells[own], material)
                for (kind, cells), own in pieces
                if own.any()
            )
            made = made._replace(cells=np.r_[made.cells, np.flatnonzero(chosen)])
            name = only_name(table.on) or made.parts[-1].material.name
            made.names.extend([name] * (len(made.parts) - len(made.names)))
            if table.rigid:
                made.tools.append((table, np.unique(regions.incidence[chosen].indices)))
    _refuse_bare(regions, wanted & ~marks & (owners == 0), dimensions)
    return made


def _only_marking(regions: Regions, dimensions: Indices) -> Any:
    """Cells that lie on one of a higher dimension: meshers write them to name faces and edges."""
    marks = []
    for kind, cells in regions.mesh.blocks:
        dimension = SHAPES[kind].dimension
        hosts = regions.incidence[dimensions > dimension]
        marks.append((hosts_of(cells, hosts) >= 0) | (dimension == 0))
    return np.concatenate(marks)


def _of_its_kind(table: Section, inside: Any, dimensions: Indices, marks: Any) -> Any:
    kinds = [*given(table, "thickness", "area"), *["rigid"] * table.rigid]
    require(len(kinds) < 2, f"{' and '.join(kinds)} make different kinds of section; keep one.")
    dimension = 3 if not kinds else 1 if table.area else 2
    chosen = inside & (dimensions == dimension)
    if not chosen.any():
        found = dimensions[inside].max(initial=0)
        require(found, "no element is left for it. Name a group of elements with `on`.")
        raise ex.InputError(
            f"it is for {_NOUNS[dimension]} elements, but finds {_NOUNS[found]} elements. "
            f"A [[section]] of those has {_NEEDS[found]}."
        )
    return chosen & ~marks if (chosen & ~marks).any() else chosen


def material_name(table: Section, names: Mapping[str, Any]) -> str:
    if table.material is None:
        require(len(names) == 1, f"say which material it has: {', '.join(names)}.")
        return next(iter(names))
    require(
        table.material in names,
        f"there is no [material.{table.material}]. {suggestion(table.material, names)}"
        f"The materials are: {', '.join(names)}.",
    )
    return table.material


def _material(table: Section, materials: Mapping[str, ex.Material]) -> ex.Material:
    return materials[material_name(table, materials)]


def _part(table: Section, kind: str, cells: Indices, material: ex.Material | None) -> Part:
    if table.flip:
        require(SHAPES[kind].dimension == 2, "flip turns shells and rigid faces only; remove it.")
        cells = cells[:, ::-1]
    if material is None:
        refuse(table, f"material {_SOLID_KEYS} {_SHELL_KEYS}", "on rigid faces")
        return ex.RigidFaces(cells)
    if table.thickness:
        refuse(table, _SOLID_KEYS, "on shells")
        return ex.Shells(cells, material, table.thickness, table.points, plain_key(table.rule))
    refuse(table, _SHELL_KEYS, "without a thickness")
    if table.area:
        refuse(table, _SOLID_KEYS, "on trusses")
        return ex.Trusses(cells, material, table.area)
    require(
        kind != "pyramid",
        f"{len(cells)} of its elements are pyramids, which Tearout lacks. Mesh each body in "
        "tetrahedra alone, or in hexahedra and wedges, and join the bodies with a [[tie]].",
    )
    return ex.Solids(
        cells, material, **{k: getattr(table, k) for k in given(table, *_SOLID_KEYS.split())}
    )


def _refuse_bare(regions: Regions, bare: Any, dimensions: Indices) -> None:
    if not bare.any():
        return
    mesh, first = regions.mesh, int(bare.argmax())
    groups = [name for name, members in mesh.element_groups.items() if bare[members].any()]
    place = f"in {', '.join(groups[:5])}" if groups else "in no group"
    raise ex.InputError(
        f"{bare.sum()} elements have no section, such as the {_NOUNS[dimensions[first]]} element "
        f"{mesh.labels.element(first)}; they are {place}. Add a [[section]] with "
        f"{_NEEDS[dimensions[first]]}, or list them under leave_out."
    )
