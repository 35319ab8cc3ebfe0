"""CAD drawings: lines and curves as traces, and faces as surfaces."""

import io
import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import (
    Drawing,
    ReadOptions,
    choose_layer,
    path_shape,
)
from barrier_gui.files.importing.readers.dxf_entities import (
    ANNOTATION,
    ModelSpace,
    PlacedEntity,
    decoded,
)
from barrier_gui.files.importing.readers.text import read_text
from barrier_gui.files.importing.readers.triangles import add_faces

_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_CURVE_TOLERANCE = 1e-3  # of a curve's own size
_CONTROL_POINT = 16  # a flag of a polyline's vertex
_UNIT_NAMES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 7: "km", 21: "ft"}


def read_dxf(drawing: Drawing, options: ReadOptions) -> None:
    document = _open(drawing, options)
    entities = _shown(drawing, options, ModelSpace(document, drawing).entities())
    for sheet in document.layouts:
        if not sheet.is_modelspace and any(entity.dxftype() in _CURVES for entity in sheet):
            drawing.report.note("lines in paper space were passed over", f'"{sheet.name}"')

    faces: dict[str, list[np.ndarray]] = defaultdict(list)
    curves = []
    for place, entity, layer, _ in entities:
        if found := list(_faces(entity)):
            faces[layer] += found
        elif entity.dxftype() in _CURVES:
            curves.append((place, entity, layer))
        elif entity.dxftype() in ANNOTATION:
            drawing.report.skip("annotation", place)
        else:
            drawing.report.skip("neither a line nor a face", place)
    if faces and not (curves and options.dimension == 2):
        for layer, found in faces.items():
            add_faces(drawing, f'layer "{layer}"', found, {"name": layer})
        for place, *_ in curves:
            drawing.report.skip("a line beside the surfaces", place)
    else:
        for layer in faces:
            drawing.report.skip("faces, which a 2D model cannot hold", f'layer "{layer}"')
        for place, entity, layer in curves:
            if len(points := _flattened(entity)):
                drawing.add(path_shape(place, points, {"layer": layer}))
            else:
                drawing.report.skip("a single point, or a line of no length", place)
        are_polygons = all(shape.is_closed for shape in drawing.shapes)
        has_depth = any(shape.points[:, 2].any() for shape in drawing.shapes)
        is_upright = options.dimension != 2 and any(shape.is_upright for shape in drawing.shapes)
        is_for_block = options.dimension == 3 and are_polygons and has_depth
        drawing.dimension = 3 if is_upright or is_for_block else 2
        for shape in drawing.shapes if drawing.dimension == 3 else ():
            if not shape.is_closed and len(shape.points) > 2:
                drawing.report.add("warning", "an open line was closed to a polygon", shape.place)

    # Many programs write their template's unit over map coordinates, so it cannot be trusted.
    if (unit := _UNIT_NAMES.get(document.units)) and options.length_unit is None:
        cause = f'the drawing states "{unit}" as its unit, but its numbers were taken for metres; '
        drawing.report.add("warning", cause + "set the length unit to convert them")


def _shown(
    drawing: Drawing, options: ReadOptions, entities: list[PlacedEntity]
) -> list[PlacedEntity]:
    """Those of the chosen layer, even if that is hidden; or else all that are visible."""
    drawing.layers = sorted({each.layer for each in entities})
    if options.layer is not None:
        layer = choose_layer(drawing, replace(options, layer=decoded(options.layer)), "layer")
        entities = [each for each in entities if each.layer == layer]
        if all(each.hidden_by for each in entities):
            drawing.report.note(f'the layer "{layer}" is hidden in the drawing')
            return entities
    for name in dict.fromkeys(each.hidden_by for each in entities if each.hidden_by):
        drawing.report.skip("a frozen or switched-off layer, read only if chosen", f'"{name}"')
    entities = [each for each in entities if not each.hidden_by]
    if len(layers := sorted({each.layer for each in entities})) > 1:
        drawing.report.note(f"all visible layers were read: {', '.join(layers[:20])}")
    return entities


def _open(drawing: Drawing, options: ReadOptions) -> Any:
    import ezdxf
    from ezdxf.filemanagement import read, readfile

    logging.getLogger(ezdxf.__name__).setLevel(logging.ERROR)
    data = drawing.path.read_bytes()
    # A binary drawing, or one in the code page that it declares, is best left to the library.
    is_legacy = b"$DWGCODEPAGE" in data and "\ufffd" in data.decode(errors="replace")
    if data.startswith(b"AutoCAD Binary DXF") or (is_legacy and not options.encoding):
        return readfile(drawing.path)
    lines = read_text(drawing, options).strip().split("\n")
    return read(io.StringIO("".join(f"{line.rstrip()}\n" for line in lines)))


def _faces(entity: Any) -> Iterator[np.ndarray]:
    from ezdxf.render import MeshBuilder

    kind = entity.dxftype()
    if kind == "3DFACE":
        yield np.array([corner.xyz for corner in entity.wcs_vertices()])
    elif kind == "MESH" or (kind == "POLYLINE" and entity.get_mode().endswith("Mesh")):
        mesh = (MeshBuilder.from_mesh if kind == "MESH" else MeshBuilder.from_polyface)(entity)
        for face in mesh.faces_as_vertices():
            yield np.array([corner.xyz for corner in face])


def _flattened(entity: Any) -> np.ndarray:
    from ezdxf.path import make_path

    if entity.dxftype() == "POLYLINE":
        # A spline-fitted polyline stores its frame of control points among its vertices.
        fitted = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _CONTROL_POINT]
        entity.vertices[:] = fitted or entity.vertices
    path = make_path(entity)
    points = np.array([point.xyz for point in path.control_vertices()]).reshape(-1, 3)
    if path.has_curves and (size := np.ptp(points, axis=0).max()) > 0:
        tolerance = max(_CURVE_TOLERANCE * size, 1e-9 * np.abs(points).max())
        points = np.array([point.xyz for point in path.flattening(tolerance)])
    if len(points) and path.is_closed:
        points[-1] = points[0]
    return points
