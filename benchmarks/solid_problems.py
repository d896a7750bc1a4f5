"""The standard problems for solids and contact. Each returns its answers over the published ones."""

from collections.abc import Callable, Sequence
from typing import Any

import equinox as eqx
import numpy as np
from numpy.typing import NDArray

import explicit as ex
from contact import Contact, Friction, RigidCylinder
from explicit._elements.hexahedron import Hexahedron
from scenarios.meshing.grid import Mesh, graded_line, rectangle
from scenarios.meshing.round import disc
from scenarios.meshing.solid import extrude, side_by_side

Floats = NDArray[np.float64]


def block(*stations: Sequence[float] | Floats) -> Mesh:
    xs, ys, zs = map(np.asarray, stations)
    return extrude(rectangle(xs, ys), zs)


def as_wedges(cells: NDArray[np.int64]) -> NDArray[np.int64]:
    return cells[:, [0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7]].reshape(-1, 6)


def as_tetrahedra(mesh: Mesh) -> NDArray[np.int64]:
    """Six for each hexahedron: each face is split from its lowest node, so neighbours agree."""
    faces = mesh.cells[:, Hexahedron.faces]
    first = faces.argmin(2)[..., None]
    faces = np.take_along_axis(faces, (first + np.arange(4)) % 4, axis=2)
    apex = np.broadcast_to(mesh.cells.min(1)[:, None, None], (len(faces), 6, 1))
    cones = np.concatenate([faces, apex], axis=2)[faces[..., 0] != apex[..., 0]]
    return cones[:, [0, 2, 1, 4, 0, 3, 2, 4]].reshape(-1, 4)


def _cells(mesh: Mesh, shape: str) -> NDArray[np.int64]:
    if shape == "tetrahedra":
        return as_tetrahedra(mesh)
    return as_wedges(mesh.cells) if shape == "wedges" else mesh.cells


def _quarter_bar(radius: float, n: int, heights: Floats) -> tuple[Mesh, list[ex.Symmetry], int]:
    """The mesh, its planes of symmetry, and the node on the x axis at the foot's rim."""
    section = disc([radius], around=8 * n, core_rings=n)
    mesh = extrude(section.without((section.centres() < 0).any(1)), heights)
    planes = [ex.Symmetry(abs(mesh.points[:, k]) < 1e-9, axis) for k, axis in enumerate("xy")]
    return mesh, planes, int(np.linalg.norm(mesh.points - [radius, 0, 0], axis=1).argmin())


def taylor_bar(n: int, shape: str = "hexahedra") -> Floats:
    """The final length and the foot's radius."""
    mesh, planes, rim = _quarter_bar(3.2, n, np.linspace(0, 32.4, 18 * n + 1))
    copper = ex.Material(ex.Voce(400, 0, 0, 100), 117e3, 0.35, 8.93e-9, erosion=None)
    foot = mesh.points[:, 2] == 0
    model = ex.Model(
        mesh.points,
        [ex.Solids(_cells(mesh, shape), copper)],
        [ex.Step(80e-6, samples=20)],
        [*planes, ex.Fix(foot, "z")],
        initial_velocities=[ex.InitialVelocity(~foot, "-z", 227e3)],
    )
    final = mesh.points + ex.run(ex.prepare(model)).snapshot.displacement
    return np.array([final[:, 2].max() / 21.42, final[rim, 0] / 7.22])


def necking_bar(n: int, shape: str = "hexahedra") -> Floats:
    """How far the neck moves in."""
    half = 53.334 / 2
    heights = graded_line([0, half], lambda z: np.interp(z, [2, 12], [0.8, 6]) / n)
    mesh, planes, rim = _quarter_bar(6.413, n, heights)
    points, z = mesh.points.copy(), mesh.points[:, 2]
    points[:, :2] *= (0.982 + 0.018 * z / half)[:, None]
    steel = ex.Material(ex.Voce(450, 265, 16.93, 129.24), 206.9e3, 0.29, erosion=None)
    model = ex.Model(
        points,
        [ex.Solids(_cells(mesh, shape), steel)],
        [ex.Step(2e-3, [ex.Move(z > half - 1e-9, "z", 7.0)], samples=20)],
        [*planes, ex.Symmetry(z == 0, "z")],
        probes={"neck": ex.Displacement(rim, "-x")},
        mass_scaling=ex.MassScaling(time_step=2.5e-7 / n),
    )
    return np.asarray(ex.run(ex.prepare(model)).history["neck"][-1:] / 3.740)


def hertz_cylinder(n: int, shape: str = "hexahedra") -> Floats:
    """A block pressed on a rigid cylinder in plane strain: the peak pressure and the half-width."""
    radius, half_width, steel = 100.0, 1.0, ex.Material(erosion=None)
    modulus = steel.young / (1 - steel.poisson**2)
    line_load = np.pi * modulus * half_width**2 / (4 * radius)
    stations = graded_line([0, 25], lambda x: (0.25 + 0.8 * np.maximum(x - 1.2, 0)) / n)
    depth = stations[1]
    mesh = block(stations, stations, [0, depth])
    x, y, _ = mesh.points.T
    top = y > 25 - 1e-9
    # The middle nodes have a contact of their own, to read the pressure there.
    columns = [(y == 0) & (x == station) for station in stations[: 5 * n + 1]]
    touching = [
        RigidCylinder(nodes, (0, -radius, 0), (0, 0, 1), radius, stiffness=8, name=str(k))
        for k, nodes in enumerate([columns[0], np.any(columns[1:], axis=0)])
    ]
    push = ex.Force(
        top, "-y", line_load * depth / 2 / top.sum(), ex.Amplitude.smooth([(0, 0), (0.6, 1)])
    )
    model = ex.Model(
        mesh.points,
        [ex.Solids(_cells(mesh, shape), steel)],
        [ex.Step(4e-4, [push], damping=1e5, samples=10)],
        [ex.Symmetry(x == 0, "x"), ex.Fix(x >= 0, "z")],
        interactions=touching,
    )
    result = ex.run(ex.prepare(model))
    pressure = result.history["0_normal_force"][-1] / (depth * stations[1] / 2)
    # Beside the contact the gap is a known function of the distance, which gives its edge.
    row = (y == 0) & (mesh.points[:, 2] == 0) & (x > 1.3) & (x < 2)
    final = (mesh.points + result.snapshot.displacement)[row]
    gaps = np.hypot(final[:, 0], final[:, 1] + radius) - radius
    trials = np.linspace(0.5, 1.3, 801)[:, None]
    exact = (
        x[row] * np.sqrt(x[row] ** 2 - trials**2) - trials**2 * np.arccosh(x[row] / trials)
    ) / (2 * radius)
    edge = trials[((exact - gaps) ** 2).sum(1).argmin(), 0]
    return np.array([pressure / (2 * line_load / (np.pi * half_width)), edge / half_width])


def plastic_moment(n: int, shape: str = "hexahedra") -> Floats:
    """A strip with 2 n solids through its thickness, bent to 25 times the yield strain."""
    mesh = block(np.linspace(0, 2, 2 * n + 1), [0, 1 / n], np.linspace(-1, 1, 2 * n + 1))
    x, y, z = mesh.points.T
    end = np.flatnonzero(x == 2)
    layers = np.unique(z)
    model = ex.Model(
        mesh.points,
        [ex.Solids(_cells(mesh, shape), ex.Material(ex.Tabulated(0, 300)))],
        [ex.Step(1e-3, [ex.Move(end, "x", 2 * 0.0366 * z[end])], samples=5)],
        [ex.Symmetry(x == 0, "x"), ex.Symmetry(y == 0, "y")],
        probes={
            str(k): ex.Reaction((x == 2) & (z == height), "x") for k, height in enumerate(layers)
        },
    )
    history = ex.run(ex.prepare(model)).history
    moment = sum(history[str(k)][-1] * height for k, height in enumerate(layers))
    return np.array([moment / (300 / n)])


def lap_joint(n: int, friction: float = 0.3, **settings: Any) -> ex.Model:
    """A plate clamped between two others by a preloaded bar, then pulled along x.

    The bar stands beside the plates and presses them through its head and nut, so it never bears.
    """
    along, across = np.linspace(0, 20, 4 * n + 1), np.linspace(0, 10, 2 * n + 1)
    inner = block(np.linspace(-5, 30, 6 * n + 1), np.linspace(0, 10, 3 * n + 1), [-2, 0, 2])
    clamp = block(along, np.r_[across, 12, 22], [-12, -7, -2, 2, 7, 12])
    centres = clamp.centres()
    clamp = clamp.without((abs(centres[:, 2]) < 2) & (centres[:, 1] < 12))
    mesh, (plate, jaws) = side_by_side([inner, clamp])
    x, y, _ = mesh.points.T
    pulled, held = plate & (x == 30), jaws & (x == 0)
    steps = [
        ex.Step(6e-4, [ex.Preload("bolt", 20e3)], 1e5, 20),
        ex.Step(2e-3, [ex.Move(pulled, "x", 4.0)]),
    ]
    return ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, ex.Material(erosion=None))],
        steps,
        [ex.Fix(held, "x"), ex.Fix(y >= 0, "y")],
        interactions=[Contact(friction=Friction(friction), **settings)],
        probes={"force": ex.Reaction(pulled, "x"), "bolt": ex.Section(jaws, "z", (0, 0, 0))},
    )


def slipping_lap_joint(n: int, shape: str = "hexahedra") -> Floats:
    """The preload over its target, and the sliding force over μ N on each of two faces."""
    model = lap_joint(n)
    cells = _cells(Mesh(model.points, model.parts[0].cells), shape)
    model = eqx.tree_at(lambda m: m.parts[0].cells, model, cells)
    history = ex.run(ex.prepare(model)).history
    sliding = (history["time"] > 1.3e-3) & (history["time"] < 1.9e-3)
    preload = np.interp(6e-4, history["time"], history["bolt"])
    return np.array(
        [preload / 20e3, (history["force"] / (2 * 0.3 * history["bolt"] + 1e-9))[sliding].mean()]
    )


PROBLEMS: dict[Callable[[int, str], Floats], tuple[int, ...]] = {
    taylor_bar: (1, 2, 3),
    necking_bar: (1, 2, 4),
    plastic_moment: (1, 2, 4),
    hertz_cylinder: (1, 2),
    slipping_lap_joint: (1, 2),
}
