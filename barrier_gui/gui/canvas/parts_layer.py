"""Draws the domain and the parts inside it."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from barrier_gui.gui import theme
from barrier_gui.gui.canvas.camera import Camera
from barrier_gui.gui.canvas.sketch import PICKING_ORDER, Strokes
from barrier_gui.gui.painting import (
    MOST_WIDE_SEGMENTS,
    draw_dots,
    draw_label,
    draw_segments,
    faded,
    pen,
    rectangle,
    rings_path,
)
from barrier_gui.gui.theme import part_color
from barrier_gui.model import Box, Model, Region

_MOST_FILLED = 100
_MOST_LABELLED = 20
_MOST_MARKERS = 500


def region_path(camera: Camera, region: Region) -> QPainterPath:
    if not isinstance(region, Box):
        return rings_path(camera.project(ring) for ring in region.rings)
    path = QPainterPath()
    path.addRect(rectangle(camera.project([region.low, region.high])))
    return path


def draw_regions(painter: QPainter, camera: Camera, model: Model) -> None:
    """The rock, its zones and its recharge; a map beneath them shows through."""
    colors = theme.colors()
    if model.background is None:
        painter.fillPath(region_path(camera, model.domain), QColor(colors.rock))
    for zone in model.zones:
        painter.fillPath(region_path(camera, zone.region), faded(colors.zone, 0.2))
    stipple = QBrush(faded(colors.inflow, 0.55), Qt.BrushStyle.Dense7Pattern)
    for source in model.sources:
        painter.fillPath(region_path(camera, source.region or model.domain), stipple)


def draw_planes(painter: QPainter, camera: Camera, model: Model) -> None:
    """A wash over each polygon of a 3D model, so that a dipping plane reads as a surface."""
    for collection in ("barriers", "fractures"):
        features = getattr(model, collection)
        if len(features) <= _MOST_FILLED:
            wash = faded(part_color(collection), 0.08)
            for feature in features:
                if len(feature.triangles) <= _MOST_FILLED:
                    pixels = camera.project(feature.points)
                    rings = pixels[np.array(feature.triangles)] if feature.triangles else [pixels]
                    painter.fillPath(rings_path(rings), wash)


def draw_parts(
    painter: QPainter, camera: Camera, strokes: dict[str, Strokes], is_selected: bool = False
) -> None:
    paper = theme.colors().paper
    for collection in reversed(PICKING_ORDER):
        if not len(strokes[collection].owners):
            continue
        pixels, color = camera.to_screen(strokes[collection].segments), part_color(collection)
        if is_selected and len(pixels) > MOST_WIDE_SEGMENTS:
            color = theme.colors().accent  # so many get no glow
        match collection:
            case "barriers" | "fractures":
                draw_segments(painter, pixels, pen(color, 2.2 if len(pixels) < 300 else 1.5))
            case "zones" | "sources":
                draw_segments(painter, pixels, pen(color, 1.2, collection == "sources"))
            case "probes":
                draw_segments(painter, pixels, pen(color, 1.5, is_dashed=True))
                starts = np.unique(strokes[collection].owners, return_index=True)[1]
                draw_dots(painter, pixels[starts, 0], 2.5, pen(color), color)
            case "wells" if len(pixels) <= _MOST_MARKERS:
                draw_dots(painter, pixels[:, 0], 5.5, pen(color, 1.4), paper)
                draw_dots(painter, pixels[:, 0], 1.8, pen(color), color)
            case "wells" | "particles":
                draw_dots(painter, pixels[:, 0], 2.5, pen(color), color)


def draw_glow(
    painter: QPainter, camera: Camera, strokes: dict[str, Strokes], opacity: float
) -> None:
    """What marks parts as selected, or as lying under the pointer."""
    accent = theme.colors().accent
    for collection, each in strokes.items():
        pixels = camera.to_screen(each.segments)
        if collection in ("wells", "particles"):
            draw_dots(painter, pixels[:_MOST_MARKERS, 0], 7, pen(faded(accent, opacity), 5))
        elif len(pixels) <= MOST_WIDE_SEGMENTS:
            draw_segments(painter, pixels, pen(faded(accent, opacity), 9))


def draw_names(painter: QPainter, camera: Camera, model: Model) -> None:
    rise = painter.fontMetrics().height()
    if len(model.wells) <= _MOST_LABELLED:
        for well in model.wells:
            if well.name:
                above = camera.project(well.point) - (0, rise)
                draw_label(painter, above, well.name, theme.colors().text)
