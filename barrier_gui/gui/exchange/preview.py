"""The picture in the import dialog: the domain and the new parts, with the doubtful ones marked."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from barrier_gui.files.importing.merge import Imported
from barrier_gui.files.importing.plan import IMPORTED_COLLECTIONS
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import stroke_segments
from barrier_gui.model import Model, PartRef, Region
from barrier_gui.rasters import Grid

_SIZE = np.array([1100, 760])
_MARGIN = 24
_COARSENING = 2  # a raster is sampled at every second pixel of the picture
_PEN_WIDTHS = {2: 2.4, 3: 1.6}
_CHUNK = 200  # segments drawn in one call, during which no other Python thread runs
# Seen from the south-south-east and a little above.
_VIEW_3D = np.array([[0.866, -0.211], [0.5, 0.366], [0.0, 0.906]])
_MARK_SIZE, _MARK_ANGLES = 0.01, np.radians(np.arange(0, 360, 30))  # a point's ring, over the span
MARKED_KINDS = ("clipped", "outside", "duplicated")


def draw_raster(
    imported: Imported, grid: Grid, is_logarithmic: bool, colors: theme.Colors
) -> QImage:
    """The raster within the domain, from dark at its least to bright at its most."""
    from matplotlib import colormaps

    def paint(points: np.ndarray) -> np.ndarray:
        is_inside = imported.model.domain.contains(points)
        values, ends = grid.nearest(points[is_inside]), np.array([grid.least, grid.most])
        if is_logarithmic:
            values, ends = np.log(values), np.log(ends)
        pixels = np.zeros((len(points), 4), np.uint8)
        pixels[is_inside] = colormaps["viridis"](np.interp(values, ends, (0, 1)), bytes=True)
        return pixels

    return draw_preview(imported, colors, paint)


def draw_preview(
    imported: Imported,
    colors: theme.Colors,
    paint: Callable[[np.ndarray], np.ndarray] | None = None,
) -> QImage:
    """Draw the imported model. This is safe on a worker thread.

    `paint` gives the RGBA bytes (n, 4) that lie beneath it at points (n, 2).
    """
    model, added = imported.model, set(imported.added)
    marked = {ref for n in imported.notices if n.kind in MARKED_KINDS for ref in n.parts}
    layers = defaultdict(list, {colors.muted: [_outline(model.domain)]})
    for collection in reversed(IMPORTED_COLLECTIONS):
        color = getattr(colors, KIND_VIEWS[collection].color_role)
        for position, part in enumerate(getattr(model, collection)):
            ref = PartRef(collection, position)
            shade = colors.accent if ref in marked else color if ref in added else colors.line
            layers[shade].append(_edges(part, model))
    segments = {color: _flattened(np.concatenate(parts), model) for color, parts in layers.items()}

    # The view takes in what sticks out of the domain, but not so far that the domain is lost.
    frame, points = segments[colors.muted], np.concatenate(list(segments.values()))
    reach = np.ptp(frame, axis=0).max()
    low = np.maximum(points.min(axis=0), frame.min(axis=0) - reach)
    high = np.minimum(points.max(axis=0), frame.max(axis=0) + reach)
    scale = ((_SIZE - 2 * _MARGIN) / (high - low)).min() * np.array([1, -1])

    image = QImage(int(_SIZE[0]), int(_SIZE[1]), QImage.Format.Format_RGB32)
    image.fill(QColor(colors.paper))
    with QPainter(image) as painter:
        if paint is not None:
            width, height = (_SIZE // _COARSENING).tolist()
            centres = (np.indices((height, width))[::-1].reshape(2, -1).T + 0.5) * _COARSENING
            points_beneath = (centres - _SIZE / 2) / scale + (low + high) / 2
            data = paint(points_beneath + model.domain.bounds.low).tobytes()
            painter.drawImage(
                image.rect(), QImage(data, width, height, QImage.Format.Format_RGBA8888)
            )
        is_sparse = len(points) < 40_000
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_sparse)
        for color in sorted(segments, key=lambda color: color != colors.line):
            pixels = np.clip((segments[color] - (low + high) / 2) * scale + _SIZE / 2, -1e6, 1e6)
            stroke = QPen(QColor(color), _PEN_WIDTHS[model.domain.dimension] if is_sparse else 1.0)
            for start in range(0, len(pixels), 2 * _CHUNK):
                chunk = pixels[start : start + 2 * _CHUNK]
                stroke_segments(painter, chunk.reshape(-1, 2, 2), stroke)
    return image


class ImageView(QWidget):
    """An image, as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(360, 220)

    def set_image(self, image: QImage) -> None:
        self.image = image
        self.update()

    def frame(self) -> QRectF:
        """Where the image is drawn."""
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        frame = QRectF(0, 0, size.width(), size.height())
        frame.moveCenter(QRectF(self.rect()).center())
        return frame

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colors().paper))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.frame(), self.image)
            painter.setPen(QColor(theme.colors().line))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


def _edges(part: Any, model: Model) -> np.ndarray:
    dimension = model.domain.dimension  # a layered site is shown in plan
    if part.geometry == "region":
        return _outline(part.region or model.domain)
    if part.geometry == "point":
        ring = _MARK_SIZE * model.span * np.stack([np.cos(_MARK_ANGLES), np.sin(_MARK_ANGLES)], 1)
        facing = ring if dimension == 2 else ring @ _VIEW_3D.T
        return _loop_edges((part.point[:dimension] + facing)[None])
    points = np.array(part.points)
    if points.shape[1] == 2:
        return np.stack([points[:-1], points[1:]], axis=1)
    loops = points[np.array(part.triangles)] if part.triangles else points[None]
    return _loop_edges(loops[..., :dimension])


def _outline(region: Region) -> np.ndarray:
    rings = [np.array(ring)[None] for ring in region.rings]
    if region.dimension == 2:
        return np.concatenate([_loop_edges(ring) for ring in rings])
    ends = (region.bounds.low[2], region.bounds.high[2])
    levels = np.concatenate([np.insert(rings[0], 2, z, axis=2) for z in ends])
    return np.concatenate([_loop_edges(levels), levels.swapaxes(0, 1)])


def _loop_edges(loops: np.ndarray) -> np.ndarray:
    return np.stack([loops, np.roll(loops, -1, axis=1)], axis=2).reshape(-1, 2, loops.shape[2])


def _flattened(segments: np.ndarray, model: Model) -> np.ndarray:
    local = segments.reshape(-1, model.domain.dimension) - model.domain.bounds.low
    return local if model.domain.dimension == 2 else local @ _VIEW_3D
