"""Shapefiles, loose or zipped, and GeoPackages."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, choose_layer
from barrier_gui.files.importing.readers.archive import member_names, open_archive
from barrier_gui.files.importing.readers.gis.layers import (
    add_features,
    read_features,
    scratch_file,
    usable_layers,
    wanted_layers,
)
from barrier_gui.model import ModelError

# GDAL goes by content, and some of its formats only point to other files or to servers.
SHAPEFILE_MARK, GEOPACKAGE_MARK = b"\0\0\x27\x0a", b"SQLite format 3\0"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_TYPE_BYTE, _POINT_TYPES, _MULTIPATCH = 32, (1, 8, 11, 18, 21, 28), 31
_LONGEST_NAME = 10


def read_geopackage(drawing: Drawing, options: ReadOptions) -> None:
    if not _start(drawing.path).startswith(GEOPACKAGE_MARK):
        raise ModelError("", "is not a GeoPackage")
    with _reachable(drawing.path) as source:
        drawing.layers = usable_layers(drawing, source)
        features = read_features(drawing, source, layer=choose_layer(drawing, options, "layer"))
    add_features(drawing, options, features)


def read_shapefile(drawing: Drawing, options: ReadOptions) -> None:
    with scratch_file(".shp") as copy:
        for suffix in _SHAPEFILE_PARTS:
            names = map(drawing.path.with_suffix, (suffix, suffix.upper()))
            part = drawing.path if suffix == ".shp" else next(filter(Path.is_file, names), None)
            if part is not None:
                shutil.copyfile(part, copy.with_suffix(suffix))
        _read_copy(drawing, options, copy, drawing.path.stem)


def read_zipped_shapefile(drawing: Drawing, options: ReadOptions) -> None:
    with open_archive(drawing.path) as archive, scratch_file(".shp") as copy:
        members = {name.lower(): name for name in member_names(archive)}
        found = [name for key, name in members.items() if key.endswith(".shp")]
        if not found:
            is_database = any(".gdb/" in name for name in members)
            cause = "is a file geodatabase: save the layer as a GeoPackage"
            raise ModelError("", cause if is_database else "holds no shapefile: unpack it first")
        geometry_types = {}
        for name in found:
            with archive.open(name) as member:
                kind = member.read(_TYPE_BYTE + 1)[_TYPE_BYTE:]
            geometry_types[name] = "Point" if kind and kind[0] in _POINT_TYPES else "Line"
        found = wanted_layers(drawing, geometry_types)
        layers = {PurePosixPath(name).stem: name[:-4] for name in found}
        if len(layers) < len(found):  # the same name in two folders
            layers = {name[:-4]: name[:-4] for name in found}
        drawing.layers = list(layers)
        layer = choose_layer(drawing, options, "layer")
        for suffix in _SHAPEFILE_PARTS:
            if part := members.get(layers[layer].lower() + suffix):
                copy.with_suffix(suffix).write_bytes(archive.read(part))
        _read_copy(drawing, options, copy, layer)


def _read_copy(drawing: Drawing, options: ReadOptions, path: Path, stem: str) -> None:
    header = _start(path)
    if not header.startswith(SHAPEFILE_MARK):
        raise ModelError("", "is not a shapefile")
    if not path.with_suffix(".shx").exists():
        raise ModelError("", f"needs its index, {stem}.shx, in the same folder")
    features = read_features(drawing, path, encoding=options.encoding)
    for side, lost in ((".dbf", "attributes"), (".prj", "coordinate system")):
        if not path.with_suffix(side).exists():
            drawing.report.add("warning", f"{stem}{side} is missing, and with it the {lost}")
    if path.with_suffix(".prj").exists() and not drawing.crs and options.crs is None:
        drawing.report.add("warning", f"{stem}.prj names no known coordinate system")
    if header[_TYPE_BYTE] == _MULTIPATCH and options.dimension != 2:
        drawing.dimension = 3
    add_features(drawing, options, features)
    drawing.layers = drawing.layers or [stem]
    for name in drawing.fields:
        if len(name) <= _LONGEST_NAME <= len(name.encode(errors="replace")) + (not name.isascii()):
            cause = "has ten letters, where a shapefile cuts names off, and may have lost its unit"
            drawing.doubtful_units[name] = cause


@contextmanager
def _reachable(path: Path) -> Iterator[Path]:
    """The file, or a copy if pyogrio would take a sign such as ! for part of an address."""
    from pyogrio.util import vsi_path

    if vsi_path(str(path.absolute())) == str(path.absolute()):
        yield path.absolute()
        return
    with scratch_file(".gpkg") as copy:
        shutil.copyfile(path, copy)
        if (journal := Path(f"{path}-wal")).is_file():  # the latest edits, while a GIS has it open
            shutil.copyfile(journal, f"{copy}-wal")
        yield copy


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)
