"""Whatever is done to a deck, the reader gives a model or an error that names the file."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explicit as ex
from tearout.formats.deck import deck_job, deck_mesh

from .writing import ASSEMBLY, STEEL, brick, plate, step

FLAT = (
    "*Parameter\nt = 0.1 * 2\n"
    + brick()
    + plate(z=4, section="<t>, 5")
    + "*System\n0, 0, 9, 1, 0, 9\n*Node\n201, 1, 0\n204, 0, 1\n221, 4, 0\n224, 0, 4\n*System\n"
    "*Ngen, nset=In\n201, 204\n*Ngen, line=C, nset=Out\n221, 224, 1, , 0, 0, 9\n"
    "*Nfill, bias=0.5\nIn, Out, 2, 10\n*Element, type=S4, elset=Ring\n201, 201, 211, 212, 202\n"
    "*Elgen, elset=Ring\n201, 3, 1, 1, 2, 10, 10\n*Shell Section, elset=Ring, material=Steel\n1\n"
    "*Node\n50, 0.5, 0.5, 2\n51, 0, 0, -5\n*MPC\nBEAM, A_TOP, 50\n*Kinematic Coupling, ref node=50\n"
    "P, 1, 6\n*Element, type=ROTARYI, elset=I\n50, 50\n*Rotary Inertia, elset=I\n1, 1, 1\n"
    "*Element, type=T3D2, elset=Bar\n60, 1, 201\n*Solid Section, elset=Bar, material=Steel\n2\n"
    "*Surface, name=Die, type=REVOLUTION\nSTART, 0, -5\nLINE, 1, -5\nCIRCL, 2, -6, 1, -6\n"
    "*Rigid Body, ref node=51, analytical surface=Die\n*Surface, name=Both, combine=UNION\n"
    "A_TOP, A_FOOT\n*Transform, nset=Out, type=C\n0, 0, 0, 0, 0, 1\n"
    + STEEL
    + "*Plastic, hardening=COMBINED, datatype=PARAMETERS\n300, 1e4, 100\n*Shear Failure\n0.3\n"
    "*Amplitude, name=Wave, definition=PERIODIC, time=TOTAL TIME\n1, 6, 0, 0\n0, 1\n"
    "*Initial Conditions, type=TEMPERATURE\nA, 20\n*Initial Conditions, type=ROTATING VELOCITY\n"
    "P, 1\n0, 0, 0, 0, 0, 1\n*Surface Interaction, name=F\n*Friction\n0.1\n*Contact\n"
    "*Contact Inclusions, ALL EXTERIOR\n*Contact Exclusions\nBoth, Die\n"
    "*Contact Property Assignment\n, Die, F\n*Boundary\n51, ENCASTRE\n"
    + step(
        "*Variable Mass Scaling, dt=1e-5, type=UNIFORM\n*Boundary, type=ACCELERATION, "
        "amplitude=Wave\nOut, 1, 1, 2\n*Boundary\nA_TOP, 1, 3\n*Dload\nA, P1, 2\nRing, BZ, 1\n"
    )
)
NUMBERS = ["0", "-1", "1", "2", "7", "0.5", "1e-39", "1e39", "-1e39", "999999999", "1,2"]
NAMES = ["x", "é", "A", "P", "S1", "SPOS", "All", "Block-1.1", "Punch-1.Face"]
JUNK = st.sampled_from([*NUMBERS, *NAMES, "", '"', "*", "=", ",,,,,,,,,", "\n"])
EDITS = st.tuples(
    st.sampled_from(["drop", "copy", "swap", "move", "field", "field", "field", "chop"]),
    st.randoms(use_true_random=True),
    JUNK,
)


def edited(lines, how, random, junk):
    at, other = (random.randrange(len(lines)) for _ in range(2))
    if how == "drop":
        del lines[at]
    elif how == "copy":
        lines.insert(other, lines[at])
    elif how == "swap":
        lines[at], lines[other] = lines[other], lines[at]
    elif how == "move":
        lines.insert(other, lines.pop(at))
    elif how == "chop":
        lines[at] = lines[at][: other % (len(lines[at]) + 1)]
    else:
        fields = lines[at].split(",")
        name, sign, _ = fields[other % len(fields)].rpartition("=")
        fields[other % len(fields)] = name + sign + junk
        lines[at] = ",".join(fields)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    path = tmp_path_factory.mktemp("mangled") / "job.inp"

    def read_both(text):
        path.write_text(text, encoding="utf-8")
        found = []
        for read in (lambda: deck_job(path, {})[0].model.points, lambda: deck_mesh(path).points):
            try:
                with warnings.catch_warnings(action="error"):
                    found.append("model" if read().shape[1] == 3 else "nonsense")
            except ex.InputError as error:
                found.append("error" if "job.inp" in str(error) else str(error))
        return set(found)

    return read_both


@pytest.mark.parametrize("deck", [ASSEMBLY, FLAT], ids=["assembly", "flat"])
class TestMangling:
    def test_the_deck_itself_is_sound(self, outcomes, deck):
        assert outcomes(deck) == {"model"}

    @given(share=st.floats(0, 0.99))
    def test_cut(self, outcomes, deck, share):
        assert outcomes(deck[: int(share * len(deck))]) <= {"model", "error"}

    @given(random=st.randoms(use_true_random=True))
    def test_shuffled(self, outcomes, deck, random):
        for mark in ("\n", "\n*"):
            pieces = deck.split(mark)
            random.shuffle(pieces)
            assert outcomes(mark.join(pieces)) <= {"model", "error"}

    @settings(max_examples=60)
    @given(edits=st.lists(EDITS, min_size=1, max_size=3))
    def test_mangled(self, outcomes, deck, edits):
        lines = deck.splitlines()
        for edit in edits:
            edited(lines, *edit)
        assert outcomes("\n".join(lines)) <= {"model", "error"}
