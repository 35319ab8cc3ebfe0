"""Paints the canvas, layer on layer, and repaints only what an edit has touched."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.layers import parts
from barrier_gui.gui.canvas.layers.background import BackgroundLayer
from barrier_gui.gui.canvas.layers.coloured_faults import (
    FaultColouring,
    draw_coloured_faults,
    draw_scale,
)
from barrier_gui.gui.canvas.layers.conditions import draw_conditions
from barrier_gui.gui.canvas.layers.field import MappedAnswer
from barrier_gui.gui.canvas.layers.mesh import MeshLayer
from barrier_gui.gui.canvas.layers.rulers import draw_grid
from barrier_gui.gui.canvas.layers.spread import MappedSpread
from barrier_gui.gui.canvas.segments import ModelSegments, Strokes, positions_by_collection
from barrier_gui.gui.parts.table import KIND_VIEWS
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import CachedLayer, draw_dots, draw_segments, pen
from barrier_gui.gui.workbench import Workbench
from barrier_gui.scenes.map_field import FaultColours

_CULLING_MARGIN = 12  # pixels: the radius of the largest marker


class LayerStack(QObject):
    """`highlight` holds a cell's vertices, and `place` the point that a warning speaks of.

    `answer` is drawn beneath the parts, unless an ensemble's `spread` is.
    """

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._document = workbench.document
        self.highlight: np.ndarray | None = None
        self.place: np.ndarray | None = None
        self.mesh = MeshLayer(workbench, self)
        self.background = BackgroundLayer(self._document, self)
        self.answer: MappedAnswer | None = None
        self.spread: MappedSpread | None = None
        self.fault_colouring = FaultColouring(workbench, self)
        self._ground, self._resting, self._field = CachedLayer(), CachedLayer(), CachedLayer()
        self.fault_colouring.changed.connect(self.changed)
        self._faults = CachedLayer()
        self.mesh.changed.connect(self.changed)
        self.background.changed.connect(self.changed)

    def draw(self, painter: QPainter, camera: CanvasCamera, model_segments: ModelSegments) -> None:
        model = self._document.model
        regions = [getattr(model, collection) for collection in parts.REGIONS]
        ground = (
            camera,
            model.domain,
            regions,
            model.background,
            model.display.hidden,
            model.layout,
        )
        self._ground.draw(
            painter, (ground, len(self.background.levels)), partial(self._draw_ground, camera)
        )
        if self.spread is not None:
            self.spread.draw(painter, camera)
        elif self.answer is not None:
            paint = partial(self.answer.draw, camera, model, model_segments)
            self._field.draw(painter, (camera, self.answer, model.display), paint)
        self.mesh.draw(painter, camera)
        if model.domain.dimension == 3:
            parts.draw_planes(painter, camera, model)
        selected, resting = self._split(camera, model_segments)
        glowing = dict(selected)
        if coloured := self.fault_colouring.colours():
            for strokes in (selected, resting):
                strokes["barriers"] = Strokes(np.empty((0, 2, 2)), np.arange(0))
        shapes = [strokes.segments.tobytes() for strokes in resting.values()]
        varied = [  # parts whose values decide their look
            [getattr(model, name)[i] for i in np.unique(strokes.owners)]
            for name, strokes in resting.items()
            if KIND_VIEWS[name].variant
        ]
        conditions = model.boundaries, model.quantities, model.manufactured, model.display.hidden
        self._resting.draw(
            painter,
            (camera, model.domain, conditions, shapes, varied),
            partial(self._draw_resting, camera, model_segments, resting),
        )
        parts.draw_glow(painter, camera, glowing, 0.3)
        if coloured and len((faults := model_segments.strokes["barriers"]).owners):
            paint = partial(_draw_faults, camera, faults, coloured)
            self._faults.draw(
                painter,
                (camera, faults.segments.tobytes(), coloured.values.tobytes(), coloured.scale),
                paint,
            )
        parts.draw_parts(painter, camera, model, selected, is_selected=True)
        parts.draw_well_radii(painter, camera, model)
        parts.draw_names(painter, camera, model)
        self._draw_marks(painter, camera, model.dimension)
        if self.spread is not None:
            self.spread.draw_scale(painter, camera)

    def _split(
        self, camera: CanvasCamera, model_segments: ModelSegments
    ) -> tuple[dict[str, Strokes], dict[str, Strokes]]:
        """The strokes in view: those of the selected parts, and those of the others."""
        low, high = camera.visible + np.array([[-1], [1]]) * _CULLING_MARGIN / camera.scale
        selected, resting = {}, {}
        for name, positions in positions_by_collection(self._document.selection).items():
            seen = model_segments.strokes[name].touching(low, high)
            is_selected = seen.owned_by(positions)
            selected[name], resting[name] = seen.where(is_selected), seen.where(~is_selected)
        return selected, resting

    def _draw_ground(self, camera: CanvasCamera, painter: QPainter) -> None:
        painter.fillRect(painter.window(), QColor(theme.colors().paper))
        self.background.draw(painter, camera)
        parts.draw_regions(painter, camera, self._document.model)
        if self._document.model.layout != "map":
            draw_grid(painter, camera)

    def _draw_resting(
        self,
        camera: CanvasCamera,
        model_segments: ModelSegments,
        resting: dict[str, Strokes],
        painter: QPainter,
    ) -> None:
        outline = model_segments.outline.touching(*camera.visible).segments
        draw_segments(painter, camera.to_screen(outline), pen(theme.colors().text, 1.4))
        draw_conditions(painter, camera, self._document.model, model_segments)
        parts.draw_parts(painter, camera, self._document.model, resting)

    def _draw_marks(self, painter: QPainter, camera: CanvasCamera, dimension: int) -> None:
        colors = theme.colors()
        if self.highlight is not None and self.highlight.shape[1] == dimension:
            pairs = np.column_stack(np.triu_indices(len(self.highlight), 1))
            edges = camera.project(self.highlight)[pairs]
            draw_segments(painter, edges, pen(colors.paper, 4.5))
            draw_segments(painter, edges, pen(colors.accent, 2))
        if self.place is not None and len(self.place) == dimension:
            draw_dots(painter, camera.project(self.place), 13, pen(colors.paper, 5))
            draw_dots(painter, camera.project(self.place), 13, pen(colors.warning, 2.5))


def _draw_faults(
    camera: CanvasCamera, faults: Strokes, coloured: FaultColours, painter: QPainter
) -> None:
    draw_coloured_faults(painter, camera, faults.touching(*camera.visible), coloured)
    draw_scale(painter, camera, coloured.scale, coloured.scale.unit.label().split("\n"))
