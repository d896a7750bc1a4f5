"""Gmsh's formats 2.2 and 4.1, as text or binary.

meshio keeps only an entity's first unnamed group, loses one of two groups that share a name, drops
the file's numbers, and fails where only some entities are in groups.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from explicit.modelling import require

from ..mesh_file import MeshFile
from ..text import decoded
from .numbered import NumberedMesh, by_tag
from .shapes import SHAPES, shape_of

_ENTITIES = ("point", "curve", "surface", "volume")
_CUT_SHORT = "it is cut short, or a count in it is wrong. Save the mesh again."


class _Numbers:
    """The numbers of one section, in turn. A kind is a NumPy type code of the binary form."""

    def __init__(self, data: bytes, binary: bool) -> None:
        self.binary, self._at = binary, 0
        self._data: Any = (
            data if binary else np.array(data.upper().replace(b"D", b"E").split(), float)
        )

    def peek(self, kind: str, count: int) -> Any:
        """Fewer than `count` at the end."""
        if not self.binary:
            return self._data[self._at : self._at + count].astype(float if kind == "f8" else int)
        count = min(count, (len(self._data) - self._at) // np.dtype(kind).itemsize)
        values = np.frombuffer(self._data, kind, count, self._at)
        return values.astype(np.int64) if kind[0] in "iu" else values

    def take(self, kind: Any, count: int) -> Any:
        require(count >= 0, _CUT_SHORT)
        values = self.peek(kind, int(count))
        require(len(values) == count, _CUT_SHORT)
        self._at += int(count) * (np.dtype(kind).itemsize if self.binary else 1)
        return values

    def alike(self, width: int, columns: slice, most: int) -> Any:
        """Some rows of integers that agree with the next row in these columns."""
        rows = self.peek("i4", width * min(most, 1000))
        rows = rows[: len(rows) // width * width].reshape(-1, width)
        require(len(rows), _CUT_SHORT)
        same = np.cumprod((rows[:, columns] == rows[0, columns]).all(1)).sum()
        return self.take("i4", same * width).reshape(-1, width)


def read(path: Path) -> MeshFile | None:
    """None if it is in another format."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = decoded(data).encode()
    header = re.search(rb"\$MeshFormat\s+(2[.\d]*|4\.1)\s+([01])\s+([48])", data[:100_000])
    if header is None:
        require(
            not re.match(rb"\s*(\$NOD\s|\$MeshFormat\s+[34]\s)", data),
            "it is in a format that Gmsh has given up. Save it again with -format msh41.",
        )
        return None
    require(b"$PartitionedEntities" not in data, "it is partitioned. Save it in one piece.")
    binary, sections = header[2] == b"1", dict(_sections(data))
    require("Nodes" in sections and "Elements" in sections, "it has no nodes or no elements.")
    listed = re.findall(
        r'^\s*(\d)\s+(\d+)\s+"(.*)"', decoded(sections.get("PhysicalNames", b"")), re.M
    )
    names = {(int(dimension), int(tag)): name.strip() for dimension, tag, name in listed}
    mesh = NumberedMesh()
    if header[1] == b"4.1":
        pieces = list(_version_4(sections, binary, f"u{header[3].decode()}", mesh))
    else:
        pieces = list(_version_2(sections, binary, mesh))
    # Without physical groups, the entities of the highest dimension stand in.
    top = max((piece[0] for piece in pieces), default=0)
    has_groups = any(physical for _, _, physical, _ in pieces)
    for dimension, entity, physical, numbers in pieces:
        for tag in physical if has_groups else [entity] * (dimension == top):
            name = names.get((dimension, tag)) or f"{_ENTITIES[dimension]}_{tag}"
            mesh.groups[name].append(numbers)
    return mesh.finished()


def _sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    opening, at = re.compile(rb"\$(\w+)[ \t]*(?:\r\n|\n|\r)"), 0
    while found := opening.search(data, at):
        end = data.find(b"$End" + found[1], found.end())
        require(end >= 0, f"its ${found[1].decode()} never end: the file is cut short.")
        yield found[1].decode(), data[found.end() : end]
        at = end + 4


# Dimension, entity, physical tags, and the elements' numbers.
_Piece = tuple[int, int, list[int], Any]


def _cell_type(code: int) -> tuple[str, int]:
    from meshio._common import num_nodes_per_cell
    from meshio.gmsh import gmsh_to_meshio_type

    kind = gmsh_to_meshio_type.get(code, "")
    require(kind in num_nodes_per_cell, f"it has elements of type {code}. Mesh it at first order.")
    return kind, num_nodes_per_cell[kind]


def _version_4(
    sections: dict[str, bytes], binary: bool, size: str, mesh: NumberedMesh
) -> Iterator[_Piece]:
    physical = {}
    if "Entities" in sections:
        numbers = _Numbers(sections["Entities"], binary)
        for dimension, count in enumerate(numbers.take(size, 4)):
            for _ in range(count):
                (tag,), _ = numbers.take("i4", 1), numbers.take("f8", 6 if dimension else 3)
                physical[dimension, tag] = abs(numbers.take("i4", *numbers.take(size, 1))).tolist()
                if dimension:
                    numbers.take("i4", *numbers.take(size, 1))
    numbers = _Numbers(sections["Nodes"], binary)
    for _ in range(numbers.take(size, 4)[0]):
        (dimension, _, parametric), (count,) = numbers.take("i4", 3), numbers.take(size, 1)
        tags, width = numbers.take(size, count), 3 + int(dimension) * bool(parametric)
        mesh.nodes.append((tags, numbers.take("f8", count * width).reshape(count, width)[:, :3]))
    numbers = _Numbers(sections["Elements"], binary)
    for _ in range(numbers.take(size, 4)[0]):
        (dimension, entity, code), (count,) = numbers.take("i4", 3), numbers.take(size, 1)
        kind, width = _cell_type(code)
        rows = numbers.take(size, count * (1 + width)).reshape(count, 1 + width)
        mesh.cells[kind].append(rows)
        yield dimension, entity, physical.get((dimension, entity), []), rows[:, 0]
    require(binary or not numbers.peek(size, 1).size, _CUT_SHORT)


def _version_2(sections: dict[str, bytes], binary: bool, mesh: NumberedMesh) -> Iterator[_Piece]:
    count, numbers = _counted(sections["Nodes"], binary)
    if binary:
        nodes = numbers.take("<i4,(3,)<f8", count)
        mesh.nodes.append((nodes["f0"].astype(np.int64), nodes["f1"]))
    else:
        nodes = numbers.take("f8", 4 * count).reshape(-1, 4)
        mesh.nodes.append((nodes[:, 0].astype(np.int64), nodes[:, 1:]))
    by_type: dict[str, list[Any]] = {}
    for kind, rows in _elements_2(*_counted(sections["Elements"], binary)):
        by_type.setdefault(kind, []).append(rows)
    for kind, pieces in by_type.items():
        rows = np.concatenate(pieces)
        # An element is written once for each of its groups.
        _, first, same = np.unique(np.sort(rows[:, 3:], 1), True, True, axis=0)
        mesh.cells[kind].append(np.delete(rows[np.sort(first)], [1, 2], 1))
        dimension, tagged = SHAPES[shape_of(kind)].dimension, rows[:, 1].any()
        for name, places in by_tag(abs(rows[:, 1 if tagged else 2]), {}, "").items():
            tag = int(name[1:])
            yield dimension, tag, [tag] * bool(tagged and tag), rows[first[same[places]], 0]


def _counted(section: bytes, binary: bool) -> tuple[int, _Numbers]:
    count, rest = re.split(rb"\r\n|\n|\r", section.lstrip(), maxsplit=1)
    return int(count), _Numbers(rest, binary)


def _elements_2(left: int, numbers: _Numbers) -> Iterator[tuple[str, Any]]:
    """Rows of the number, the physical and the elementary tag, and the nodes."""
    while left > 0:
        head = numbers.peek("i4", 3)
        require(len(head) == 3 and head[2] >= 0, _CUT_SHORT)
        (kind, width), tags = _cell_type(head[0 if numbers.binary else 1]), head[2]
        if not numbers.binary:
            rows = np.delete(numbers.alike(3 + tags + width, slice(1, 3), left), [1, 2], 1)
        elif head[1] == 1:
            rows = numbers.alike(4 + tags + width, slice(0, 3), left)[:, 3:]
        else:
            rows = numbers.take("i4", 3 + head[1] * (1 + tags + width))[3:]
            rows = rows.reshape(-1, 1 + tags + width)
        known = np.pad(rows[:, : 1 + min(tags, 2)], [(0, 0), (0, max(2 - tags, 0))])
        yield kind, np.c_[known, rows[:, -width:]]
        left -= len(rows)
    require(numbers.binary or not numbers.peek("i4", 1).size, _CUT_SHORT)
