import numpy as np
import pytest

import explicit as ex
from benchmarks.shell_problems import sheet
from benchmarks.solid_problems import as_tetrahedra, block
from contact import Contact
from scenarios.meshing.solid import side_by_side

from .models import ALL, DENSITY, ELASTIC, YOUNG, solve

pytestmark = pytest.mark.usefixtures("hasty_compiler")
RISE = ex.Amplitude.smooth([(0, 0), (0.5, 1)])


def test_pressure_follows_a_tube_as_it_swells():
    def place(s, t):
        return 10 * np.cos(s * np.pi / 2), 10 * np.sin(s * np.pi / 2), 2 * t

    points, cells, node = sheet(place, 12, 1, False)
    soft = ex.Material(young=1000.0, poisson=0.0, erosion=None)
    model = ex.Model(
        points,
        [ex.Shells(cells, soft, 0.1)],
        [ex.Step(5e-3, [ex.Pressure(cells[:, ::-1], 1.0, RISE)], damping=2e4)],
        [ex.Symmetry(node[0], "y"), ex.Symmetry(node[-1], "x")],
        probes={"swell": ex.Displacement(node[0], "x"), "hoop": ex.Reaction(node[0], "-y")},
    )
    result = solve(model)
    radius = 10 + result.history["swell"][-1]
    assert radius > 11
    assert result.history["hoop"][-1] == pytest.approx(radius * 2, rel=0.005)
    assert result.energy_error < 0.002


def test_pressure_and_weight_reach_the_supports_step_by_step():
    mesh = block([0, 1, 3], [0, 2], [0, 2, 4])
    z = mesh.points[:, 2]
    loads = [ex.Pressure(z == 4, 5.0, RISE)], [ex.Gravity("-z", 1e8, RISE)], []
    model = ex.Model(
        mesh.points,
        [ex.Solids(as_tetrahedra(mesh), ELASTIC)],
        [ex.Step(4e-4, one, 5e5, 4) for one in loads],
        [ex.Fix(z == 0)],
        probes={"foot": ex.Reaction(z == 0, "z")},
        mass_scaling=ex.MassScaling(np.linspace(2, 5, 24)),
    )
    result = solve(model)
    expected = [5 * 6, 24 * DENSITY * 1e8, 0]
    np.testing.assert_allclose(result.history["foot"][4::4], expected, rtol=1e-3, atol=1e-3)
    assert result.simulation.summary.added_mass_ratio > 2


def test_pressure_leaves_an_eroded_face():
    mesh = block([0, 1], [0, 1], [0, 1])
    z = mesh.points[:, 2]
    part = ex.Solids(mesh.cells, ex.Material(ex.Tabulated([0, 1], [300, 2300])))
    step = ex.Step(1e-3, [ex.Pressure(z == 1, -900.0)], max_time_step=1e-7)
    history = solve(ex.Model(mesh.points, [part], [step], [ex.Fix(z == 0, "z")])).history
    after = history["external_work"][history["eroded_elements"] > 0]
    assert len(after) > 10 and np.ptp(after[1:]) == 0


@pytest.mark.parametrize("driven", [False, True])
def test_a_distributing_coupling_loads_an_end_without_stiffening_it(driven):
    mesh = block(np.arange(0, 11.0, 2), [-1, 1], [-1, 1])
    points = np.r_[mesh.points, [[13.0, 0, 0]]]
    x, y, z = points.T
    tip = len(points) - 1
    load = (
        ex.Move(tip, "x", 10 * 100 / (4 * YOUNG), RISE) if driven else ex.Force(tip, "x", 100, RISE)
    )
    model = ex.Model(
        points,
        [ex.Solids(mesh.cells, ELASTIC)],
        [ex.Step(4e-3, [load, ex.Force(tip, "z", 0.1, RISE)], 1e5)],
        [
            ex.Symmetry(x == 0, "x"),
            ex.Fix((x == 0) & (y < 0), "y"),
            ex.Fix((x == 0) & (z < 0), "z"),
        ],
        constraints=[ex.Distributing(x == 10, tip)],
        probes={
            "stretch": ex.Displacement(tip, "x"),
            "width": ex.Displacement((x == 10) & (z > 0), "y", [-1, 1]),
            "top": ex.Reaction((x == 0) & (z > 0), "x"),
            "bottom": ex.Reaction((x == 0) & (z < 0), "x"),
        },
    )
    result = solve(model)
    last = {name: values[-1] for name, values in result.history.items()}
    assert last["stretch"] == pytest.approx(10 * 100 / (4 * YOUNG), rel=1e-3)
    assert last["top"] + last["bottom"] == pytest.approx(-100, rel=1e-3)
    assert last["top"] - last["bottom"] == pytest.approx(1.3, rel=0.15)
    assert last["width"] == pytest.approx(-2 * 0.3 * 25 / YOUNG, rel=0.02)
    assert result.energy_error < 1e-3


def tool_model(steps, supports, **body):
    mesh = block(*[[0, 1, 2]] * 3)
    tool = [[-1, -1, 2.01], [-1, 3, 2.01], [3, 3, 2.01], [3, -1, 2.01], [1, 1, 4]]
    points, face = np.r_[mesh.points, tool], 27 + np.arange(4)
    return {
        "points": points,
        "parts": [ex.Solids(mesh.cells, ELASTIC), ex.RigidFaces([face])],
        "steps": steps,
        "supports": [ex.Fix(points[:, 2] == 0, "z"), *supports],
        "interactions": [Contact()],
        "constraints": [ex.RigidBody(face, 31, **body)],
        "probes": {"tool": ex.Reaction(31, "-z"), "foot": ex.Reaction(points[:, 2] == 0, "z")},
    }


def test_rigid_faces_press_without_shortening_the_step():
    press = ex.Step(2e-4, [ex.Move(31, "-z", 0.02)])
    result = solve(ex.Model(**tool_model([press], [ex.Fix(31, "x y rx ry rz")])))
    history = result.history
    assert history["tool"][-1] == pytest.approx(history["foot"][-1], rel=1e-3)
    assert 0.4 < history["foot"][-1] / (YOUNG * 4 * 0.005) < 1
    assert result.simulation.summary.time_step > 8e-8 and result.energy_error < 0.01


def test_a_heavy_tool_bounces_back():
    model = tool_model([ex.Step(1e-4)], [ex.Fix(31, ALL.replace(" z", ""))], mass=1e-5)
    result = solve(ex.Model(**model, initial_velocities=[ex.InitialVelocity(31, "-z", 1e3)]))
    assert result.snapshot.velocity[31, 2] == pytest.approx(1e3, rel=0.05)


def test_a_free_massless_tool_is_refused():
    with pytest.raises(ex.InputError, match="Node 31 is the reference"):
        ex.prepare(ex.Model(**tool_model([ex.Step(1e-4)], [])))


def test_excluded_surfaces_pass_through_each_other():
    cube = block(*[[0, 1]] * 3)
    mesh, (a, b, c) = side_by_side([cube.moved((0, 0, z)) for z in (0, 1.05, 2.6)])
    model = ex.Model(
        mesh.points,
        [ex.Solids(mesh.cells, ELASTIC)],
        [ex.Step(3e-4)],
        interactions=[Contact(excluded=[(a, b)])],
        initial_velocities=[ex.InitialVelocity(a, "z", 1e4)],
    )
    speeds = solve(model).snapshot.velocity[:, 2]
    assert not speeds[b].any() and speeds[c].mean() > 5e3


def test_an_exclusion_excuses_only_its_own_overlap():
    cube = block(*[[0, 1, 2]] * 3)
    mesh, (a, b, c) = side_by_side([cube.moved((0.1 * z, 0.1 * z, z)) for z in (0, 1.1, 4)])

    def prepared(*excluded):
        parts, contact = [ex.Solids(mesh.cells, ELASTIC)], Contact(excluded=[excluded])
        return ex.prepare(ex.Model(mesh.points, parts, [ex.Step(1e-6)], interactions=[contact]))

    assert not prepared(b, a).summary.warnings
    with pytest.raises(ex.InputError, match="starts deep in"):
        prepared(a, c)


def test_the_thin_wall_of_a_closed_box_does_not_touch_itself():
    mesh = block(*[[0, 0.5, 5, 10, 10.5]] * 3)
    mesh = mesh.without((abs(mesh.centres() - 5.25) < 4).all(1))
    parts = [ex.Solids(mesh.cells, ELASTIC)]
    simulation = ex.prepare(ex.Model(mesh.points, parts, [ex.Step(1e-6)], interactions=[Contact()]))
    assert not simulation.summary.warnings
