import numpy as np
import pytest

import explicit as ex
from tearout.formats.deck import has_steps

from .writing import ASSEMBLY, STEEL, brick, lines, plate, step

CUBE = brick().split("*Element")[0]


def outward(points, faces):
    a, b, c, d = np.moveaxis(points[faces], 1, 0)
    return np.cross(c - a, d - b) / 2


def test_instances_are_moved_then_turned_and_keep_their_labels(mesh_of):
    mesh = mesh_of(
        f"*Part, name=P\n{brick()}*End Part\n*Part, name=Empty\n*End Part\n*Assembly, name=Rig\n"
        "*Instance, name=One, part=P\n*End Instance\n"
        '*Instance, name="Two, b", part=p\n5, 0, 0\n1, 0, 0, 1, 0, 1, 90\n*End Instance\n'
        f"*Instance, name=Own, part=Empty\n0, 0, 7\n{plate()}*End Instance\n"
        '*Nset, nset=Mixed\n"Two, b".2, Rig.One.A_TOP\n*Nset, nset=Mixed, instance=Own\n101\n'
        "*Nset, nset=Twice\nMixed, mixed\n*Nset, nset=Of, elset=Own.P\n*End Assembly\n"
    )
    labels = [mesh.labels.node(node) for node in mesh.node_groups["Twice"]]
    assert labels == ["One.5", "One.6", "One.7", "One.8", "Two, b.2", "Own.101"]
    np.testing.assert_allclose(mesh.points[mesh.node_groups["Mixed"][-2:]], [[1, 5, 0], [0, 0, 7]])
    assert [(name, len(cells)) for name, cells in mesh.blocks] == [("hexahedron", 2), ("quad", 1)]
    assert mesh.element_groups["Own.P"] == [2] and mesh.labels.element(2) == "Own.101"
    assert len(mesh.node_groups["Of"]) == 4


def test_a_part_alone_loads_whatever_else_it_holds(save, mesh_of):
    text = (
        "*Part, name=L\n" + plate().replace("Steel", '"A 653", offset=SPOS') + "*Rebar\n*End Part\n"
    )
    assert list(mesh_of(text).element_groups) == ["P"]
    assert not has_steps(save(text)) and has_steps(save(ASSEMBLY))


def test_a_mesher_s_boundary_cells_and_quadratic_cells_load(mesh_of):
    text = "*Heading\n a.inp\n" + lines("*NODE", [(n, n, n * n, 0) for n in range(1, 21)])
    text += "******* E L E M E N T S *******\n*ELEMENT, type=T3D2, ELSET=Line1\n1, 1, 2\n"
    text += "*ELEMENT, type=CPS3, ELSET=Surface1\n2, 1, 2, 3\n*ELEMENT, type=C3D20R\n"
    text += lines("", [(3, *range(1, 16), ""), range(16, 21)])
    text += "*ELEMENT, type=U7\n4, 1\n*ELSET,ELSET=all\n1, 2, 3, 4, \n"
    mesh = mesh_of(text)
    assert [name for name, _ in mesh.blocks] == ["line", "triangle", "hexahedron20"]
    assert mesh.element_groups["all"].tolist() == [0, 1, 2] and "U7" in mesh.warnings[0]


def test_local_systems_place_nodes(mesh_of):
    text = "*System\n1, 0, 0, 1, 1, 0\n*Node\n1, 2, 0, 3\n*System\n0, 0, 0, 0, 0, 1\n1, 0, 0\n"
    text += (
        "*Node\n2, 1, 2, 3\n*System\n*Node, system=C\n3, 2, 90, 1\n*Node, system=S\n4, 2, 0, 90\n"
    )
    points = mesh_of(text + "*Node\n5, , 1\n*Element, type=T3D2\n1, 1, 2\n").points
    expected = [[1, 2, 3], [2, 3, 1], [0, 2, 1], [0, 0, 2], [0, 1, 0]]
    np.testing.assert_allclose(points, expected, atol=1e-12)


def test_a_quarter_ring_is_generated(mesh_of):
    mesh = mesh_of(
        "*Node\n1, 1, 0\n4, 0, 1\n21, 4, 0\n24, 0, 4\n"
        "*Ngen, line=C, nset=In\n1, 4, 1, , 0, 0, 0\n*Ngen, line=C\n21, 24\n"
        "*Nset, nset=Out, generate\n21, 24\n*Nfill, nset=All, bias=0.5\nIn, Out, 2, 10\n"
        "*Element, type=S4R\n1, 1, 11, 12, 2\n*Elgen, elset=Ring\n1, 3, 1, 1, 2, 10, 10\n"
    )
    radii, angles = np.hypot(*mesh.points.T[:2]), np.arctan2(*mesh.points.T[1::-1])
    np.testing.assert_allclose(radii, np.repeat([1, 2, 4], 4))
    np.testing.assert_allclose(np.degrees(angles), [0, 30, 60, 90] * 3, atol=1e-9)
    assert outward(mesh.points, mesh.blocks[0][1])[:, 2].sum() == pytest.approx(3 * 15 / 4)
    assert len(mesh.element_groups["Ring"]) == 6 and len(mesh.node_groups["All"]) == 12


@pytest.mark.parametrize(
    "text",
    [
        "*Nset, nset=X, generate\n1, 2000000000\n",
        "*Elset, elset=X, generate\n1, 1e15\n",
        "*Nset, nset=X, generate\n8, 1, 1\n",
        "*Nset, nset=X, generate\n1, 8, -1\n",
        "*Node\n999999999, 1\n*Ngen\n1, 999999999\n",
        "*Nfill\nA_FOOT, A_TOP, 999999999, 1\n",
        "*Elgen\n1, 9999, 1, 1, 9999, 1, 1, 9999, 1, 1\n",
    ],
)
def test_absurd_ranges_are_refused(mesh_of, text):
    with pytest.raises(ex.InputError, match=f"line {(brick() + text).count(chr(10))}:"):
        mesh_of(brick() + text)


def test_a_range_may_have_gaps_and_a_set_may_double_itself(mesh_of):
    mesh = mesh_of(brick() + "*Nset, nset=X, generate\n2, 100, 3\n" + "*Nset, nset=X\nX, X\n" * 60)
    assert mesh.node_groups["X"].tolist() == [1, 4, 7] and "do not exist" in mesh.warnings[0]


@pytest.mark.parametrize(
    ("kind", "nodes", "width", "volume"),
    [
        ("C3D8R", "1, 2, 4, 4, 5, 6, 8, 8", 6, 1 / 2),
        ("C3D8R", "1, 2, 4, 3, 5, 6, 6, 5", 6, 1 / 2),
        ("C3D8R", "1, 2, 4, 3, 1, 2, 8, 7", 6, 1 / 2),
        ("C3D8R", "1, 2, 3, 3, 5, 5, 5, 5", 4, 1 / 6),
        ("C3D6", "1, 2, 3, 5, 5, 5", 4, 1 / 6),
        ("C3D6", "1, 2, 3, 5, 6, 7", 6, 1 / 2),
        ("C3D4", "1, 2, 3, 5", 4, 1 / 6),
    ],
)
def test_collapsed_solids_keep_their_volume_and_faces(read, mesh_of, kind, nodes, width, volume):
    text = CUBE + f"*Element, type={kind}, elset=A\n1, {nodes}\n*Surface, name=Skin\nA\n"
    model = read(text + "*Solid Section, elset=A, material=Steel\n" + STEEL + step()).model
    (part,) = model.parts
    assert part.cells.shape == (1, width)
    assert part._formulation().measure(model.points[part.cells]) == pytest.approx([volume])
    faces = mesh_of(text).face_groups["Skin"]
    enclosed = (model.points[faces[:, 0]] * outward(model.points, faces)).sum() / 3
    assert enclosed == pytest.approx(volume) and len(faces) == (5 if width == 6 else 4)


def test_a_collapsed_quad_is_a_triangle_and_a_pyramid_is_refused(read, refusal):
    text = plate().replace("101, 102, 103, 104", "101, 102, 103, 101") + STEEL + step()
    assert read(text).model.parts[0].cells.tolist() == [[0, 1, 2]]
    pyramid = brick().replace("5, 6, 8, 7", "5, 5, 5, 5") + STEEL + step()
    assert "line 11: Element 1 repeats nodes" in refusal(pyramid)


def test_faces_have_abaqus_s_numbers(mesh_of):
    text = brick() + plate() + "".join(f"*Surface, name=S{k}\nA, S{k}\n" for k in range(1, 7))
    text += "*Surface, name=Up\nP, SPOS\n*Surface, name=Down\nP, SNEG\n*Surface, name=Rim\nP, E2\n"
    text += "*Surface, name=Ends, combine=UNION\nS1, S2\n*Surface, name=Left, combine=DIFFERENCE\n"
    mesh = mesh_of(text + "Ends, S1\n")
    normals = {
        name: outward(mesh.points, faces).tolist() for name, faces in mesh.face_groups.items()
    }
    x, y, z = np.eye(3)
    expected = dict(S1=-z, S2=z, S3=-y, S4=x, S5=y, S6=-x, Up=z, Down=-z, Left=z)  # noqa: C408
    assert all(normals[name] == [normal.tolist()] for name, normal in expected.items())
    assert [mesh.labels.node(node) for node in mesh.node_groups["Rim"]] == ["102", "103"]


def test_free_faces_leave_out_those_that_other_elements_cover(mesh_of):
    mesh = mesh_of(brick(shape=(3, 1, 1)) + "*Surface, name=Mid\n2,\n*Surface, name=All\n,\n")
    assert len(mesh.face_groups["Mid"]) == 4 and len(mesh.face_groups["All"]) == 14


def test_a_faulty_surface_does_harm_only_if_it_is_used(read, refusal):
    text = brick() + "*Surface, name=Lost\nGone, S1\n" + STEEL
    assert "no element set 'Gone'" in read(text + step()).notes[0]
    assert "no element set 'Gone'" in refusal(text + step("*Dsload\nLost, P, 1\n"))
