"""Traces that were drawn in Inkscape or Illustrator."""

import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, ReadOptions, choose_layer, path_shape
from barrier_gui.files.importing.readers.markup import NUMBER, not_xml, xml_text
from barrier_gui.model import ModelError

_SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_TEMPLATES = ("defs", "symbol", "marker", "mask", "clipPath", "pattern")
_INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
_PIECES_A_CURVE = 24  # keeps a quarter of a circle within a thousandth of its radius
_NUMBER = f"(?>{NUMBER})"
_LENGTH = rf"\s*{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?\s*"
# The library passes over whatever it does not understand in these.
_SYNTAX = {
    "points": rf"(?:[\s,]*{_NUMBER}[\s,]*{_NUMBER})*[\s,]*",
    "d": rf"\s*(?:[Mm](?:[MZLHVCSQTAmzlhvcsqta\s,]|{_NUMBER})*)?",
    "transform": r"(?:[\s,]*(?:matrix|translate|scale|rotate|skew[XY])\s*"
    rf"\((?:[\s,]*{_NUMBER})+\s*\))*\s*|none",
    **dict.fromkeys(("x", "y", "x1", "y1", "x2", "y2", "cx", "cy", "r", "rx", "ry"), _LENGTH),
    **dict.fromkeys(("width", "height"), _LENGTH),
}


def read_svg(drawing: Drawing, options: ReadOptions) -> None:
    import svgelements

    try:
        root = ElementTree.fromstring(xml_text(drawing, options, drawing.path.read_bytes()))
    except ElementTree.ParseError as error:
        raise not_xml(error.position[0], error.code) from None
    if _tag(root) != "svg":
        raise ModelError("", f"is not SVG: it begins with <{_tag(root)[:40]}>, not <svg>")
    unseen = _label(drawing, root)
    width, height, bottom = _take_page(root)
    source = io.StringIO(ElementTree.tostring(root, encoding="unicode"))
    page = svgelements.SVG.parse(source, reify=False, width=width, height=height)
    shapes = [
        shape
        for shape in page.elements()
        if isinstance(shape, svgelements.Shape)
        and shape.values.get("visibility") not in ("hidden", "collapse")
    ]
    for shape in shapes:
        unseen.pop(shape.values["data-place"], None)
    for place in unseen:
        drawing.report.skip("hidden, or without size", place)
    drawing.layers = sorted({shape.values.get("data-layer", "") for shape in shapes} - {""})
    if options.layer is not None and drawing.layers:
        layer = choose_layer(drawing, options, "layer")
        shapes = [shape for shape in shapes if shape.values.get("data-layer") == layer]
    elif len(drawing.layers) > 1:
        drawing.report.note(f"all visible layers were read: {', '.join(drawing.layers[:20])}")
    for shape in shapes:
        place, name = shape.values["data-place"], shape.values["data-name"]
        lines = list(_lines(shape))
        for number, points in enumerate(lines, start=1):
            where = f"{place} part {number}" if len(lines) > 1 else place
            upright = points * (1, -1) + (0, bottom)  # y runs down the page
            drawing.add(path_shape(where, upright, {"name": name} if name else {}))
    if options.length_unit is None:
        cause = "SVG has no map scale, so its units were taken for metres, from the page's bottom"
        drawing.report.add("warning", cause)


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _label(drawing: Drawing, root: ElementTree.Element) -> dict[str, None]:
    """Checks the shapes and gives each its place and layer. Returns the places on the page."""
    import svgelements

    in_templates = {x for each in root.iter() if _tag(each) in _TEMPLATES for x in each.iter()}
    places: dict[str, None] = {}
    count = 0
    for element in list(root.iter()):
        tag = element.tag = _tag(element)  # the library knows only one namespace
        count += tag in (*_SHAPES, "text", "image")
        place = f"{tag} {count}" + (f' "{element.get("id")}"' if element.get("id") else "")
        for key, pattern in _SYNTAX.items() if tag in (*_SHAPES, "g", "use") else ():
            if key in element.attrib and not re.fullmatch(pattern, element.attrib[key], re.ASCII):
                raise ModelError(place, f'cannot read {key}="{element.attrib[key][:60]}"')
        if tag in _SHAPES:
            try:
                svgelements.Path().parse(element.get("d", ""))
            except (ValueError, TypeError, AttributeError):
                raise ModelError(place, "has a path that lacks a number") from None
            element.set("data-place", place)
            element.set("data-name", element.get(f"{_INKSCAPE}label", ""))
        if element.get(f"{_INKSCAPE}groupmode") == "layer" or (tag == "g" and element in root):
            name = element.get(f"{_INKSCAPE}label") or element.get("id", "")
            element.set("data-layer", name)
        if element in in_templates:
            continue
        if tag in _SHAPES:
            places[place] = None
        elif tag in ("text", "image"):
            drawing.report.skip("text or an image", place)
        if "clip-path" in element.attrib or "mask" in element.attrib:
            drawing.report.add("warning", "what the drawing clips or masks was read whole", place)
        # The library would draw a symbol or an arrowhead where it is defined.
        for position, child in enumerate(element):
            if _tag(child) in ("symbol", "marker", "mask"):
                element[position] = ElementTree.Element("defs")
                element[position].append(child)
    return places


def _take_page(root: ElementTree.Element) -> tuple[float, float, float]:
    """Width, height and bottom edge. Taken from the root, they leave the file's own numbers."""
    import svgelements

    sizes = [root.attrib.pop(key, "") for key in ("width", "height")]
    if box := root.attrib.pop("viewBox", ""):
        if not re.fullmatch(rf"(?:[\s,]*{_NUMBER}){{4}}\s*", box):
            raise ModelError("", f'cannot read viewBox="{box[:60]}"')
        _, top, width, height = map(float, re.findall(NUMBER, box))
        return width, height, top + height
    lengths = [svgelements.Length(size or 0).value(ppi=96, relative_length=0) for size in sizes]
    width, height = (float(x) if isinstance(x, float | int) else 0.0 for x in lengths)
    return width, height, height


def _lines(shape: Any) -> Iterator[np.ndarray]:
    import svgelements

    matrix, points = shape.transform, list[Any]()
    for segment in [*shape.segments(transformed=False), None]:
        if segment is None or isinstance(segment, svgelements.Move):
            if points:
                turned = np.array(points) @ [[matrix.a, matrix.b], [matrix.c, matrix.d]]
                yield turned + np.array([matrix.e, matrix.f], dtype=float)
            points = []
        elif not isinstance(segment, svgelements.Linear):
            points += list(segment.npoint(np.linspace(0, 1, _PIECES_A_CURVE + 1)[1:-1]))
        if segment is not None:
            points.append((float(segment.end.x), float(segment.end.y)))
