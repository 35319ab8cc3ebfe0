"""A file's format, by its suffix and by how it begins. Those that are not read are named."""

import re
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from barrier_gui.files.importing.readers.gis.stores import GEOPACKAGE_MARK, SHAPEFILE_MARK
from barrier_gui.files.reading import unicode_encoding
from barrier_gui.model import ModelError

TABLE, FAULT_STICKS, DFNWORKS, OGR_GMT = "table", "fault sticks", "dfnWorks", "GMT"
_TO_LINES = "save it as a GeoTIFF, or make its contours or outlines in a GIS and import those"
_AS_VALUES = "can be a model's conductivity, recharge, base or top"
_TO_PACKAGE = "save the layer as a GeoPackage"
_TO_SHEET = "save it as .xlsx or CSV"
_TO_SURFACE = "export the faults as GOCAD, STL or OBJ surfaces"


class _Unread(NamedTuple):
    """Suffixes are listed only where no table of coordinates could bear them."""

    name: str
    advice: str
    suffixes: str = ""
    mark: bytes = b""
    text: str = ""


_UNREAD = (
    _Unread(
        "an ESRI ASCII raster",
        f"as an .asc file, it {_AS_VALUES}",
        text=r"^ *n(cols|rows)[\s,;]+\d[\s\S]*^ *[xy]ll",
    ),
    _Unread("a GRASS ASCII raster", _TO_LINES, text=r"^north:.*\s+south:"),
    _Unread("a Surfer raster", _TO_LINES, mark=b"DS[RB]B", text=r"\ADSAA\b"),
    _Unread("an Irap raster", _TO_LINES, ".gri", text=r"\A-996\s+\d+\s.*\n.*\n.*\n\s*(0\s+){7}"),
    _Unread("a ZMAP raster", _TO_LINES, text=r"^@.*,\s*GRID\b"),
    _Unread("a CPS-3 raster", _TO_LINES, text=r"^FSASCI\b"),
    _Unread("a NetCDF or HDF raster", _TO_LINES, ".nc .h5 .hdf", rb"CDF[\1\2\5]|\x89HDF"),
    _Unread("a raster", _TO_LINES, ".img .bil .flt .adf .ecw .sid .jp2"),
    _Unread(
        "an image or a raster",
        "in the window, File > Import > Background image lays it beneath the model to trace over"
        f", and a GeoTIFF of values {_AS_VALUES}",
        ".png .jpg .jpeg .tif .tiff .bmp .gif .webp",
        rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|GIF8[79]a",
    ),
    _Unread("an old or a locked Excel workbook", _TO_SHEET, ".xls .xlsb", rb"\xd0\xcf\x11\xe0"),
    _Unread("an OpenDocument or Numbers spreadsheet", _TO_SHEET, ".ods .numbers"),
    _Unread("a Parquet table", "save it as CSV or a GeoPackage", ".parquet", rb"PAR1[\0-\x1f]"),
    _Unread("a DWG drawing", "save it as DXF", ".dwg", rb"AC10\d\d\0"),
    _Unread("a MicroStation drawing", "save it as DXF", ".dgn"),
    _Unread("a PDF or PostScript page", "save it as SVG", ".pdf .ai .eps", rb"%PDF-|%!PS"),
    _Unread(
        "a packed archive", "unpack it first", ".7z .rar .gz .tgz .tar .svgz", rb"\x1f\x8b\x08"
    ),
    _Unread("a MapInfo layer", _TO_PACKAGE, ".mif", text=r"\A!table\b|\Aversion \d+\s+charset"),
    _Unread("a file geodatabase", _TO_PACKAGE, ".gdb .gdbtable .mdb"),
    _Unread("a FlatGeobuf layer", _TO_PACKAGE, ".fgb", rb"fgb\x03"),
    _Unread("a GML layer", _TO_PACKAGE, ".gml", text=r"\A<[\s\S]*opengis\.net/gml"),
    _Unread("a GPX track", _TO_PACKAGE, ".gpx", text=r"<gpx\b"),
    _Unread("an ArcInfo export", _TO_PACKAGE, ".e00"),
    _Unread("a GIS project", _TO_PACKAGE, ".qgz .qgs .qlr .mxd .aprx .lyr .lyrx .vrt"),
    _Unread("an Atlas boundary file", "save it as .bln or a shapefile", ".bna"),
    _Unread("a well log or a point cloud", _TO_SURFACE, ".las .laz", text=r"^~V(ersion)?\b"),
    _Unread("a seismic volume", _TO_SURFACE, ".sgy .segy"),
    _Unread(
        "an Eclipse grid", _TO_SURFACE, ".grdecl .egrid", text=r"^(SPECGRID|ZCORN|FAULTS\s*\n\s*')"
    ),
    _Unread("a Gmsh file", _TO_SURFACE, text=r"\A\$MeshFormat|^Point ?\(\d+\) ?= ?\{"),
    _Unread("an OFF mesh", _TO_SURFACE, text=r"\AC?OFF\s+\d"),
    _Unread("a CAD solid", _TO_SURFACE, ".step .stp .iges .igs .3dm .skp"),
    _Unread("XML of an unknown kind", _TO_PACKAGE, text=r"\A<[?!]?[a-z][^>]*>\s*<"),
)
_MARKS = {SHAPEFILE_MARK: ".shp", GEOPACKAGE_MARK: ".gpkg", b"AutoCAD Binary DXF": ".dxf"}
_TEXTS = {
    r"^[ \t]*BEGIN\s+(FORMAT|FRACTURE)\b": ".fab",
    r"^[ \t]*nPolygons\s*:": DFNWORKS,
    r'^[ \t"]*(IN|CROSS|X)LINE-[\s,;"]+-?\d': FAULT_STICKS,
    r"^[ \t]*#.*@(VGMT|J[epw]\S|G(MULTI)?(LINESTRING|POLYGON|POINT))": OGR_GMT,
    r"\A<[\s\S]*<kml\b|\A<kml\b": ".kml",
    r"\A<[\s\S]*<svg\b|\A<svg\b": ".svg",
    r"\A(999\s*\n.*\s+)*0\s*\n\s*SECTION\b": ".dxf",
    r'\A\{\s*"': ".geojson",
    r"^GOCAD +\w+ +[\d.]+\s*$|\AGOCAD TSurf": ".ts",
    r"\Asolid\b.*\s+facet\s": ".stl",
    r"^v +[-\d.].*\s+v +[-\d.][\s\S]*^f +\d": ".obj",
    r"\Aply\s+format\b": ".ply",
    r"\A# vtk DataFile": ".vtk",
}


def format_of(path: Path, by_suffix: Collection[str]) -> str:
    """One of the suffixes, or a format that has none of its own. Raises ModelError for others."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        data = file.read(20_000)
    if data.startswith(b"PK\3\4") and suffix not in (".xlsx", ".xlsm", ".kmz"):
        _refuse_by_suffix(suffix)
        return _zipped_format(path)
    for mark, found in _MARKS.items():
        if data.startswith(mark):
            return found
    if suffix != ".xls" or b"\0" in data:  # many programs write text under that name
        _refuse_by_suffix(suffix)
    for unread in _UNREAD:
        if unread.mark and re.match(unread.mark, data):
            raise _refusal(unread)
    if suffix in by_suffix:
        return suffix
    text = data.decode(unicode_encoding(data), errors="replace").replace("\r\n", "\n")
    text = text.replace("\r", "\n").lstrip("\ufeff \t\n")
    for pattern, found in _TEXTS.items():
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return found
    for unread in _UNREAD:
        if unread.text and re.search(unread.text, text, re.IGNORECASE | re.MULTILINE):
            raise _refusal(unread)
    return TABLE


def _refuse_by_suffix(suffix: str) -> None:
    for unread in _UNREAD:
        if suffix in unread.suffixes.split():
            raise _refusal(unread)


def _refusal(unread: _Unread) -> ModelError:
    return ModelError("", f"is {unread.name}, which cannot be imported as shapes: {unread.advice}")


def _zipped_format(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return ".zip"  # whose reader says what is wrong
    if "xl/workbook.xml" in names:
        return ".xlsx"
    suffixes = {name[-4:] for name in names}
    return ".kmz" if ".kml" in suffixes and ".shp" not in suffixes else ".zip"
