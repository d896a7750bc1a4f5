"""Case files as people save them, and as they get them wrong."""

import random
import re

import pytest

from explicit import InputError
from explicit._model.fingerprint import fingerprint
from tearout import build_model

from .models import BAR, job_of

RESAVINGS = {
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "capitals": lambda text: text.upper().encode(),
    "spaces": lambda text: text.replace(" = ", "\t=\u00a0 ").replace("\n", "  \n ").encode(),
    "trailing commas": lambda text: re.sub(r"(=.*)", r"\1,", text.replace(" }", ", }")).encode(),
    "Fortran": lambda text: (
        text.replace("e5", "D+05").replace("355.0", "355.").replace("0.5", ".5d0").encode()
    ),
    "Shift-JIS comment": lambda text: text.replace("S355", "鋼材の表").encode("shift_jis"),
    "curly quotes": lambda text: re.sub(r'"(.*?)"', r"“\1”", text).encode(),
    "long inline table": lambda text: (
        text.replace("{ ", "{\n").replace(", ", ", # how far\n").encode()
    ),
    "Windows path": lambda text: text.replace("bar.msh", ".\\BAR.MSH").encode() + b"\x1a",
}


@pytest.mark.parametrize("resave", RESAVINGS.values(), ids=RESAVINGS)
def test_a_resaved_case_is_the_same(folder, resave):
    (folder / "resaved.toml").write_bytes(resave(BAR))
    assert fingerprint(build_model(folder / "resaved.toml")) == fingerprint(
        job_of(folder, BAR)[0].model
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "yield_stress",
            "yeild_stress",
            "material.steel.yeild_stress is not a known key. Did you mean yield_stress",
        ),
        (
            "355.0",
            '"355 kN"',
            "material.steel.yield_stress is 355 kN: kN is the wrong kind of unit",
        ),
        ("355.0", "355 MPa", "line 5.*double quotes"),
        ("355.0", "-1", "yield_stress is -1: give more than 0"),
        ("355.0", '"$fy"', r"\$fy, which is not under \[parameters\]"),
        ("355.0", "355\nYield_Stress = 1", "given twice"),
        ("355.0", "355\ntensile_strength = 500", "material.steel: give both"),
        ("355.0", "355\nmesh_unit = 'm'", "above the first"),
        (
            "355.0",
            "355\ncowper_symonds = { reference_rate = 40, exponent = 5 }",
            "step.1: give it a duration",
        ),
        ('"foot"', '"feet"', "support.1: the mesh has no group 'feet'.*foot, Tip, near, far end"),
        ('"foot"', "{ x = 3 }", "support.1: no node lies.*x = 0 to 20"),
        ('fix = "x"', 'symmetry = "y"', "support.1: its nodes do not lie in one plane"),
        ('fix = "x"', 'fix = "w"', "support.1.fix is w: 'w' is no direction"),
        ("x = 0.5", "rx = 0.5", "step.1.move.1: the nodes of solids.*rigid_body"),
        ("x = 0.5", "x = 1, amplitude = 'constant'", "step.1.move.1: A Move's amplitude"),
        (", x = 0.5", "", "step.1.move.1: it has no size"),
        (
            'move = { on = "tip"',
            'force = { on = "foot"',
            "step.1: a force acts where its nodes are held",
        ),
        (
            "[[step]]",
            '[[section]]\non = "near"\n[[step]]',
            "6 elements have no section.*element 509.*far end",
        ),
        (
            "[[step]]",
            '[[section]]\non = "near"\n[[section]]\non = "all"\n[[step]]',
            "section.2: 4 of its elements",
        ),
        ("[[step]]", '[[section]]\non = "tip"\n[[step]]', "finds surface elements"),
        ("[[step]]", '[[section]]\nmaterial = "stel"\n[[step]]', "Did you mean steel"),
        (
            "[[step]]",
            '[curve]\nforce = "load"\n[[step]]',
            "curve: force is 'load', which is no probe",
        ),
        (
            "[[step]]",
            '[groups]\nfoot2 = "foot2"\n[[support]]\non = "foot2"\n[[step]]',
            "built on itself",
        ),
        ("bar.msh", "rod.msh", "no mesh file.*rod.msh"),
        ("format = 1", "format = 2", "Upgrade Tearout"),
    ],
)
def test_a_mistake_is_named_with_its_place(folder, old, new, words):
    with pytest.raises(InputError, match=f"case.toml.*{words}"):
        job_of(folder, BAR.replace(old, new))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"yuong": "1"}, "Did you mean young"),
        ({"on": "tip"}, "could be support.1.on or step.1.move.1.on"),
        ({"step.2.duration": "1"}, "step.2.duration"),
        ({"young": "1", "steel.young": "2"}, "both set material.steel.young"),
        ({"spare": "2"}, "changes nothing"),
        ({"slowdown": "0"}, "slowdown is 0"),
    ],
)
def test_a_wrong_setting_is_refused(folder, settings, words):
    with pytest.raises(InputError, match=words):
        job_of(folder, BAR + "[parameters]\nspare = 1", **settings)


RICH = (
    BAR
    + """duration = 1e-4
samples = 20
gravity = "-z"
release = "all"
[[step.force]]
on = { x = "max", y = [0, 1] }
y = 5
amplitude = [[0, 0], [1, 2]]
[[bolt]]
on = "near"
axis = "x"
preload = "$preload"
[[contact]]
between = ["near", "far end"]
friction = 0.2
[[rigid_body]]
on = "tip"
point = [20, 2, 2]
[probe.force]
on = "foot"
reaction = "-x"
[mass_scaling]
added_mass = 2
[parameters]
preload = 100
""".replace('release = "all"\n', "")
)
ODD = [
    "0",
    "-1",
    "1e300",
    "1e-300",
    "nan",
    "true",
    '""',
    '"x"',
    '"rx"',
    '"all"',
    '"$preload"',
    "[]",
]
ODD += [
    "[1]",
    "[[]]",
    "[0, 0, 0]",
    '["a", 1]',
    "[[1, 2], [3]]",
    "{}",
    "{ x = 1 }",
    "[{}]",
    "2020-01-01",
]


def test_a_mangled_case_gives_a_model_or_a_message(folder):
    chance, outcomes = random.Random(1), []
    assert job_of(folder, RICH)[0].has_force
    for _ in range(300):
        lines = RICH.split("\n")
        place, other = chance.randrange(len(lines)), chance.randrange(len(lines))
        if "=" in lines[place] and chance.random() < 0.8:
            lines[place] = f"{lines[place].partition('=')[0]}= {chance.choice(ODD)}"
        else:
            lines[place], lines[other] = lines[other], chance.choice([lines[place], ""])
        try:
            outcomes.append(job_of(folder, "\n".join(lines))[0].title)
        except InputError as error:
            outcomes.append("refused" if "case.toml" in str(error) else str(error))
    assert set(outcomes) == {"case", "refused"}
