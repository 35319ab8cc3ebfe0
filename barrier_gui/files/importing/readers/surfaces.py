"""Surfaces in 3D: GOCAD, STL, OBJ, PLY and VTK.

The first three are read here, in float64, because VTK would round map coordinates to half a metre.
"""

import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, check_count
from barrier_gui.files.importing.headings import LENGTH_UNITS, unit_symbol
from barrier_gui.files.importing.readers.records import point_of
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.files.importing.readers.triangles import add_faces
from barrier_gui.model import ModelError
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.child_process import run_child

_STL_HEADER_BYTES = 84
_STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_VTK_SECONDS = 120
_GOCAD_NAME = re.compile(r"(?:header \{ ?|hdr )?name: ?(.*)")


def read_gocad(drawing: Drawing, options: ReadOptions) -> None:
    vertices: dict[str, np.ndarray] = {}
    faces: list[np.ndarray] = []
    name, start, is_surface, scale, upward = "", "", False, np.ones(3), 1
    for place, key, rest in _statements(drawing, options):
        if key == "gocad":
            _require_ended(start, "END")
            vertices, faces, name, start = {}, [], "", place
            is_surface, scale, upward = "tsurf" in " ".join(rest).lower(), np.ones(3), 1
        elif key in ("name:", "header", "hdr") and (
            found := _GOCAD_NAME.match(" ".join([key, *rest]))
        ):
            name = name or found[1].rstrip("} ")
        elif key == "axis_unit" and options.length_unit is None:
            scale = _axis_scales(drawing, rest, place)
        elif key == "zpositive" and "depth" in " ".join(rest).lower() and not options.z_axis:
            upward, drawing.is_z_settled = -1, True
            drawing.report.note("depths were turned into elevations")
        elif key in ("vrtx", "pvrtx"):
            point = point_of(rest[1:], place) * scale * (1, 1, upward)
            vertices[rest[0]] = point
        elif key in ("atom", "patom"):
            point = _look_up(vertices, rest[1:2], 1, place)[0]
            vertices[rest[0]] = point
        elif key == "trgl":
            faces.append(_look_up(vertices, rest[:3], 3, place))
        elif key == "end" and start:
            if is_surface:
                add_faces(drawing, start, faces, {"name": name})
            else:
                drawing.report.skip("a GOCAD object that is no surface", start)
            start = ""
    _require_ended(start, "END")


def read_obj(drawing: Drawing, options: ReadOptions) -> None:
    vertices: dict[str, np.ndarray] = {}
    objects: dict[str, tuple[str, list[np.ndarray]]] = {}
    name = ""
    for place, key, rest in _statements(drawing, options):
        if key == "v":
            vertices[str(len(vertices) + 1)] = point_of(rest, place)
        elif key in ("o", "g"):
            name = " ".join(rest)
        elif key == "f":
            labels = [word.split("/")[0] for word in rest]
            labels = [  # negative numbers count back from the latest vertex
                str(len(vertices) + 1 + int(x)) if re.fullmatch(r"-\d{1,9}", x) else x
                for x in labels
            ]
            objects.setdefault(name, (place, []))[1].append(_look_up(vertices, labels, 3, place))
        elif key in ("l", "p", "curv", "surf"):
            drawing.report.skip("not a flat face", place)
    for name, (place, faces) in objects.items():
        add_faces(drawing, place, faces, {"name": name})


def read_stl(drawing: Drawing, options: ReadOptions) -> None:
    data = drawing.path.read_bytes()
    count = int.from_bytes(data[_STL_HEADER_BYTES - 4 : _STL_HEADER_BYTES], "little")
    # The length tells a binary file; many begin with "solid", as text files do.
    if 0 <= len(data) - _STL_HEADER_BYTES - count * _STL_RECORD.itemsize < 4:
        check_count(count, "faces")
        corners = np.frombuffer(data, _STL_RECORD, count, _STL_HEADER_BYTES)["corners"]
        _add_stored_faces(drawing, list(corners))
        return
    if b"\0\0" in data[4:2000] and b"\0f\0" not in data[:2000].lower():
        raise ModelError("", f"is cut short or damaged: it does not hold its {count:,} triangles")
    faces: list[np.ndarray] = []
    loop: list[np.ndarray] = []
    name = start = ""
    for place, key, rest in _statements(drawing, options):
        if key == "solid":
            _require_ended(start, "endsolid")
            faces, name, start = [], " ".join(rest), place
        elif key == "vertex":
            loop.append(point_of(rest, place))
        elif key == "endloop":
            if len(loop) != 3:
                raise ModelError(place, f"ends a facet of {len(loop)} vertices, not 3")
            faces.append(np.array(loop))
            loop = []
        elif key == "endsolid" and start:
            add_faces(drawing, start, faces, {"name": name})
            start = ""
    _require_ended(start, "endsolid")


def read_with_vtk(drawing: Drawing, options: ReadOptions) -> None:
    """In a child process, because VTK's readers can crash or hang on a damaged file."""
    with tempfile.TemporaryDirectory() as name:
        folder, deadline = Path(name), time.monotonic() + _VTK_SECONDS
        shutil.copyfile(drawing.path, folder / f"source{drawing.path.suffix.lower()}")

        def is_cancelled() -> bool:
            if time.monotonic() > deadline:
                raise ModelError("", f"could not be read within {_VTK_SECONDS} s")
            return drawing.monitor.is_cancelled()

        failure = run_child(f"{__package__}.vtk_child", folder, Monitor(is_cancelled=is_cancelled))
        if failure is not None:
            raise ModelError("", f"is damaged, or holds no surface: {failure[:300]}")
        with np.load(folder / "surface.npz") as arrays:
            faces, other_cells = arrays["faces"], int(arrays["other_cells"])
    if other_cells:
        drawing.report.add("skipped", f"{other_cells:,} cells that are lines or points")
    _add_stored_faces(drawing, list(faces))


def _add_stored_faces(drawing: Drawing, faces: list[np.ndarray]) -> None:
    add_faces(drawing, "the surface", [face.astype(float) for face in faces], {})
    if drawing.shapes and faces[0].dtype == np.float32:
        points = drawing.shapes[0].points
        step = float(np.spacing(np.float32(np.abs(points).max())))
        if step > 1e-5 * np.ptp(points, axis=0).max():
            cause = (
                f"single precision resolves only {step:.2g} at these coordinates; OBJ keeps more"
            )
            drawing.report.add("warning", cause)


def _statements(drawing: Drawing, options: ReadOptions) -> Iterator[tuple[str, str, list[str]]]:
    """Each line's place, its first word in lower case, and its other words."""
    lines = read_text(drawing, options).replace("\\\n", " ").split("\n")
    for number, line in enumerate(lines, start=1):
        if words := line.partition(" #")[0].replace(":", ": ", 1).split():
            yield f"line {number}", words[0].lower(), words[1:]


def _look_up(
    vertices: dict[str, np.ndarray], labels: list[str], least: int, place: str
) -> np.ndarray:
    if len(labels) < least:
        raise ModelError(place, f"names {len(labels)} vertices, and needs {least}")
    for label in labels:
        if label not in vertices:
            raise ModelError(place, f'refers to vertex "{label[:20]}", which no earlier line gives')
    return np.array([vertices[label] for label in labels])


def _axis_scales(drawing: Drawing, words: list[str], place: str) -> np.ndarray:
    units = [unit_symbol(word.strip('"')) for word in words]
    if len(units) != 3 or not set(units) <= set(LENGTH_UNITS):
        raise ModelError(place, f"{' '.join(words)[:40]} are not three known units of length")
    if set(units) != {"m"}:
        drawing.report.note(f"coordinates in {', '.join(units)} were converted to metres")
    drawing.applied_unit = LENGTH_UNITS[units[0]]
    return np.array([LENGTH_UNITS[unit] for unit in units])


def _require_ended(start: str, word: str) -> None:
    if start:
        raise ModelError(start, f"begins an object that has no {word}: the file is cut short")
