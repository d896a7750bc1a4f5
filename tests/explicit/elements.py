"""Random distorted elements, handed straight to the kernels."""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.spatial.transform import Rotation

import explicit as ex
from benchmarks.solid_problems import as_tetrahedra, block
from explicit._solver import stepping
from explicit._solver.term import Clock, Nodes

SHAPES = {
    "quad": np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float),
    "triangle": np.array([[-1, -1, 0], [1, -1, 0], [0, 1, 0]], float),
    "hexahedron": np.array(
        [[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float
    ),
    "tetrahedron": np.array([[1, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]], float),
    "wedge": np.array([[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (0, 1))], float),
}
STEEL = ex.Material(ex.Voce(300.0, 200.0, 15.0, 100.0))


def scattered_elements(
    shape,
    count,
    material=STEEL,
    distortion=0.3,
    seed=0,
    viscosity=(0.06, 1.2),
    stretch=None,
    **settings,
):
    """A simulation of unconnected elements, each stretched, distorted and turned at random."""
    random = np.random.default_rng(seed)
    corners = SHAPES[shape] + random.uniform(-distortion, distortion, (count, *SHAPES[shape].shape))
    corners *= np.exp(random.uniform(-1, 1, (count, 1, 3)) * (stretch or 3 * distortion))
    corners = corners @ Rotation.random(count, rng=random).as_matrix()
    cells = np.arange(count * corners.shape[1]).reshape(count, -1)
    if shape in ("quad", "triangle"):
        part = ex.Shells(cells, material, np.exp(random.uniform(-4, 1.5, count)))
    else:
        part = ex.Solids(cells, material, viscosity, distortion_control=shape != "tetrahedron")
    return ex.prepare(ex.Model(corners.reshape(-1, 3), [part], [ex.Step(1e-6)]), **settings)


def some_elements(shape, material=STEEL, **settings):
    """Tetrahedra must share nodes for their smoothing to take part."""
    if shape != "tetrahedron":
        return scattered_elements(shape, 203, material, **settings)
    mesh = block(*[0.7 * np.arange(count) for count in (4, 4, 6)])
    points = mesh.points + np.random.default_rng(0).uniform(-0.1, 0.1, mesh.points.shape)
    part = ex.Solids(as_tetrahedra(mesh), material)
    return ex.prepare(ex.Model(points, [part], [ex.Step(1e-6)]), **settings)


@jax.jit
def respond(system, own, displacement, velocity, dt=1.0):
    """The first group's new state and forces."""
    group = system.groups[0]
    pad = lambda a: jnp.c_[a, jnp.zeros(len(a))].astype(system.reference.dtype)  # noqa: E731
    nodes = Nodes(system.reference, pad(displacement), pad(velocity))
    clock = Clock(jnp.asarray(dt, float), *[None] * 9)
    force = jnp.zeros_like(system.reference)
    return group.add_forces(group.coefficients(system.properties), own, nodes, clock, force)


def unstressed(simulation):
    return stepping.initial_state(simulation._system, simulation._stages[0]).terms[0]


def stiffness_matrices(simulation):
    """Each element's stiffness matrix, and the diagonal that its kernel gives as a bound."""
    system, own = simulation._system, unstressed(simulation)
    rows = np.asarray(system.groups[0].per_element(system.groups[0].items.rows))
    columns, nudge = [], 1e-9
    for corner in range(rows.shape[1]):
        for axis in range(3):
            move = np.zeros((len(system.reference), 3))
            move[rows[:, corner], axis] = nudge
            force = np.asarray(respond(system, own, 0 * move, move)[1])
            columns.append(-force[rows, :3].reshape(len(rows), -1) / nudge)
    return np.stack(columns, axis=-1), np.repeat(force[rows, 3], 3, axis=1)
