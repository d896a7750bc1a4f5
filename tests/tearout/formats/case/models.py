"""Small meshes with named groups, and case files on them."""

import meshio
import numpy as np

from tearout.formats.case import case_job

BAR = """format = 1
mesh = "bar.msh"

[material.steel]  # S355
yield_stress = 355.0
young = 2.05e5
density = 7.85e-9
erosion = false

[[support]]
on = "foot"
fix = "x"

[[step]]
move = { on = "tip", x = 0.5 }
"""
_TYPES = {"line": (1, 1), "triangle": (2, 2), "quad": (3, 2), "tetra": (4, 3), "hexahedron": (5, 3)}


def block(x, y, z):
    """Points and hexahedra."""
    node = np.arange(len(x) * len(y) * len(z)).reshape(len(x), len(y), len(z))
    points = np.stack(np.meshgrid(x, y, z, indexing="ij"), -1).reshape(-1, 3).astype(float)
    ring = [node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]]
    cells = np.stack([*(n[..., :-1] for n in ring), *(n[..., 1:] for n in ring)], -1)
    return points, cells.reshape(-1, 8)


def gmsh_text(points, groups):
    """Format 2.2, of (name, cell type, cells) groups. Nodes count from 101, and elements from 501."""
    names = [f'{_TYPES[kind][1]} {tag} "{name}"' for tag, (name, kind, _) in enumerate(groups, 1)]
    nodes = [f"{k} {x!r} {y!r} {z!r}" for k, (x, y, z) in enumerate(points.tolist(), 101)]
    rows = [
        f"{_TYPES[kind][0]} 2 {tag} {tag} {' '.join(str(n + 101) for n in cell)}"
        for tag, (_, kind, cells) in enumerate(groups, 1)
        for cell in cells
    ]
    elements = [f"{k} {row}" for k, row in enumerate(rows, 501)]
    sections = {"PhysicalNames": names, "Nodes": nodes, "Elements": elements}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in sections.items()
    )


def write_bar(folder, scale=1.0):
    """20 by 4 by 4 along x, in 5 by 2 by 1 elements. The faces of its tip are numbered inwards."""
    points, cells = block(np.linspace(0, 20, 6), [0, 1, 4], [0, 4])
    groups = [
        ("foot", "quad", cells[:2, [0, 4, 7, 3]]),
        ("Tip", "quad", cells[-2:, [1, 5, 6, 2]]),
        ("near", "hexahedron", cells[:4]),
        ("far end", "hexahedron", cells[4:]),
    ]
    (folder / "bar.msh").write_text(gmsh_text(points * scale, groups))
    return points, cells


def bolt(across=(-2, 0, 2)):
    """Along z. Its shank runs from -6 to 6, under a wide head; a stub stands out of the nut."""
    points, cells = block([-5, -2, 0, 2, 5], [*across, 5], [-12, -9, -6, -2, 2, 6, 10])
    x, y, z = points[cells].mean(1).T
    return points, cells[((abs(x) < 2) & (y < 2)) | (z > 6) | (abs(z + 7.5) < 1)]


def write_vtu(path, points, blocks, tags):
    meshio.Mesh(points, blocks, cell_data={"part": tags}).write(path)


def job_of(folder, text, **settings):
    """With its parameters."""
    (folder / "case.toml").write_text(text, encoding="utf-8")
    return case_job(folder / "case.toml", settings)


def model_of(folder, text, **settings):
    return job_of(folder, text, **settings)[0].model
