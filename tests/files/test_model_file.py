import errno
import json
import os
from dataclasses import fields, replace
from pathlib import Path

import pytest

from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.files.resources import DOCS
from barrier_gui.model import (
    KINDS,
    Aquifer,
    Background,
    Boundary,
    Box,
    Feature,
    Model,
    ModelError,
    Raster,
    River,
    Units,
    Well,
)
from barrier_gui.model.limits import MAX_FILE_BYTES

FIXTURES = Path(__file__).parent / "fixtures"
SAMPLES = [
    FIXTURES / name
    for name in (
        "version-1.json",
        "version-1-3d.json",
        "with-tolerance.json",
        "aquifer.json",
        "layers.json",
        "display.json",
        "time.json",
        "uncertain.json",
    )
]
SQUARE = '"version": 1, "domain": {"box": [[0, 0], [1, 1]]}'
RIVER = '"points": [[0, 0], [1, 1]], "pressure": 1, "width": 1'


def test_version_1_keeps_its_meaning():
    model = read_model(SAMPLES[0])
    assert model.domain.measure == 100 * 60 - 50
    assert model.zones[0].permeability == ((2e-13, 0), (0, 5e-14))
    assert model.barriers == (Feature(((50, 60), (50, 20)), 0.5, 1e-17, "Störung"),)
    assert model.boundaries[1] == Boundary(box=Box((100, 0), (100, 30)), inflow=-1e-6)
    assert model.wells == (Well((80, 30), -1e-5, "W1"),)
    assert [source.region is None for source in model.sources] == [True, False, False]
    assert model.units == Units("pressure", "bar", "mD", "d")
    assert Path(model.background.path) == FIXTURES / "maps" / "site.png"


def test_an_aquifer_keeps_its_meaning():
    model, maps = read_model(FIXTURES / "aquifer.json"), FIXTURES / "maps"
    assert model.permeability == Raster(str(maps / "conductivity.tif"), scale=1.18e-12, band=2)
    assert model.aquifer == Aquifer(base=Raster(str(maps / "base.asc")), top=30)
    assert model.rivers[1] == River(((90, 10), (90, 50)), 17e4, 1, 8e8, 17e4, "Drain")
    assert [river.is_drain for river in model.rivers] == [False, True]
    assert [each.region is None for each in model.leakage] == [True, False]
    assert model.wells[1] == Well((60, 20), name="Sump", pressure=15e4, radius=0.5)
    assert model.boundaries[0].pressure == (2e5, 2.1e5) and not model.boundaries[0].is_fixed


@pytest.mark.parametrize("collection", KINDS)
def test_the_samples_and_the_manual_hold_every_value_of_a_part(collection):
    parts = [x for sample in SAMPLES for x in json.loads(sample.read_bytes()).get(collection, [])]
    keys = {value.key for value in KINDS[collection].values}
    assert parts and keys <= {key for part in parts for key in part}
    page = (DOCS / "model-file.md").read_text(encoding="utf-8").splitlines()
    row = next(line for line in page if line[:1] == "|" and f"`{collection}`" in line.split("|")[1])
    assert [key for key in keys if f"`{key}`" not in row] == []


def test_the_samples_hold_every_key():
    keys = {key for sample in SAMPLES for key in json.loads(sample.read_bytes())}
    assert keys == {"version", *(field.name for field in fields(Model))}


@pytest.mark.parametrize("sample", SAMPLES)
def test_saving_gives_the_same_text(sample, saved):
    path = saved(sample.read_text(encoding="utf-8"), "model.json")
    write_model(read_model(path), path)
    assert path.read_text(encoding="utf-8") == sample.read_text(encoding="utf-8")


def test_every_digit_survives_and_defaults_are_left_out(tmp_path):
    model = Model(Box((615850.1 + 1e-9, -1 / 3), (1e15, 5e14)), permeability=0.1 + 0.2)
    write_model(model, tmp_path / "model.json")
    assert read_model(tmp_path / "model.json") == model
    written = json.loads((tmp_path / "model.json").read_text())
    assert list(written) == ["version", "domain", "permeability"]


def test_a_background_moves_with_its_folder(tmp_path):
    (tmp_path / "site").mkdir()
    background = Background(str(tmp_path / "site" / "map.png"), (1, 0, 0, -1, 0, 0))
    write_model(Model(Box((0, 0), (1, 1)), background=background), tmp_path / "site" / "a.json")
    moved = (tmp_path / "site").rename(tmp_path / "moved")
    assert read_model(moved / "a.json").background == replace(
        background, path=str(moved / "map.png")
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding, saved):
    text = f'{{{SQUARE},\r\n"name": "Störung"}}'
    assert read_model(saved(text.encode(encoding), "model.json")).name == "Störung"


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('"barrier": []', 'unknown key "barrier"; did you mean "barriers"?'),
        ('"mesh": {"Size": 1}', 'mesh: unknown key "Size"; did you mean "size"?'),
        ('"viscosity": 1, "viscosity": 2', "viscosity: is given twice"),
        ('"wells": [{"point": [0, 0]}]', "wells[0].rate: is missing"),
        ('"wells": [[0, 0]]', "wells[0]: must be an object"),
        ('"permeability": NaN', "permeability: must be finite"),
        ('"permeability": "1e-3"', "permeability: must be a number"),
        ('"permeability": [[1, 2], [2, 1]]', "permeability: the tensor is not positive definite"),
        ('"zones": [{"permeability": 1}]', "zones[0]: needs exactly one of box and polygon"),
        ('"boundaries": [{"box": [[0, 0]], "inflow": 1}]', "boundaries[0].box: must have two"),
        (
            '"barriers": [{"points": [[0, 0], [1, 1]], "aperture": 0, "permeability": 1}]',
            "barriers[0].aperture: must be positive",
        ),
        (f'"rivers": [{{{RIVER}, "resistance": -1}}]', "rivers[0].resistance: must be positive"),
        (
            f'"rivers": [{{{RIVER}, "resistance": 1, "floor": [0, 2]}}]',
            "rivers[0].floor: must not lie above the stage, but does at point 2",
        ),
        ('"aquifer": {"base": 2, "top": 1}', "aquifer.base: must lie below the top"),
        ('"aquifer": {"base": {"path": "a.tif"}}', 'aquifer.base: unknown key "path"'),
        ('"wells": [],\n', "remove the comma"),
        ('\n"name": tall', "line 2, column 9"),
        ('"name": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_names_the_file_the_place_and_the_cause(rest, message, saved):
    path = saved(f"{{{SQUARE}, {rest}}}", "model.json")
    with pytest.raises(ModelError) as caught:
        read_model(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert message in str(caught.value)


def test_a_newer_version_is_refused_before_its_keys_are(saved):
    with pytest.raises(ModelError, match="version 2, newer than"):
        read_model(saved('{"version": 2, "time": {}}', "model.json"))


def test_a_file_past_the_limit_is_refused(saved):
    path = saved("{", "model.json")
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(ModelError, match="the limit is 200 MB"):
        read_model(path)


def test_a_full_disk_leaves_the_old_file_whole(saved, monkeypatch):
    path = saved("old", "model.json")

    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space left") as caught:
        write_model(Model(Box((0, 0), (1, 1))), path)
    assert caught.value.filename == str(path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="links and modes are those of POSIX")
def test_saving_keeps_a_link_and_the_mode(saved, tmp_path):
    target, link = saved("old"), tmp_path / "link.csv"
    target.chmod(0o640)
    link.symlink_to(target)
    with atomic_path(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_whole_number_may_have_a_point_and_the_least_magnitude_is_allowed(saved):
    text = '"domain": {"box": [[0, 0], [1, 1]]}, "mesh": {"refine": 2.0}, "permeability": 1e-60'
    model = read_model(saved(f'{{"version": 1, {text}}}', "model.json"))
    assert (repr(model.mesh.refine), model.permeability) == ("2", 1e-60)
