import ezdxf
import numpy as np
import pytest
import pyvista
from samples import facing_area

from barrier_gui.model import Box, Model, ModelError

ORIGIN = np.array([615850.13, 0, 0])  # not a float32
CORNERS = np.array([[0, 0, -3], [4, 0, -3], [4, 4, 0], [0, 4, 0]]) + ORIGIN
AREA = 4 * 5
WORDS = [" ".join(map(repr, corner)) for corner in CORNERS.tolist()]
TEXTS = {
    "fault.obj": "o Main\n" + "".join(f"v {x}\n" for x in WORDS) + "f 1/1 2/2 -2/3 -1/4\n",
    "fault.stl": "solid Main\n"
    + "".join(
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {WORDS[i]}\n" for i in corners)
        + "endloop\nendfacet\n"
        for corners in ((0, 1, 2), (3, 2, 0), (2, 1, 0))  # one turned over, and one twice
    )
    + "endsolid\n",
    "fault.ts": "GOCAD TSurf 1\nHEADER {\nname:Main\n}\nTFACE\n"
    + "".join(f"PVRTX {10 * i} {x} 7\n" for i, x in enumerate(WORDS))
    + "ATOM 99 20\nTRGL 0 10 20\nTRGL 0 99 30\nEND\n",
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_surface_is_welded_oriented_and_keeps_its_digits(name, saved, imported):
    (fault,) = imported(saved(TEXTS[name], name)).model.barriers
    assert sorted(fault.points) == sorted(map(tuple, CORNERS.tolist()))
    assert (fault.name, len(fault.triangles)) == ("Main", 2)
    assert facing_area(fault) == pytest.approx(AREA)


@pytest.mark.parametrize("name", ["fault.stl", "fault.ply", "fault.vtk"])
def test_binary_files(name, tmp_path, imported):
    pyvista.PolyData(CORNERS - CORNERS[0], [4, 0, 1, 2, 3]).triangulate().save(tmp_path / name)
    (fault,) = imported(tmp_path / name).model.barriers
    assert (len(fault.points), facing_area(fault)) == (4, pytest.approx(AREA))


@pytest.mark.parametrize("name", ["fault.stl", "fault.ply"])
def test_a_binary_file_that_is_cut_short_is_refused(name, tmp_path, saved, imported):
    pyvista.Sphere().save(tmp_path / name)
    with pytest.raises(ModelError, match="damaged"):
        imported(saved((tmp_path / name).read_bytes()[:-500], name))


@pytest.mark.parametrize("name", ["fault.stl", "fault.ts"])
def test_a_text_file_that_is_cut_short_is_refused(name, saved, imported):
    with pytest.raises(ModelError, match="cut short"):
        imported(saved(TEXTS[name].rsplit("\n", 2)[0], name))


def test_gocad_depths_in_feet(saved, imported):
    system = 'AXIS_UNIT "m" "m" "ft"\nZPOSITIVE Depth\nTFACE'
    model = imported(saved(TEXTS["fault.ts"].replace("TFACE", system), "fault.ts")).model
    assert (model.domain.low[2], model.domain.high[2]) == pytest.approx((0, 3 * 0.3048))


def test_a_concave_face_keeps_its_notch(saved, imported):
    corners = ((2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 0))
    text = "".join(f"v {x} 0 {z}\n" for x, z in corners) + "f 1 2 3 4 5 6\n"
    assert facing_area(imported(saved(text, "ell.obj")).model.barriers[0]) == pytest.approx(3)


def test_dxf_faces_make_one_surface_a_layer(tmp_path, imported):
    document = ezdxf.new()
    for corners in ([0, 1, 2], [0, 2, 3]):
        document.modelspace().add_3dface(CORNERS[corners].tolist(), dxfattribs={"layer": "Main"})
    document.modelspace().add_polyline3d(CORNERS.tolist(), close=True)
    document.saveas(tmp_path / "fault.dxf")
    result = imported(tmp_path / "fault.dxf")
    assert [(fault.name, facing_area(fault)) for fault in result.model.barriers] == [
        ("Main", pytest.approx(AREA))
    ]
    assert "POLYLINE 3" in result.notices[0].text


def test_traces_become_walls_in_a_block_and_surfaces_do_not_enter_a_plane(saved, imported):
    block = Model(Box((0, 0, -2), (5, 5, 0)))
    (wall,) = imported(saved("0,0,3,4\n"), into=block).model.barriers
    assert facing_area(wall) == pytest.approx(5 * 2)
    with pytest.raises(ModelError, match="the model is 2D"):
        imported(saved(TEXTS["fault.obj"], "fault.obj"), into=Model(Box((0, 0), (1, 1))))
