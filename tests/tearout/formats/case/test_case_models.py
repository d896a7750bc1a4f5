"""What a case file builds. Nothing runs here."""

import equinox as eqx
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import explicit as ex

from .models import BAR, block, bolt, job_of, model_of, write_bar, write_vtu

HEAD = 'mesh = "bar.msh"\n[material.steel]\n'
IDLE = "\n[[step]]\nduration = 1e-4\n"


def of_kind(step, kind):
    return [one for one in step.conditions if isinstance(one, kind)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("", ex.Material(erosion=None)),
        ('yield_stress = "0.3 GPa"', ex.Material(ex.Tabulated([0.0], [300.0]))),
        (
            "yield_stress = 300\nvoce = { saturation = 90, rate = 12 }\nplateau = 0.01\n"
            'kinematic = { modulus = [9e3], rate = [80] }\nerosion = "40 %"',
            ex.Material(
                ex.Voce(300.0, 90, 12, 0.0, 0.01),
                erosion=ex.Erosion(0.4),
                kinematic=ex.Chaboche(9e3, 80),
            ),
        ),
        (
            "yield_stress = 300\njohnson_cook = { coefficient = 500, exponent = 0.3 }\n"
            'johnson_cook_rate = { coefficient = 0.01 }\nerosion = { compression_cutoff = "-1/4" }\n'
            'heating = { specific_heat = "460 J/kg/K", melting = 1500 }',
            ex.Material(
                ex.JohnsonCook(300.0, 500.0, 0.3),
                erosion=ex.Erosion(compression_cutoff=-0.25),
                rate=ex.JohnsonCookRate(0.01),
                heating=ex.AdiabaticHeating(4.6e8, 1500.0),
            ),
        ),
        (
            "yield_stress = 300\npower_law = { coefficient = 700, exponent = 0.2 }\n"
            "cowper_symonds = { reference_rate = 40, exponent = 5 }",
            ex.Material(ex.PowerLaw(300.0, 700.0, 0.2), rate=ex.CowperSymonds(40.0, 5.0)),
        ),
        (
            "yield_stress = 300\ntensile_strength = 450\nuniform_elongation = 0.2\ncoupon_curve = {}",
            ex.Material(ex.CouponCurve(300.0, 450.0, 0.2)),
        ),
        (
            "nominal = { strain = [0.002, 0.1], stress = [300, 400] }",
            ex.Material(ex.Tabulated.from_nominal([0.002, 0.1], [300, 400], 205e3)),
        ),
        (
            'file = "fitted.toml"\npoisson = 0.25',
            ex.Material(ex.Tabulated([0, 1], [3, 4]), 9.0, 0.25),
        ),
    ],
)
def test_materials(folder, keys, expected):
    (folder / "fitted.toml").write_text(
        "young = 9\nhardening = { plastic_strain = [0, 1], stress = [3, 4] }"
    )
    assert eqx.tree_equal(model_of(folder, HEAD + keys + IDLE).parts[0].material, expected)


@pytest.mark.parametrize(
    ("where", "chosen"),
    [
        ('"TIP"', lambda x, y, z: x == 20),
        ('["foot", "far_end"]', lambda x, y, z: (x == 0) | (x >= 8)),
        ("3", None),
        (
            '{ group = "near", x = "max", y = ["min", "0.1 cm"] }',
            lambda x, y, z: (x == 8) & (y <= 1),
        ),
        ("{ point = [4, 0, 0], normal = [1, 0, 1] }", lambda x, y, z: x + z == 4),
        ('{ point = [4, 0, 0], axis = "z", radius = 1 }', lambda x, y, z: (x == 4) & (y <= 1)),
        ("{ near = [19, 5, 5] }", lambda x, y, z: (x == 20) & (y + z == 8)),
        ('{ group = "top", without = "near" }', lambda x, y, z: (x > 8) & (z == 4)),
    ],
)
def test_selections(folder, where, chosen):
    if chosen is None:
        text = (folder / "bar.msh").read_text().replace('3 3 "near"', '3 9 "spare"')
        (folder / "bar.msh").write_text(text)
    model = model_of(
        folder, f'{HEAD}[groups]\ntop = {{ z = "max" }}\n[[support]]\non = {where}{IDLE}'
    )
    expected = chosen(*model.points.T) if chosen else model.points[:, 0] <= 8
    assert model.supports[0].nodes.tolist() == np.flatnonzero(expected).tolist()


def test_a_mesh_in_inches_gives_the_same_model(folder):
    first = model_of(folder, BAR)
    write_bar(folder, 1 / 25.4)
    second = model_of(folder, BAR, mesh_unit="in")
    assert (
        np.allclose(first.points, second.points)
        and first.steps[0].duration == second.steps[0].duration
    )
    assert "mesh_unit" in job_of(folder, BAR)[0].notes[0]


def test_forces_are_totals_shared_by_area_and_pressure_pushes_inwards(folder):
    loads = 'force = { on = "tip", x = "8 kN" }\npressure = { on = "tip", magnitude = 2 }'
    model = model_of(folder, HEAD + IDLE + loads)
    (force,), (pressure,) = (of_kind(model.steps[0], kind) for kind in (ex.Force, ex.Pressure))
    assert force.magnitude.tolist() == pytest.approx([500, 500, 2000, 2000, 1500, 1500])
    a, b, c, _ = np.moveaxis(model.points[pressure.faces], 1, 0)
    assert np.cross(b - a, c - a).sum(0).tolist() == [16, 0, 0]


def test_steps_go_on_from_each_other(folder):
    steps = [
        'move = { on = "tip", y = 1 }\nforce = { on = "tip", x = 10 }',
        "gravity = true",
        'force = [{ on = "tip", x = 4 }, { on = "tip", y = 1 }]',
        "",
    ]
    model = model_of(folder, HEAD + "".join(f"[[step]]\n{step}\n" for step in steps))

    def pull(step, fraction):
        along = [one for one in of_kind(step, ex.Force) if one.direction.vector[0]]
        return sum(one.magnitude.sum() * float(one.amplitude(fraction)) for one in along)

    levels = [pull(step, fraction) for step in model.steps for fraction in (0.0, 1.0)]
    assert levels == pytest.approx([0, 10, 10, 10, 10, 4, 4, 4])
    assert [len(of_kind(step, ex.Fix)) for step in model.steps] == [0, 1, 0, 0]
    assert [len(of_kind(step, ex.Gravity)) for step in model.steps] == [0, 1, 1, 1]


def test_slowdown_keeps_the_travel_of_a_velocity(folder):
    model = model_of(folder, HEAD + IDLE + 'velocity = { on = "tip", x = "2 m/s" }', slowdown="4")
    assert (model.steps[0].duration, model.steps[0].conditions[0].speed) == (4e-4, 500)
    assert model.mass_scaling.time_step is None


def test_bending_is_given_longer_than_stretching(folder):
    points, cells = block(np.linspace(0, 100, 21), [0, 5], [0, 1])
    write_vtu(folder / "strip.vtu", points, [("hexahedron", cells)], [np.ones(20, int)])
    text = 'mesh = "strip.vtu"\n[material.a]\n[support]\non = { x = 0 }\n[step.force]\non = { x = 100 }\n'
    along, across = (model_of(folder, text + f"{axis} = 1").steps[0].duration for axis in "xz")
    period = 2 * np.pi / 3.516 * 100**2 / np.sqrt(205e3 / 12 / 7.85e-9)
    assert 8 * period < across < 20 * period and along < across / 50


@pytest.mark.parametrize("across", [(-5, -2, 0, 2), (0, 2)], ids=["whole", "half"])
def test_bolts_are_told_apart_and_their_shanks_found(folder, across):
    points, cells = bolt(across)
    turn = Rotation.from_rotvec([0.5, -0.3, 0.4])
    both = turn.apply(np.r_[points + np.array([30, 0, 0]), points])
    write_vtu(
        folder / "bolts.vtu",
        both,
        [("hexahedron", np.r_[cells, cells + len(points)])],
        [np.ones(2 * len(cells), int)],
    )
    text = 'mesh = "bolts.vtu"\n[material.a]\n[[bolt]]\nname = "M4"\non = "all"\npreload = "1 kN"\n'
    model = model_of(folder, text + IDLE)
    assert [(one.section, one.force) for one in model.steps[0].conditions] == [
        ("m4_1_force", 1000),
        ("m4_2_force", 1000),
    ]
    axis, section = turn.apply([0, 0, 1]), model.probes["m4_1_force"]
    assert np.allclose(section.direction.vector, axis) and len(model.steps) == 2
    assert (np.dot(section.point, axis), section.length) == pytest.approx((0, 6), abs=0.15)
    later = model_of(folder, text + IDLE + 'preload = { bolt = "m4_2", force = 500 }')
    assert [[one.force for one in step.conditions] for step in later.steps] == [[1000], [500]]


def test_shells_trusses_tools_and_constraints(folder):
    points = np.array(
        [(x, y, z) for z in (0, 2, 9) for x, y in ((0, 0), (9, 0), (9, 9), (0, 9))], float
    )
    blocks = [("quad", np.arange(12).reshape(3, 4)), ("line", [[0, 1], [0, 8]])]
    write_vtu(folder / "a.vtu", points, blocks, [np.array([1, 2, 1]), np.array([3, 4])])
    text = """mesh = "a.vtu"
        section = [
            { on = "part_1", thickness = "1/8 in" }, { on = "part_2", rigid = true, flip = true },
            { area = 3 },
        ]
        coupling = { name = "lid", on = { z = 9 } }
        contact = { between = ["part_1", "part_2"], friction = 0.1 }
        rigid_plane = { on = { z = 0 }, point = [0, 0, -2], normal = "z" }
        step = { move = { on = "part_2", z = -1 }, force = { on = "lid", rx = "1 N m" } }
        curve = { force = "plane_force_z", force_factor = 2 }
        [material.a]"""
    job = job_of(folder, text)[0]
    shells, tool, bars = job.model.parts
    assert (shells.thickness, tool.cells.tolist(), bars.cells.tolist()) == (
        3.175,
        [[7, 6, 5, 4]],
        [[0, 8]],
    )
    assert job.model.points[12:].tolist() == [[4.5, 4.5, 2], [4.5, 4.5, 9]]
    (step,) = job.model.steps
    assert [len(of_kind(step, kind)) for kind in (ex.Move, ex.Fix, ex.Force)] == [1, 5, 1]
    assert job.curve({"displacement": 1, "plane_force_z": 3}) == {"displacement": 1, "force": 6}


def test_settings_reach_any_value(folder):
    text = BAR.replace("x = 0.5", 'x = "-$Travel"') + '[parameters]\ntravel = "1 in"\n'
    settings = {"TRAVEL": "2 cm", "young": "70 GPa", "material.steel.erosion.band": "0.02"}
    settings |= {"step.duration": "1d-3", "mass_scaling.factor": 4, "contact.friction": "0.2"}
    job, used = job_of(folder, text, **settings, **{"support.1.on": "{ x = 4 }"})
    model, steel = job.model, job.model.parts[0].material
    assert (steel.young, steel.erosion.band, steel.erosion.strain) == (70e3, 0.02, 0.25)
    assert (model.steps[0].duration, model.steps[0].conditions[0].distance) == (1e-3, -20)
    assert (model.mass_scaling.factor, model.interactions[0].friction.coefficient) == (4, 0.2)
    assert set(model.points[model.supports[0].nodes, 0]) == {4}
    assert (used["young"], used["material.steel.poisson"], used["slowdown"]) == (70e3, 0.3, 1)


@pytest.mark.parametrize("form", ["set = {{ {} }}", "[set]\n{}", "[parameters]\n{}", "{}"])
def test_a_case_may_name_a_scenario(folder, form):
    text = 'format = 1\nscenario = "Coupon"\n' + form.format('Diameter = "0.25 in"')
    used = job_of(folder, text, slowdown="2")[1]
    assert (used["diameter"], used["slowdown"]) == (6.35, 2)
    assert job_of(folder, text, diameter="7")[1]["diameter"] == 7


def test_a_slipping_joint_of_a_given_duration_is_damped_unless_the_file_says_otherwise(folder):
    text = BAR + '[contact]\nfriction = 0.3\n[bolt]\non = "near"\naxis = "x"\npreload = 900\n'
    assert model_of(folder, text).steps[1].static
    timed = {"duration": 1e-3, "quasi_static": True}
    pull, slow = (model_of(folder, text, slowdown=factor, **timed).steps[1] for factor in (1, 3))
    drag = pull.damping * (320 * 7.85e-9 * 1.5 / 2) * (1.875 * 0.5 / pull.duration)
    assert 0 < drag < 0.032 * 2 * 0.3 * 900 and slow.damping == pull.damping
    assert model_of(folder, text, damping=0, **timed).steps[1].damping == 0
    assert model_of(folder, text, duration=1e-3).steps[1].damping == 0


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('[bolt]\non = "near"\naxis = "x"', "share nodes"),
        ("[parameters]\nspare = 1", "spare has no effect"),
        ('[section]\nmaterial = "steel"\n[material.spare]', "No section has the material 'spare'"),
        ('[probe.side]\non = "foot"\nreaction = "y"', "will read 0"),
    ],
)
def test_doubtful_input_is_remarked_on(folder, more, words):
    (note,) = job_of(folder, BAR + more)[0].notes
    assert words in note
