"""VTK's XML format for unstructured grids, written without the second that VTK takes to load."""

import base64
import zlib
from pathlib import Path

import numpy as np

from barrier_gui.files.atomic import atomic_path

_CELL_TYPES = {3: 5, 4: 10}  # VTK's numbers for a triangle and a tetrahedron
_TYPE_NAMES = {"f": "Float64", "i": "Int64", "u": "UInt8"}
_STORED_AS = {"f": "<f8", "i": "<i8", "u": "u1"}
_BLOCK_BYTES = 1 << 20


def write_simplices(
    path: Path,
    points: np.ndarray,
    simplices: np.ndarray,
    point_data: dict[str, np.ndarray],
    cell_data: dict[str, np.ndarray],
    labels: dict[str, str],
) -> None:
    """Points and vectors in 2D get a z of 0. `labels` become field data."""
    count, corners = simplices.shape
    cells = {
        "connectivity": _positively_oriented(points, simplices).ravel(),
        "offsets": corners * np.arange(1, count + 1),
        "types": np.full(count, _CELL_TYPES[corners], dtype=np.uint8),
    }
    groups = {
        "PointData": point_data,
        "CellData": cell_data,
        "Points": {"points": points},
        "Cells": cells,
    }
    with atomic_path(path) as temporary, temporary.open("w", encoding="ascii") as file:
        file.write(
            '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" '
            'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">\n'
            "<UnstructuredGrid>\n<FieldData>\n"
        )
        for name, text in labels.items():
            opening = f'<Array type="String" Name="{name}" NumberOfTuples="1" format="binary">'
            file.write(f"{opening}{_encoded(text.encode() + bytes(1))}</Array>\n")
        file.write(
            f'</FieldData>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n'
        )
        for group, arrays in groups.items():
            file.write(f"<{group}>\n")
            file.writelines(_data_array(name, values) for name, values in arrays.items())
            file.write(f"</{group}>\n")
        file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _positively_oriented(points: np.ndarray, simplices: np.ndarray) -> np.ndarray:
    """VTK gives an inverted tetrahedron a negative volume, which would spoil integrals."""
    is_inverted = np.linalg.det(points[simplices[:, 1:]] - points[simplices[:, :1]]) < 0
    oriented = simplices.astype(np.int64)
    oriented[is_inverted, :2] = simplices[is_inverted, 1::-1]
    return oriented


def _data_array(name: str, values: np.ndarray) -> str:
    if values.ndim == 2:
        values = np.pad(values, ((0, 0), (0, 3 - values.shape[1])))
    kind = values.dtype.kind
    components = ' NumberOfComponents="3"' if values.ndim == 2 else ""
    opening = f'<DataArray type="{_TYPE_NAMES[kind]}" Name="{name}"{components} format="binary">'
    return f"{opening}{_encoded(values.astype(_STORED_AS[kind]).tobytes())}</DataArray>\n"


def _encoded(data: bytes) -> str:
    starts = range(0, len(data), _BLOCK_BYTES)
    blocks = [zlib.compress(data[start : start + _BLOCK_BYTES], 1) for start in starts]
    sizes = [len(blocks), _BLOCK_BYTES, len(data) % _BLOCK_BYTES, *map(len, blocks)]
    header = np.array(sizes, dtype="<u8").tobytes()
    return (base64.b64encode(header) + base64.b64encode(b"".join(blocks))).decode()
