"""Shapes as a domain or as zones."""

import shapely

from barrier_gui.files.importing.drawing import Shape
from barrier_gui.files.importing.report import Report
from barrier_gui.model import ModelError, Polygon


def domain_of(shapes: list[Shape], report: Report) -> Polygon:
    """The area that the polygons cover, or that the lines enclose; inner outlines are holes."""
    if len(shapes) == 1:
        parts = polygons_of(shapes[0], report)
    else:
        outlines = [_line(shape) for shape in shapes if len(shape.points) > 1]
        outlines += [shapely.LinearRing(hole[:, :2]) for shape in shapes for hole in shape.holes]
        faces, *loose = shapely.polygonize_full([shapely.union_all(outlines)])
        if not all(each.is_empty for each in loose):
            report.add("skipped", "lines that enclose nothing")
        # Faces that fill another's hole are holes, unless the file's own polygons say otherwise.
        holes = [shapely.Polygon(ring) for face in faces.geoms for ring in face.interiors]
        filled = [f for f in faces.geoms if not any(hole.covers(f) for hole in holes)]
        if any(shape.holes for shape in shapes):
            filled = [part for shape in shapes for part in polygons_of(shape, report)]
        parts = list(shapely.get_parts(shapely.union_all(filled)))
    parts = [part for part in parts if part.area > 0]
    if not parts:
        raise ModelError("", "has no polygon, and its lines enclose no area")
    if len(parts) > 1:
        cause = (
            f"a domain is one piece, so only the largest of {len(parts)} separate areas was kept"
        )
        report.add("skipped", cause)
    return as_region(max(parts, key=lambda part: part.area))


def polygons_of(shape: Shape, report: Report) -> list[shapely.Polygon]:
    """One polygon, or several where the outline crosses itself."""
    if len(shape.points) < 3:
        report.skip("encloses no area", shape.place)
        return []
    if not shape.is_closed:
        report.note("an open line was closed to make a polygon", shape.place)
    polygon = shapely.Polygon(shape.points[:, :2], [hole[:, :2] for hole in shape.holes])
    if polygon.is_valid:
        return [polygon]
    mended = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    if mended.is_empty:
        report.skip("encloses no area", shape.place)
        return []
    report.add("warning", "an outline that crosses itself was mended", shape.place)
    return list(shapely.get_parts(mended))


def as_region(polygon: shapely.Polygon) -> Polygon:
    holes = tuple(tuple(ring.coords) for ring in polygon.interiors)
    return Polygon(tuple(polygon.exterior.coords), holes)


def _line(shape: Shape) -> shapely.LineString:
    points = shape.points[:, :2].tolist()
    return shapely.LineString(points + points[: shape.is_closed])
