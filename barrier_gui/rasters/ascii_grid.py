"""Reads an ESRI ASCII grid strictly. GDAL takes a word for 0, and pads a short file with zeros."""

import codecs
import re
from pathlib import Path
from reprlib import repr as brief
from typing import NamedTuple

import numpy as np

from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FILE_BYTES

_HEADER_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|dx|dy|nodata_value)[ \t]+(\S+)",
    re.IGNORECASE,
)


class AsciiGrid(NamedTuple):
    """`values` are NaN where there are no data. `transform` has GDAL's six affine numbers."""

    values: np.ndarray
    transform: tuple[float, ...]
    crs: str


def read_ascii_grid(path: Path) -> AsciiGrid:
    """Raises ModelError, whose cause continues a sentence about the file."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise ModelError("", f"is larger than {MAX_FILE_BYTES // 10**6} MB; save it as a GeoTIFF")
    header: dict[str, float | None] = {}
    text, end = _decoded(path.read_bytes()).replace("−", "-"), 0
    if "." not in text:
        text = text.replace(",", ".")
    while line := _HEADER_LINE.match(text, end):
        header[line[1].lower()], end = _number(line[2], f"for {line[1]}"), line.end()
    header = {"dx": header.get("cellsize"), "dy": header.get("cellsize")} | header
    for key in ("ncols", "nrows", "dx", "dy"):
        if not 0 < (header.get(key) or 0) < np.inf:
            name = "cellsize" if key in ("dx", "dy") else key
            raise ModelError(
                "", f"cannot be read as an ESRI ASCII grid: it needs a positive {name}"
            )
    columns, rows, width, height = (header[key] or 0 for key in ("ncols", "nrows", "dx", "dy"))
    values = _values(text[end:].rstrip("\x1a").split(), int(rows), int(columns))
    values[values == header.get("nodata_value", np.nan)] = np.nan
    west, south = _corner(header, "x", width), _corner(header, "y", height)
    projection = next((p for s in (".prj", ".PRJ") if (p := path.with_suffix(s)).is_file()), None)
    crs = _decoded(projection.read_bytes()).strip() if projection else ""
    return AsciiGrid(values, (width, 0, west, 0, -height, south + rows * height), crs)


def _decoded(data: bytes) -> str:
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")


def _corner(header: dict[str, float | None], axis: str, pixel: float) -> float:
    corner, centre = header.get(f"{axis}llcorner"), header.get(f"{axis}llcenter")
    if corner is None and centre is None:
        raise ModelError("", f"does not say where it lies: {axis}llcorner is missing")
    return (centre or 0) - pixel / 2 if corner is None else corner


def _values(words: list[str], rows: int, columns: int) -> np.ndarray:
    if len(words) != rows * columns:
        raise ModelError("", f"has {len(words):,} values, and not {rows:,} rows of {columns:,}")
    try:
        return np.array(words, dtype=float).reshape(rows, columns)
    except ValueError:
        places = (f"in row {i // columns + 1}, column {i % columns + 1}" for i in range(len(words)))
        return np.reshape(list(map(_number, words, places)), (rows, columns))


def _number(word: str, place: str) -> float:
    try:
        return float(word.lower().replace("d", "e"))  # Fortran writes 1.0D-03
    except ValueError:
        raise ModelError("", f"has {brief(word)} {place}, which is no number") from None
