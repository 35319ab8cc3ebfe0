"""Pictures of the stepped solution, whose pressure is 1 − x/2 before x = ½ and ½ − x/2 after."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import binary_fill_holes

from barrier_gui.analysis.contours import contour_levels, contour_lines
from barrier_gui.darcy import solve
from barrier_gui.model import Boundary, Feature, Unit, Units
from barrier_gui.scenes.colours import ColourScale, labelled_ticks
from barrier_gui.scenes.geometry.camera import FLAT, OBLIQUE, Margins
from barrier_gui.scenes.geometry.raster import rasterise
from barrier_gui.scenes.interaction.picking import point_on_sheet
from barrier_gui.scenes.options import Plane, ViewOptions
from barrier_gui.scenes.pictures.build import build_picture
from barrier_gui.scenes.pictures.marks import build_marks
from barrier_gui.scenes.shapes import Sheet


def exact(x, side=None):
    return np.where((x if side is None else side) < 0.5, 1, 0.5) - x / 2


def areas(sheet):
    a, b, c = np.moveaxis(sheet.points[sheet.triangles], 1, 0)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


def assert_sharp(sheet):
    """Each triangle has the exact pressure of its own side at all three corners."""
    triangles = sheet.triangles[areas(sheet) > 1e-7]
    x = sheet.points[triangles, 0]
    assert sheet.values[triangles] == pytest.approx(exact(x, x.mean(1, keepdims=True)), abs=1e-6)


def recovered_sheet(solution, **options):
    return build_picture(solution, ViewOptions(field="recovered", **options)).panes[0].sheet


def test_both_fields_share_one_scale_and_only_one_is_broken(stepped):
    picture = build_picture(stepped[2], ViewOptions())
    continuous, recovered = (pane.sheet for pane in picture.panes)
    assert (picture.scale.low, picture.scale.high) == pytest.approx((0, 1))
    assert_sharp(recovered)
    assert areas(recovered).sum() == pytest.approx(1)
    assert np.any(np.abs(continuous.values - 0.5) < 0.2)
    assert not np.any(np.abs(recovered.values - 0.5) < 0.2)


def test_speed_and_difference(stepped):
    speed = build_picture(stepped[2], ViewOptions(field="speed"))
    assert speed.panes[0].sheet.values == pytest.approx(0.5, abs=1e-6)
    difference = build_picture(stepped[2], ViewOptions(field="difference"))
    sheet = difference.panes[0].sheet
    assert difference.scale.low == -difference.scale.high
    assert not sheet.values[np.abs(sheet.points[:, 0] - 0.5) > 0.15].any()
    assert np.abs(sheet.values).max() >= 0.25


def test_the_cliff_is_a_vertical_wall_as_high_as_the_jump(stepped):
    picture = build_picture(stepped[2], ViewOptions(height=True))
    wall_areas = []
    for pane in picture.panes:
        is_wall = np.all(np.abs(pane.sheet.points[pane.sheet.triangles, 0] - 0.5) < 1e-7, axis=1)
        wall_areas.append(areas(pane.sheet)[is_wall].sum())
    assert wall_areas == pytest.approx([0, 0.5 * picture.relief.top], abs=1e-4)


@pytest.mark.parametrize("azimuth", [32, -32, 148, -148])
def test_the_relief_has_no_holes_at_tips(channel, azimuth):
    barriers = (
        Feature(((0.25, 0.75), (0.75, 0.25)), 1, 1e-5),
        Feature(((0.5, 0.5), (0.6, 0.8)), 1, 1),
    )
    sheet = recovered_sheet(solve(channel(size=0.06, barriers=barriers)), height=True)
    camera = replace(OBLIQUE, azimuth=azimuth, elevation=60)
    view = camera.fit(np.array([1, 1, 0.45]), 300, 300, Margins(0, 0, 0, 0))
    is_covered = rasterise(view.project(sheet.points), sheet.triangles, 300, 300).triangle >= 0
    assert np.count_nonzero(binary_fill_holes(is_covered) & ~is_covered) <= 1


def test_a_barrier_is_drawn_on_the_upper_edge_of_its_cliff(stepped):
    options = ViewOptions(field="recovered", height=True)
    picture = build_picture(stepped[2], options)
    (marks,) = build_marks(stepped[2].model, options, picture)
    assert marks.lines["barriers"][..., 2] == pytest.approx(0.75 * picture.relief.top, abs=1e-4)


def test_a_huge_field_is_sampled_sharply_and_exact_when_zoomed(stepped):
    options = ViewOptions(field="recovered", edges=True)
    picture = build_picture(stepped[2], options, most_triangles=150)
    (image,) = picture.panes[0].images
    columns = image.pixels.shape[1]
    expected = picture.scale.paint(exact((np.arange(columns) + 0.5) / columns))
    assert np.abs(image.pixels.astype(int) - expected).max() <= 3
    assert "Zoom in" in picture.note
    zoomed = build_picture(stepped[2], replace(options, window=((0.45, 0.4), (0.55, 0.5))), 150)
    assert_sharp(zoomed.panes[0].sheet)
    assert 0.01 <= areas(zoomed.panes[0].sheet).sum() < 0.1
    assert "Zoom in" not in zoomed.note


@pytest.mark.parametrize("dimension", [2, 3])
def test_arrows_point_downstream(stepped, dimension):
    options = ViewOptions(arrows=True, inside="slice")
    arrows = build_picture(stepped[dimension], options).panes[0].lines["arrows"]
    shafts = np.diff(arrows[: len(arrows) // 3], axis=1)[:, 0]
    assert len(shafts) > 30
    assert shafts / shafts[:, :1] == pytest.approx(np.tile([1, 0, 0], (len(shafts), 1)), abs=1e-4)
    assert shafts[:, 0].min() > 0


@pytest.mark.parametrize(
    ("inside", "normal", "area"),
    [
        ("surface", (0, 1, 0), 6),
        ("slice", (0, 0, 1), 1),
        ("slice", (0.5**0.5, 0.5**0.5, 0), 2**0.5),
        ("slice", (3**-0.5,) * 3, 27**0.5 / 4),  # a regular hexagon
        ("cutaway", (0, -1, 0), 4),
    ],
)
def test_views_of_a_block_are_whole_and_sharp(stepped, inside, normal, area):
    sheet = recovered_sheet(stepped[3], inside=inside, plane=Plane((0.5,) * 3, normal))
    assert areas(sheet).sum() == pytest.approx(area, abs=1e-4)
    assert_sharp(sheet)


def test_three_slices_and_a_slice_on_a_face(stepped):
    assert areas(recovered_sheet(stepped[3], inside="three slices")).sum() == pytest.approx(3)
    for normal in ((1, 0, 0), (-1, 0, 0)):
        sheet = recovered_sheet(stepped[3], inside="slice", plane=Plane((0, 0, 0), normal))
        assert areas(sheet).sum() == pytest.approx(1)


@pytest.mark.parametrize("kind", ["structured", "unstructured"])
@pytest.mark.parametrize(("normal", "pressure"), [((1, 0, 0), 0.75), ((-1, 0, 0), 0.25)])
def test_a_slice_along_a_barrier_shows_one_side_of_it(stepped, kind, normal, pressure):
    model = stepped[3].model
    solution = solve(replace(model, mesh=replace(model.mesh, size=0.3, kind=kind)))
    sheet = recovered_sheet(solution, inside="slice", plane=Plane((0.5,) * 3, normal))
    assert areas(sheet).sum() == pytest.approx(1)
    assert sheet.values == pytest.approx(pressure, abs=1e-4)


def test_barriers_are_coloured_by_their_jump(stepped):
    jumps = build_picture(stepped[3], ViewOptions(inside="jumps")).jumps
    assert areas(jumps).sum() == pytest.approx(1)
    assert jumps.values == pytest.approx(0.5, abs=1e-6)


def test_features_are_clipped_to_the_block(channel):
    plane = Feature(((0.3, -2, -2), (0.3, 3, -2), (0.3, 3, 3), (0.3, -2, 3)), 1, 1)
    (marks,) = build_marks(channel(3, barriers=(plane,)), ViewOptions(), None)
    faces = marks.faces["barriers"]
    assert areas(Sheet.loose(faces, faces[..., 0])).sum() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(("dimension", "length"), [(2, 1), (3, 4)])
def test_contours_are_whole_lines_and_skip_the_levels_inside_a_jump(stepped, dimension, length):
    contours = contour_lines(stepped[dimension], np.array([0.11, 0.5, 0.89]))
    assert [contour.level for contour in contours] == [0.11, 0.89]
    for contour, x in zip(contours, (0.78, 0.22), strict=True):
        assert contour.points[:, 0] == pytest.approx(x, abs=1e-6)
        assert np.linalg.norm(np.diff(contour.points, axis=0), axis=1).sum() == pytest.approx(
            length
        )


def test_contour_levels_are_round_in_the_shown_unit(channel):
    head = 9806.65
    sides = Boundary(side="left", pressure=12 * head), Boundary(side="right", pressure=0)
    solution = solve(channel(size=0.2, boundaries=sides, units=Units("head")))
    assert contour_levels(solution) / head == pytest.approx(np.arange(0.5, 12, 0.5))


def test_a_level_field_shows_no_rounding_noise(channel):
    solution = solve(channel(size=0.2, boundaries=(Boundary(side="left", pressure=2e7),)))
    picture = build_picture(solution, ViewOptions(arrows=True))
    assert picture.scale.share(picture.panes[1].sheet.values) == pytest.approx(0.5, abs=1e-3)
    assert not len(picture.panes[1].lines["contours"])
    assert not len(picture.panes[1].lines.get("arrows", ()))


def test_tick_labels():
    texts = [text for _, text in labelled_ticks(5846925.1, 5846926.1, 2, plain_below=1e8)]
    assert texts == ["5846925.5", "5846926"]
    bar = ColourScale(Unit("Pressure", "bar", 1e5), 0, 2e5, "viridis")
    assert bar.ticks(2) == [(0, "0"), (0.5, "1"), (1, "2")]


def test_the_rasteriser_keeps_the_nearest_triangle():
    pixels = np.array([(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 1), (3, 0, 1), (0, 3, 1)], float)
    triangles = np.array([(3, 4, 5), (0, 1, 2)])
    coverage = rasterise(pixels, triangles, 6, 6)
    reach = np.add.outer(np.arange(6), np.arange(6)) + 1
    assert np.array_equal(coverage.triangle, np.select([reach <= 3, reach <= 9], [0, 1], -1))
    assert coverage.interpolate(triangles, pixels[:, 0])[0] == pytest.approx(np.arange(6) + 0.5)


@pytest.mark.parametrize(("point", "camera"), [((0.3, 0.6, 0), FLAT), ((0.7, 0, 0.4), OBLIQUE)])
def test_the_point_under_a_pixel_is_the_one_drawn_there(stepped, point, camera):
    dimension = 2 if camera.is_flat else 3
    extent = np.array([1, 1, dimension - 2.0])
    view = camera.zoomed(1.3).fit(extent, 400, 300, Margins(30, 20, 5, 10))
    pixel = view.project(np.array(point))[:2]
    found, value = point_on_sheet(recovered_sheet(stepped[dimension]), view, pixel)
    assert found == pytest.approx(point)
    assert value == pytest.approx(exact(point[0]), abs=1e-6)
