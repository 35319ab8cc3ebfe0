"""Reading rasters: values at a model's points, reprojection, and gaps that must be refused."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
from rasters import write_ascii_grid, write_geotiff

from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.model import Aquifer, Box, Model, ModelError, Polygon, Raster, Source, Zone
from barrier_gui.rasters import model_grids, read_grid

SQUARE = Model(Box((0, 0), (100, 100)))
POINTS = np.random.default_rng(0).uniform(5, 95, (200, 2))


def plane(x, y):
    return 3 + 0.02 * x + 0.01 * y


@pytest.mark.parametrize("write", [write_geotiff, write_ascii_grid])
def test_pixels_lie_where_the_file_says(write, tmp_path):
    path = write(tmp_path / "plane", plane, (0, 0, 100, 100), 10)
    grid = read_grid(Raster(path, scale=2), SQUARE, "permeability")
    np.testing.assert_allclose(grid.bilinear(POINTS), 2 * plane(*POINTS.T))
    np.testing.assert_allclose(grid.nearest(POINTS), 2 * plane(*(POINTS // 10 * 10 + 5).T))
    assert (grid.pixel_size, grid.least, grid.most) == pytest.approx((10, 6.3, 11.7))
    assert grid.filled_edge is None


def test_a_raster_in_degrees_is_reprojected(tmp_path):
    corner = np.array([500_000, 4_900_000])
    to_utm = pyproj.Transformer.from_crs(4326, 32611, always_xy=True).transform

    def in_degrees(longitude, latitude):
        east, north = to_utm(longitude, latitude)
        return plane(east - corner[0], north - corner[1])

    path = write_geotiff(tmp_path / "z", in_degrees, (-117.01, 44.24, -116.99, 44.26), 1e-4, 4326)
    model = Model(Box(corner, corner + 100), crs="EPSG:32611")
    grid = read_grid(Raster(path), model, "aquifer.base")
    np.testing.assert_allclose(grid.bilinear(POINTS + corner), plane(*POINTS.T), rtol=1e-6)
    with pytest.raises(ModelError, match=r"does not cover.*the model names no coordinate system"):
        read_grid(Raster(path), replace(model, crs=""), "aquifer.base")


@pytest.mark.parametrize("mark", [np.nan, -9999, -3.4e38])
def test_no_data_is_named_with_its_place_unless_a_zone_or_a_region_leaves_it_out(mark, tmp_path):
    def with_gap(x, y):
        return np.where((x == 35) & (y == 75), mark, 1.0)

    raster = Raster(write_geotiff(tmp_path / "k", with_gap, (0, 0, 100, 100), 10))
    model = replace(SQUARE, permeability=raster)
    with pytest.raises(
        ModelError, match=r"^permeability: the raster k.tif has no data at \(35, 75"
    ):
        model_grids(model)
    covered = model.with_added("zones", Zone(Box((30, 70), (40, 80)), 2))
    elsewhere = SQUARE.with_added("sources", Source(raster, Box((0, 0), (100, 70))))
    for each in (covered, elsewhere):
        assert [grid.values.min() for grid in model_grids(each).values()] == [1]


def test_a_raster_clipped_to_the_outline_is_filled_at_its_edge(tmp_path):
    def clipped(x, y):
        return np.where(x + y < 103, 1.0, np.nan)

    raster = Raster(write_geotiff(tmp_path / "k", clipped, (0, 0, 110, 110), 10))
    grid = read_grid(raster, Model(Polygon([(0, 0), (103, 0), (0, 103)])), "permeability")
    assert grid.nearest(np.array([[51.0, 51.0]])) == 1
    assert sum(grid.filled_edge) == pytest.approx(103)


def test_bad_files_are_refused_by_name(tmp_path):
    good = write_geotiff(tmp_path / "k", lambda x, y: x - 20, (0, 0, 100, 100), 10)
    (tmp_path / "text.tif").write_text("no picture")
    (tmp_path / "k.vrt").write_text("<VRTDataset/>")
    causes = {
        Raster(str(tmp_path / "gone.tif")): "gone.tif is missing",
        Raster(str(tmp_path / "text.tif")): "cannot be read as a GeoTIFF",
        Raster(str(tmp_path / "k.vrt")): "must be a GeoTIFF or an ESRI ASCII grid",
        Raster(good, band=2): "has no band 2",
        Raster(good): r"is not positive at \(5, 95\)",
    }
    for raster, cause in causes.items():
        with pytest.raises(ModelError, match=f"^permeability: the raster .*{cause}"):
            read_grid(raster, SQUARE, "permeability")


def test_a_changed_file_is_read_again(tmp_path):
    for pixel, value in ((10, 1.0), (20, 2.0)):
        path = write_geotiff(
            tmp_path / "k", lambda x, y, v=value: v + 0 * x, (0, 0, 100, 100), pixel
        )
        assert read_grid(Raster(path), SQUARE, "permeability").typical == value


def test_a_model_and_its_rasters_move_together(tmp_path):
    (folder := tmp_path / "site").mkdir()
    raster = Raster(write_geotiff(folder / "z", plane, (0, 0, 100, 100), 10), scale=0.3048)
    model = replace(SQUARE, permeability=raster, sources=[Source(raster)], aquifer=Aquifer(raster))
    write_model(model, folder / "site.json")
    assert read_model(folder / "site.json") == model
    moved = read_model(folder.rename(tmp_path / "moved") / "site.json")
    assert len(model_grids(moved)) == 3


GRID = "ncols 2\nnrows 2\nxllcenter 25\nyllcorner 0\ncellsize 50\nNODATA_value -1\n{} 2\n3 4\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("word", "value"), [("1,5", 1.5), ("−2.5", -2.5), ("1.0D-03", 0.001)])
def test_ascii_grid_is_read_as_people_save_it(word, value, encoding, tmp_path):
    (path := tmp_path / "z.asc").write_text(GRID.format(word), encoding=encoding, newline="\r\n")
    grid = read_grid(Raster(str(path)), SQUARE, "aquifer.base")
    assert grid.nearest(np.array([[49.0, 51.0], [51.0, 49.0]])).tolist() == [value, 4]


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("n/a", "'n/a' in row 1, column 1"),
        ("1,500.75", "'1,500.75' in row 1"),
        ("", "3 values, and not 2 rows of 2"),
        ("1 1", "5 values"),
        ("-1", r"no data at \(25, 75\)"),
    ],
)
def test_damaged_ascii_grid_is_refused(word, cause, tmp_path):
    (path := tmp_path / "z.asc").write_text(GRID.format(word))
    with pytest.raises(ModelError, match=f"z.asc has {cause}"):
        read_grid(Raster(str(path)), SQUARE, "aquifer.base")


def test_ascii_grid_takes_its_coordinate_system_from_the_prj_file(tmp_path):
    path = write_ascii_grid(tmp_path / "z", lambda x, y: x, (-118, 44, -116, 45), 0.1)
    (tmp_path / "z.prj").write_text(pyproj.CRS(4326).to_wkt("WKT1_ESRI"))
    model = Model(Box((499_000, 4_920_000), (501_000, 4_921_000)), crs="EPSG:32611")
    grid = read_grid(Raster(path), model, "aquifer.base")
    assert grid.bilinear(np.array([[500_000.0, 4_920_500.0]])) == pytest.approx(-117)
