"""How contact's cost grows with the surface: `python -m benchmarks.contact_scaling`.

Two thin slabs with unlike meshes slide on each other, far enough for many searches. The cost of
contact is the time with it less the time without it.
"""

import dataclasses

import numpy as np

import explicit as ex
from contact import Contact, Friction
from scenarios.meshing.solid import side_by_side

from .solid_problems import block

SIDES, ROUNDS = (20, 32, 45, 64), 3


def slabs(side: int) -> ex.Model:
    lower = block(np.arange(side + 1.0), np.arange(side + 1.0), [-1, 0])
    upper = block(*[0.3 + 0.9 * np.arange(side + 1.0)] * 2, [0, 1])
    mesh, _ = side_by_side([lower, upper])
    z = mesh.points[:, 2]
    press = ex.Amplitude.smooth([(0, 0), (0.1, 1)])
    moves: list[ex.Move | ex.Fix] = [
        ex.Move(z == 1, "-z", 0.004, press),
        ex.Move(z == 1, "x", 2.0),
        ex.Fix(z == 1, "y"),
    ]
    return ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, ex.Material(erosion=None))],
        [ex.Step(1.5e-4, moves, samples=2)],
        [ex.Fix(z == -1)],
        interactions=[Contact(friction=Friction(0.2))],
        mass_scaling=ex.MassScaling(time_step=1e-7),
    )


def main() -> None:
    models = [slabs(side) for side in SIDES]
    models += [dataclasses.replace(model, interactions=[]) for model in models]
    simulations = [ex.run(ex.prepare(model, threads=1)).simulation for model in models]
    results = [[ex.run(simulation) for simulation in simulations] for _ in range(ROUNDS)]
    seconds = np.min([[r.solve_seconds / r.steps for r in row] for row in results], axis=0)
    costs = seconds[: len(SIDES)] - seconds[len(SIDES) :]
    print(
        "| facets in touch | surface, times the first | cost of contact, times the first |\n|---|---|---|"
    )
    for side, cost in zip(SIDES, costs, strict=True):
        print(f"| {2 * side**2:,} | {(side / SIDES[0]) ** 2:.1f} | {cost / costs[0]:.1f} |")


if __name__ == "__main__":
    main()
