"""Reading a file of any format that can be imported."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.files.importing.readers.dxf import read_dxf
from barrier_gui.files.importing.readers.gis import read_gis
from barrier_gui.files.importing.readers.surfaces import (
    read_gocad,
    read_obj,
    read_stl,
    read_with_vtk,
)
from barrier_gui.files.importing.readers.tables.cells import read_text_rows
from barrier_gui.files.importing.readers.tables.table import read_table
from barrier_gui.files.importing.readers.tables.workbook import read_workbook_rows
from barrier_gui.files.reading import check_size, naming_file, unicode_encoding
from barrier_gui.model import Box, ModelError
from barrier_gui.model.limits import MAX_COORDINATE
from barrier_gui.runtime import Cancelled, Monitor


def _read_text_table(drawing: Drawing, options: ReadOptions) -> None:
    read_table(drawing, options, *read_text_rows(drawing, options))


def _read_workbook(drawing: Drawing, options: ReadOptions) -> None:
    read_table(drawing, options, read_workbook_rows(drawing, options), delimiter="")


_READERS: dict[str, dict[str, Callable[[Drawing, ReadOptions], None]]] = {
    "Tables": {
        **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz"), _read_text_table),
        **dict.fromkeys((".xlsx", ".xlsm"), _read_workbook),
    },
    "GIS layers": dict.fromkeys((".shp", ".gpkg", ".geojson", ".json"), read_gis),
    "CAD drawings": {".dxf": read_dxf},
    "Surfaces": {
        **dict.fromkeys((".ts", ".tsurf"), read_gocad),
        ".stl": read_stl,
        ".obj": read_obj,
        **dict.fromkeys((".ply", ".vtk", ".vtp", ".vtu"), read_with_vtk),
    },
}
FORMATS = {title: tuple(readers) for title, readers in _READERS.items()}
_BY_SUFFIX = {suffix: read for group in _READERS.values() for suffix, read in group.items()}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
_ADVICE = {
    ".xls": "save it as .xlsx or CSV",
    ".ods": "save it as .xlsx or CSV",
    ".dwg": "save it as DXF",
    ".zip": "unpack it first",
    ".kml": "save it as a GeoPackage",
    ".kmz": "save it as a GeoPackage",
}


def main_file(path: Path) -> Path:
    """The .shp for any of a shapefile's side files; otherwise the path itself."""
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return path
    return path.with_suffix(".SHP" if path.suffix.isupper() else ".shp")


def is_text_table(path: Path) -> bool:
    return _BY_SUFFIX.get(path.suffix.lower(), _read_text_table) is _read_text_table


def first_lines(path: Path) -> str:
    """The numbered first lines of a text table; nothing for any other file."""
    if not is_text_table(path) or not path.is_file():
        return ""
    with path.open("rb") as file:
        data = file.read(20_000)
    lines = data.decode(unicode_encoding(data), errors="replace").splitlines()[:40]
    numbered = "\n".join(f"{number:>2}  {line[:300]}" for number, line in enumerate(lines, start=1))
    return "" if "\0" in numbered else numbered


def read_drawing(path: str | Path, options: ReadOptions, monitor: Monitor | None = None) -> Drawing:
    """Raises OSError, or a ModelError that names the file; an Ambiguity asks for an option."""
    drawing = Drawing(main_file(Path(path)), monitor or Monitor())
    suffix = drawing.path.suffix.lower()
    with naming_file(drawing.path):
        check_size(drawing.path)
        if suffix in _ADVICE:
            raise ModelError("", f"{suffix} files cannot be imported: {_ADVICE[suffix]}")
        try:
            with np.errstate(all="ignore"):
                _BY_SUFFIX.get(suffix, _read_text_table)(drawing, options)
        except (ModelError, Cancelled):
            raise
        except Exception as error:  # the libraries raise all manner of things on a damaged file
            if isinstance(error, OSError) and error.errno:
                raise
            detail = " ".join(str(error).split())[:200] or type(error).__name__
            raise ModelError("", f"is damaged, or is not a {suffix} file: {detail}") from error
        _check_coordinates(drawing)
        if options.length_unit is not None:
            _scale(drawing, LENGTH_UNITS[options.length_unit])
    if options.crs is not None:
        drawing.crs = "" if options.crs.lower() == "none" else options.crs
        drawing.is_crs_implied = False
    return drawing


def _check_coordinates(drawing: Drawing) -> None:
    if not drawing.shapes:
        cause = f"holds no lines, polygons or surfaces. {drawing.report.problems()}"
        raise ModelError("", cause.rstrip(". "))
    for shape in drawing.shapes:
        if not all(np.all(np.abs(ring) <= MAX_COORDINATE) for ring in (shape.points, *shape.holes)):
            raise ModelError(shape.place, f"has a coordinate not within ±{MAX_COORDINATE:g}")


def _scale(drawing: Drawing, metres: float) -> None:
    drawing.shapes = [
        replace(shape, points=shape.points * metres, holes=tuple(h * metres for h in shape.holes))
        for shape in drawing.shapes
    ]
    if drawing.box is not None:
        drawing.box = Box(*np.multiply([drawing.box.low, drawing.box.high], metres))
    if drawing.crs and metres != 1:
        drawing.report.add("warning", "the coordinates were scaled, so their system was dropped")
        drawing.crs = ""
