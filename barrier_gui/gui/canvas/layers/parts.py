"""Draws the domain and the parts inside it."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import PICKING_ORDER, Strokes
from barrier_gui.gui.parts.table import KIND_VIEWS, KindView
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import (
    MOST_WIDE_SEGMENTS,
    draw_dots,
    draw_label,
    draw_segments,
    faded,
    pen,
    points_along,
    polygon,
    rectangle,
    rings_path,
)
from barrier_gui.model import FEATURES, KINDS, Box, Model, Region, collections_of

REGIONS = collections_of("region")
_POINTS = collections_of("point")
_MOST_BOLD_SEGMENTS = 300
_MOST_FILLED = 100
_MOST_LABELLED = 20
_MOST_MARKERS = 500
_MOST_ARROWHEADS = 200  # on one line
_ARROWHEAD_SPACING = 80
_RING_RADIUS = 5.5
_DIAMOND = 6.5 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def _shown(model: Model, collection: str) -> tuple[Any, ...]:
    return () if collection in model.display.hidden else getattr(model, collection)


def region_path(camera: CanvasCamera, region: Region) -> QPainterPath:
    if not isinstance(region, Box):
        return rings_path(camera.project(ring) for ring in region.rings)
    path = QPainterPath()
    path.addRect(rectangle(camera.project([region.low, region.high])))
    return path


def draw_regions(painter: QPainter, camera: CanvasCamera, model: Model) -> None:
    """The rock, and the regions in it; a map beneath them shows through."""
    colors = theme.colors()
    if model.background is None:
        painter.fillPath(region_path(camera, model.domain), QColor(colors.rock))
    for collection in REGIONS:
        view = KIND_VIEWS[collection]
        brush = QBrush(faded(view.color, view.fill_opacity), view.fill)
        for part in _shown(model, collection):
            painter.fillPath(region_path(camera, part.region or model.domain), brush)


def draw_planes(painter: QPainter, camera: CanvasCamera, model: Model) -> None:
    """A faint fill of each polygon of a 3D model, so that a dipping plane reads as a surface."""
    for collection in FEATURES:
        features = _shown(model, collection)
        if len(features) <= _MOST_FILLED:
            wash = faded(KIND_VIEWS[collection].color, 0.08)
            for feature in features:
                if len(feature.triangles) <= _MOST_FILLED:
                    pixels = camera.project(feature.points)
                    rings = pixels[np.array(feature.triangles)] if feature.triangles else [pixels]
                    painter.fillPath(rings_path(rings), wash)


def draw_parts(
    painter: QPainter,
    camera: CanvasCamera,
    model: Model,
    strokes: dict[str, Strokes],
    is_selected: bool = False,
) -> None:
    for collection in reversed(PICKING_ORDER):
        geometry = KINDS[collection].geometry
        if geometry == "outline":  # that has a layer of its own
            continue
        for view, each in _by_look(model, collection, strokes[collection]):
            pixels, color = camera.to_screen(each.segments), view.color
            if is_selected and len(pixels) > MOST_WIDE_SEGMENTS:
                color = theme.colors().accent  # too many for a glow, so colour them instead
            if geometry == "point":
                _draw_markers(painter, pixels[:, 0], view, color)
            else:
                _draw_lines(painter, pixels, each.owners, view, color)


def _by_look(model: Model, collection: str, strokes: Strokes) -> list[tuple[KindView, Strokes]]:
    view, parts = KIND_VIEWS[collection], getattr(model, collection)
    looks = [(view, strokes)]
    if view.variant is not None:
        positions = np.unique(strokes.owners).tolist()
        is_variant = strokes.owned_by([i for i in positions if view.variant.applies(parts[i])])
        looks = [(view, strokes.where(~is_variant)), (view.variant.view, strokes.where(is_variant))]
    return [(look, each) for look, each in looks if len(each.owners)]


def _draw_lines(
    painter: QPainter, pixels: np.ndarray, owners: np.ndarray, view: KindView, color: str
) -> None:
    is_crowded = len(pixels) >= _MOST_BOLD_SEGMENTS
    width = min(view.line_width, 1.5) if is_crowded else view.line_width
    draw_segments(painter, pixels, pen(color, width, view.is_dashed))
    if view.marks_start:
        starts = np.unique(owners, return_index=True)[1]
        draw_dots(painter, pixels[starts, 0], 2.5, pen(color), color)
    if (
        view.marks_direction
        and len(firsts := np.unique(owners, return_index=True)[1]) <= _MOST_FILLED
    ):
        heads = [arrowheads(line) for line in np.split(pixels, firsts[1:])]
        draw_segments(painter, np.concatenate(heads), pen(color, 2))


def arrowheads(line: np.ndarray, size: float = 1.0) -> np.ndarray:
    """Evenly spaced along the segments of one line, as segments themselves."""
    length = np.hypot(*(line[:, 1] - line[:, 0]).T).sum()
    count = min(math.ceil(length / _ARROWHEAD_SPACING), _MOST_ARROWHEADS)
    tips, normals = points_along(line, (np.arange(count) + 0.5) / max(count, 1))
    normals = size * normals
    back = normals[:, ::-1] * (-7, 7)
    return np.concatenate([np.stack([tips, tips + back + side * normals], 1) for side in (-5, 5)])


def _draw_markers(painter: QPainter, pixels: np.ndarray, view: KindView, color: str) -> None:
    if view.marker == "dot" or len(pixels) > _MOST_MARKERS:
        draw_dots(painter, pixels, 2.5, pen(color), color)
        return
    paper = theme.colors().paper
    if view.marker == "ring":
        draw_dots(painter, pixels, _RING_RADIUS, pen(color, 1.4), paper)
    else:
        painter.setPen(pen(color, 1.4))
        painter.setBrush(QColor(paper))
        for pixel in pixels:
            painter.drawPolygon(polygon(pixel + _DIAMOND))
    draw_dots(painter, pixels, 1.8, pen(color), color)


def draw_well_radii(painter: QPainter, camera: CanvasCamera, model: Model) -> None:
    """Those that reach beyond the well's marker."""
    for well in _shown(model, "wells"):
        if well.radius is not None and (radius := well.radius * camera.scale) > _RING_RADIUS:
            draw_dots(painter, camera.project(well.point), radius, pen(KIND_VIEWS["wells"].color))


def draw_glow(
    painter: QPainter, camera: CanvasCamera, strokes: dict[str, Strokes], opacity: float
) -> None:
    """The glow that marks parts as selected, or as lying under the pointer."""
    accent = theme.colors().accent
    for collection, each in strokes.items():
        pixels = camera.to_screen(each.segments)
        if collection in _POINTS:
            draw_dots(painter, pixels[:_MOST_MARKERS, 0], 7, pen(faded(accent, opacity), 5))
        elif len(pixels) <= MOST_WIDE_SEGMENTS:
            draw_segments(painter, pixels, pen(faded(accent, opacity), 9))


def draw_names(painter: QPainter, camera: CanvasCamera, model: Model) -> None:
    """Above each point; or below it, where that would cover another name."""
    metrics, taken = painter.fontMetrics(), list[QRectF]()
    rise = metrics.height()
    for collection in _POINTS:
        parts = _shown(model, collection)
        if KIND_VIEWS[collection].marker != "dot" and len(parts) <= _MOST_LABELLED:
            for part in (part for part in parts if part.name):
                (x, y), width = camera.project(part.point), metrics.horizontalAdvance(part.name)
                box = QRectF(x - width / 2, y - 1.5 * rise, width, rise)
                taken.append(
                    box.translated(0, 2 * rise) if any(map(box.intersects, taken)) else box
                )
                draw_label(painter, (x, taken[-1].center().y()), part.name, theme.colors().text)
