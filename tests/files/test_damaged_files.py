"""However a file is damaged, it gives a model or a message, and never another exception."""

import random
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from samples import FAB, GMT, KML, MISREAD, SVG, write_multipatch, zipped

from barrier_gui.files.gis_out import write_lines
from barrier_gui.files.model_file import format_model, parse_model, read_model
from barrier_gui.model import ModelError

FIXTURES = Path(__file__).parent / "fixtures"
TEXTS = {
    "segments.csv": "id,kind,x1,y1,x2,y2,aperture\nA,barrier,0,0,1,1.5,.1\nB,fracture,0,1,2,0,2\n",
    "points.csv": "Map\nid;order;x;y;z\n1;1;0,5;0;1\n1;2;1;1;2\n1;3;0;2;1\n2;1;0;1;3\n2;2;3;0;1\n",
    "ragged.txt": "0\t0\t1\t1\t2\t0.5\t0\t0\r3\t0\t3\t2\r",
    "polygons.csv": "0,0,0,2,2,2\n1,0,0,1,1,0,1,1,1,1,0,1\n0,0,1,2,0,1,2,2,1\n",
    "degrees.csv": "id,lon,lat\n1,9,45\n1,9.1,45.1\n1,9,45.2\n",
    "fault.obj": "v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 1\nf 1 2 3 4\n",
    "fault.ts": "GOCAD TSurf\nVRTX 1 0 0 0\nVRTX 2 1 0 0\nVRTX 3 1 1 1\nTRGL 1 2 3\nEND\n",
    "named.fab": FAB,
    "attributes.gmt": GMT,
    "folders.kml": KML,
    "layers.svg": SVG,
}
TEXTS |= {
    name: (MISREAD / name).read_text()
    for name in (
        *("two.bln", "named.bln", "sep999.xyz", "one.fab", "sticks.txt", "dfn-polygons.dat"),
        *("wkt-attrs.csv", "lonlat.gmt", "two.svg", "utme.csv"),
    )
}
WORDS = b'1e999 -1e15 1e-320 nan null true 0 -1 [] {} "" [[]] 99999999999999999999 \\ud800'.split()
SIGNS = [bytes([byte]) for byte in b'\0\n\r\t ,;."#-e\xff[]{}:']


def damaged(data, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 1, 1, 3, 20])
        numbers = list(re.finditer(rb"-?[\d.]+", data))
        if numbers and chance.random() < 0.4:
            (start, end), new = chance.choice(numbers).span(), chance.choice(WORDS)
        else:
            new = chance.choice([b"", data[start:end] * 2, chance.randbytes(2), *SIGNS])
        data = data[:start] + new + (data[end:] if chance.random() < 0.95 else b"")
    return data


def refusals(path, count, read):
    """How many of so many damaged copies are refused, each with a message that names the file."""
    clean, refused = path.read_bytes(), 0
    for seed in range(count):
        path.write_bytes(damaged(clean, seed))
        try:
            model = read(path, seed)
        except ModelError as error:
            assert str(error).startswith(str(path)), seed
            assert "np." not in str(error), seed
            # A library may raise anything on a damaged file; our own readers may not.
            assert path.name not in TEXTS or "is damaged" not in str(error), (seed, error)
            refused += 1
        else:
            assert parse_model(format_model(model)) == model, seed
    return refused


@pytest.mark.parametrize("name", ["version-1.json", "version-1-3d.json", "aquifer.json"])
def test_model_files(name, saved):
    path = saved((FIXTURES / name).read_bytes(), name)
    assert 0 < refusals(path, 400, lambda path, seed: read_model(path)) < 400


@pytest.mark.parametrize("name", TEXTS)
def test_text_files(name, saved, imported):
    targets = ("barriers", "fractures", "barriers", "zones", "domain")
    path = saved(TEXTS[name], name)
    assert 0 < refusals(path, 150, lambda path, seed: imported(path, targets[seed % 5]).model) < 150


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".xlsx"])
def test_files_that_libraries_read(suffix, tmp_path, imported):
    path = tmp_path / f"faults{suffix}"
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.append([0, 0, 1, 1])
        book.save(path)
    else:
        write_lines(path, [[(5e5, 5e6), (5.1e5, 5.1e6)]], {"name": ["A"]}, "EPSG:32632")
    assert refusals(path, 25, lambda path, seed: imported(path).model) > 0


@pytest.mark.parametrize("name", ["faults.zip", "faults.kmz", "faults.shp"])
def test_archives_and_multipatches(name, tmp_path, imported):
    write_multipatch(tmp_path / "faults.shp")
    parts = {part.name: part.read_bytes() for part in tmp_path.iterdir()}
    zipped(tmp_path / "faults.zip", parts, zipfile.ZIP_DEFLATED)
    zipped(tmp_path / "faults.kmz", {"doc.kml": KML})
    assert refusals(tmp_path / name, 60, lambda path, seed: imported(path).model) > 0


@pytest.mark.parametrize("name", ["block-layer.dxf", "splinefit.dxf", "frozen.dxf"])
def test_cad_drawings(name, saved, imported):
    path = saved((MISREAD / name).read_bytes(), name)
    assert 0 < refusals(path, 40, lambda path, seed: imported(path).model) < 40
