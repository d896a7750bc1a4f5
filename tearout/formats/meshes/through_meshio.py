"""Any other format that meshio reads, with its sets and integer tags as groups."""

import io
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from explicit import InputError
from explicit.modelling import require
from scenarios.labels import Labels

from ..mesh_file import Indices, MeshFile
from .numbered import by_tag
from .shapes import SHAPES, shape_of

# An array with more values than this numbers its cells or nodes, and does not group them.
_MOST_TAGS = 1000
# meshio never returns from a file in these formats that is cut short. It gets this long a megabyte.
_LOOPING, _SECONDS = {"ansys", "mdpa", "off", "ply", "tecplot", "tetgen", "wkt"}, 3.0
_UNGROUPED = ("gmsh:bounding_entities", "gmsh:dim_tags", "gmsh:geometrical", "vtkGhostType")


def formats_of(path: Path) -> list[str]:
    from meshio import extension_to_filetypes as known

    endings = ("".join(path.suffixes[k:]).lower() for k in range(len(path.suffixes)))
    return [name for ending in endings for name in known.get(ending, [])]


def read(path: Path) -> MeshFile:
    import meshio

    formats = formats_of(path)
    require(
        formats,
        "its ending names no mesh format. Use .msh, .inp, .bdf, .med, .exo, .vtu, .xdmf, or "
        "another that meshio reads.",
    )
    try:
        with _silenced() as said, _time_limited(path, formats):
            mesh = meshio.read(path)
    except SystemExit:
        raise InputError(
            f"it is no valid {' or '.join(formats)} file. Export the mesh again, as text if it is binary."
        ) from None
    except ImportError as error:
        raise InputError(f"this format needs a package: pip install {error.name}") from None
    blocks = [(block.type, block.data) for block in mesh.cells]
    remarks = " ".join(said.getvalue().split()).split("Warning: ")[1:]
    nodes = {name: np.asarray(members) for name, members in mesh.point_sets.items()}
    for name, tags in mesh.point_data.items():
        nodes |= _tagged(name, tags, getattr(mesh, "point_tags", None))
    return MeshFile(
        mesh.points,
        blocks,
        nodes,
        _element_groups(mesh),
        {},
        Labels(),
        tuple(f"meshio says of {path.name}: {remark.strip()}" for remark in remarks),
    )


@contextmanager
def _silenced() -> Iterator[io.StringIO]:
    """meshio prints its troubles, which would spoil JSON on stdout."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
        yield said


@contextmanager
def _time_limited(path: Path, formats: list[str]) -> Iterator[None]:
    """By processor time, so that a busy machine does not count."""
    in_main = threading.current_thread() is threading.main_thread()
    if _LOOPING.isdisjoint(formats) or not (in_main and hasattr(signal, "SIGVTALRM")):
        yield
        return

    def give_up(*_: Any) -> None:
        raise InputError("it ends too soon, or is damaged. Export the mesh again.")

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS * (1 + path.stat().st_size / 1e6))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def _element_groups(mesh: Any) -> dict[str, Indices]:
    sizes = [len(block) for block in mesh.cells]
    starts, groups = np.cumsum([0, *sizes]), dict[str, Indices]()
    for name, arrays in mesh.cell_data.items():
        if not all(np.ndim(array) and len(array) == np.size(array) for array in arrays):
            continue
        tags = np.concatenate([np.ravel(array) for array in arrays])
        if name == "gmsh:physical":
            # Gmsh numbers the groups of each dimension apart, also in meshes converted from it.
            dimensions = [SHAPES[shape_of(block.type)].dimension for block in mesh.cells]
            tags = 4 * tags.astype(int) + np.repeat(dimensions, sizes)
            groups |= by_tag(tags, _physical_names(tags, mesh.field_data), "")
        else:
            groups |= _tagged(name, tags, getattr(mesh, "cell_tags", None))
    for name, pieces in mesh.cell_sets.items():
        if name not in _UNGROUPED:
            members = [
                s + np.asarray(p, int)
                for s, p in zip(starts, pieces, strict=False)
                if p is not None
            ]
            groups[name] = np.concatenate([np.zeros(0, int), *members])
    return groups


def _physical_names(tags: Indices, fields: Mapping[str, Any]) -> dict[int, list[str]]:
    kinds = ("point", "curve", "surface", "volume")
    names = {int(tag): [f"{kinds[tag % 4]}_{tag // 4}"] * int(tag > 3) for tag in np.unique(tags)}
    return names | {int(4 * v[0] + v[1]): [name] for name, v in fields.items() if np.size(v) == 2}


def _tagged(name: str, tags: Any, families: Mapping[int, list[str]] | None) -> dict[str, Indices]:
    if len(tags) != tags.size or tags.dtype.kind not in "iub" or name in _UNGROUPED:
        return {}
    tags, values = tags.ravel().astype(np.int64), np.unique(tags)
    if families is not None and name in ("cell_tags", "point_tags"):
        # MED's family 0 is everything that is in no group.
        return by_tag(tags, {0: [], **families}, "family")
    if len(values) > _MOST_TAGS or len(values) == len(tags) > 2:
        return {}
    groups = by_tag(tags, {}, name.replace(":", "_"))
    # An array of zeros and ones marks one set.
    return groups | ({name: np.flatnonzero(tags)} if values.tolist() == [0, 1] else {})
