"""Reading a file of any format that can be imported."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, OnlyPoints, ReadOptions
from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.files.importing.readers.dfnworks import read_dfnworks
from barrier_gui.files.importing.readers.dxf import read_dxf
from barrier_gui.files.importing.readers.fault_sticks import read_fault_sticks
from barrier_gui.files.importing.readers.fracman import read_fab
from barrier_gui.files.importing.readers.gis.geojson import read_geojson
from barrier_gui.files.importing.readers.gis.gmt import read_gmt
from barrier_gui.files.importing.readers.gis.kml import read_kml, read_kmz
from barrier_gui.files.importing.readers.gis.stores import (
    read_geopackage,
    read_shapefile,
    read_zipped_shapefile,
)
from barrier_gui.files.importing.readers.surfaces import (
    read_gocad,
    read_obj,
    read_stl,
    read_with_vtk,
)
from barrier_gui.files.importing.readers.surfer import is_bln, read_bln
from barrier_gui.files.importing.readers.svg import read_svg
from barrier_gui.files.importing.readers.tables.cells import read_text_rows
from barrier_gui.files.importing.readers.tables.table import read_table
from barrier_gui.files.importing.readers.tables.workbook import read_workbook_rows
from barrier_gui.files.importing.signatures import DFNWORKS, FAULT_STICKS, OGR_GMT, TABLE, format_of
from barrier_gui.files.reading import check_size, naming_file, unicode_encoding
from barrier_gui.model import Box, ModelError
from barrier_gui.model.limits import MAX_COORDINATE
from barrier_gui.rasters import RASTER_SUFFIXES
from barrier_gui.runtime import Cancelled, Monitor


def _read_text_table(drawing: Drawing, options: ReadOptions) -> None:
    may_be_bln = options.columns is None and not drawing.takes_points
    if may_be_bln and is_bln(Drawing(drawing.path, drawing.monitor), options):
        drawing.report.note("the rows were read as a Surfer blanking file")
        read_bln(drawing, options)
    else:
        read_table(drawing, options, *read_text_rows(drawing, options))


def _read_workbook(drawing: Drawing, options: ReadOptions) -> None:
    read_table(drawing, options, read_workbook_rows(drawing, options), delimiter="")


_READERS: dict[str, Callable[[Drawing, ReadOptions], None]] = {
    TABLE: _read_text_table,
    **dict.fromkeys((".xlsx", ".xlsm"), _read_workbook),
    ".shp": read_shapefile,
    ".zip": read_zipped_shapefile,
    ".gpkg": read_geopackage,
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    ".kml": read_kml,
    ".kmz": read_kmz,
    OGR_GMT: read_gmt,
    ".bln": read_bln,
    ".dxf": read_dxf,
    ".svg": read_svg,
    ".fab": read_fab,
    DFNWORKS: read_dfnworks,
    FAULT_STICKS: read_fault_sticks,
    **dict.fromkeys((".ts", ".tsurf"), read_gocad),
    ".stl": read_stl,
    ".obj": read_obj,
    **dict.fromkeys((".ply", ".vtk", ".vtp", ".vtu"), read_with_vtk),
}
# The usual suffixes, for a file dialog.
FORMATS = {
    "Tables": (".csv", ".tsv", ".txt", ".dat", ".xy", ".xyz", ".wkt", ".xlsx", ".xlsm"),
    "GIS layers": (".shp", ".zip", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gmt"),
    "CAD and SVG drawings": (".dxf", ".svg"),
    "Surfer and RMS lines": (".bln", ".pol", ".xyz"),
    "Petrel, FracMan and dfnWorks": (".txt", ".fab", ".dat"),
    "Surfaces": (".ts", ".tsurf", ".stl", ".obj", ".ply", ".vtk", ".vtp", ".vtu"),
    "Rasters": RASTER_SUFFIXES,
}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")


def main_file(path: Path) -> Path:
    """The .shp for any of a shapefile's side files; otherwise the path itself."""
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return path
    return path.with_suffix(".SHP" if path.suffix.isupper() else ".shp")


def is_raster(path: Path) -> bool:
    """True for a TIFF, and for an .asc file unless it is a table or the like under that name."""
    if path.suffix.lower() != ".asc":
        return path.suffix.lower() in RASTER_SUFFIXES
    try:
        return (
            re.search(r"^ ?\d+ +n(cols|rows)\b", first_lines(path), re.IGNORECASE | re.MULTILINE)
            is not None
        )
    except OSError:
        return False


def is_text_table(path: Path) -> bool:
    try:
        return path.is_file() and format_of(path, _READERS) == TABLE
    except (ModelError, OSError):
        return False


def first_lines(path: Path) -> str:
    """The numbered first lines of a text file; nothing for any other."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        data = file.read(20_000)
    lines = data.decode(unicode_encoding(data), errors="replace").splitlines()[:40]
    numbered = "\n".join(f"{number:>2}  {line[:300]}" for number, line in enumerate(lines, start=1))
    return "" if "\0" in numbered else numbered


def read_drawing(path: str | Path, options: ReadOptions, monitor: Monitor | None = None) -> Drawing:
    """Raises OSError, or a ModelError that names the file; an Ambiguity asks for an option."""
    drawing = Drawing(main_file(Path(path)), monitor or Monitor(), options.target)
    if drawing.is_for_site_parts:
        options = replace(options, dimension=2)  # a z is then a level, or the height of a point
    with naming_file(drawing.path):
        if drawing.path.is_dir() and drawing.path.suffix.lower() == ".gdb":
            raise ModelError("", "is a file geodatabase: save the layer as a GeoPackage")
        check_size(drawing.path)
        kind = format_of(drawing.path, _READERS)
        if kind == FAULT_STICKS and options.columns is not None:
            kind = TABLE
        try:
            with np.errstate(all="ignore"):
                _READERS[kind](drawing, options)
        except (ModelError, Cancelled):
            raise
        except Exception as error:  # the libraries raise all manner of things on a damaged file
            if isinstance(error, OSError) and error.errno:
                raise
            detail = " ".join(str(error).split())[:200] or type(error).__name__
            raise ModelError("", f"is damaged, or is not a {kind} file: {detail}") from error
        _check_coordinates(drawing)
        drawing.decimal = options.decimal or drawing.decimal
        if options.length_unit is not None:
            _convert_to_metres(drawing, LENGTH_UNITS[options.length_unit])
        if options.z_axis is not None:
            drawing.is_z_settled = True
            _scale(drawing, np.array([1, 1, -1 if options.z_axis == "down" else 1]))
    if options.layer is not None and not drawing.layers:
        drawing.report.note("the file has no layers to choose from, and was read whole")
    if options.columns is not None and not drawing.columns:
        drawing.report.note("the file is no table, so the given columns were not used")
    if options.crs is not None:
        drawing.crs = "" if options.crs.lower() == "none" else options.crs
        drawing.is_crs_implied = False
    return drawing


def _check_coordinates(drawing: Drawing) -> None:
    if not drawing.shapes:
        wanted = "points" if drawing.takes_points else "lines, polygons or surfaces"
        cause = f"holds no {wanted}. {drawing.report.problems()}".rstrip(". ")
        if drawing.has_skipped_points:
            raise OnlyPoints("", f"{cause}. Points can be imported as wells or observations")
        raise ModelError("", cause)
    for shape in drawing.shapes:
        if not all(np.all(np.abs(ring) <= MAX_COORDINATE) for ring in (shape.points, *shape.holes)):
            raise ModelError(shape.place, f"has a coordinate not within ±{MAX_COORDINATE:g}")


def _convert_to_metres(drawing: Drawing, metres: float) -> None:
    _scale(drawing, np.full(3, metres))
    drawing.applied_unit = metres
    if drawing.crs and metres != 1:
        drawing.report.add("warning", "the coordinates were scaled, so their system was dropped")
        drawing.crs = ""


def _scale(drawing: Drawing, factors: np.ndarray) -> None:
    def scaled(points: np.ndarray) -> np.ndarray:
        return points * factors[: points.shape[1]] + 0.0

    drawing.shapes = [
        replace(shape, points=scaled(shape.points), holes=tuple(map(scaled, shape.holes)))
        for shape in drawing.shapes
    ]
    if drawing.box is not None:
        corners = scaled(np.array([drawing.box.low, drawing.box.high]))
        drawing.box = Box(*np.sort(corners, axis=0).tolist())
