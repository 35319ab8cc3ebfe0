"""A raster as a model's conductivity, recharge, base or top."""

import numpy as np
import pytest
from samples import MISREAD, write_raster

from barrier_gui.files.importing.formats import is_raster
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.model import Aquifer, Box, Model, Raster, Units
from barrier_gui.rasters.bands import value_band_count

SITE = Model(Box((0, 0), (1000, 800)), viscosity=1e-3, units=Units("head", time="d"))
VALUES = np.array([[[1, 2], [3, 4]]], "float32")


@pytest.fixture
def into_site(command, tmp_path):
    """Imports into one model file time after time; returns the status, the words and the model."""
    site = tmp_path / "site.json"
    write_model(SITE, site)

    def run(path, use, *flags):
        words = "import", path, "--as", use, *flags, "--into", site, "--out", site
        status, output, errors = command(*words)
        return status, output + errors, read_model(site)

    return run


def test_each_use_stores_the_factor_of_its_unit(into_site, tmp_path):
    path = write_raster(tmp_path / "a.tif", np.vstack([VALUES, 10 * VALUES]))
    _, said, model = into_site(path, "conductivity", "--unit", "m/day", "--band", 2)
    assert model.permeability.scale * 9806.65 / 1e-3 * 86400 == pytest.approx(1)
    assert "from 10 m/day to 40 m/day" in said
    into_site(path, "recharge", "--unit", "m/d")
    (source,) = into_site(path, "recharge", "--unit", "mm/d")[2].sources
    assert source.rate.scale * 86400 == pytest.approx(1e-3)
    into_site(path, "base", "--unit", "ft")
    model = into_site(path, "top", "--band", 2)[2]
    assert model.aquifer == Aquifer(Raster(str(path), 0.3048), Raster(str(path), 1, 2))
    assert model.domain == SITE.domain and '"a.tif"' in (tmp_path / "site.json").read_text()


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("a.tif", ["conductivity"], 'Settle it with --unit "m/s"'),
        ("a.tif", ["recharge", "--unit", "ft"], "is no unit of the recharge"),
        ("a.tif", ["top"], "needs a base"),
        ("a.tif", ["wells"], "conductivity, recharge, base or top"),
        ("gap.tif", ["base"], "no data at (750, 200)"),
        ("absent.tif", ["base"], "absent.tif is missing"),
        (MISREAD / "k.asc", ["base"], "does not cover the domain"),
    ],
)
def test_a_raster_that_does_not_serve_changes_nothing(name, flags, cause, into_site, tmp_path):
    write_raster(tmp_path / "a.tif", VALUES)
    write_raster(tmp_path / "gap.tif", VALUES, nodata=4)
    status, said, model = into_site(tmp_path / name, *flags)
    assert (status, model) == (2, SITE) and cause in said


def test_pictures_and_tables_are_told_from_rasters(saved, tmp_path):
    photo = np.zeros((3, 2, 2), "uint8")
    assert value_band_count(write_raster(tmp_path / "a.tif", VALUES.astype("int16"))) == 1
    assert value_band_count(write_raster(tmp_path / "b.tif", photo)) == 0
    assert value_band_count(write_raster(tmp_path / "c.tif", photo[:1])) == 0
    assert is_raster(MISREAD / "k.asc") and not is_raster(saved("0 0 1 1\n", "traces.asc"))
