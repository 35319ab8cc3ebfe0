"""The viewport: its parts, wired together, and what the rest of the window may ask of it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QVBoxLayout, QWidget

from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.style.result_state import ResultState
from barrier_gui.gui.views.viewport.block_controls import BlockControls
from barrier_gui.gui.views.viewport.colour_bar import ColourBar
from barrier_gui.gui.views.viewport.director import Director, has_same_shape
from barrier_gui.gui.views.viewport.flow_paths import FlowPaths
from barrier_gui.gui.views.viewport.handles import ViewportHandles
from barrier_gui.gui.views.viewport.mouse import ViewportMouse
from barrier_gui.gui.views.viewport.overlay import ViewportOverlay
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.gui.views.viewport.toolbar import ViewToolBar
from barrier_gui.gui.widgets import ElidedLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Point
from barrier_gui.scenes.charts import LayerMap
from barrier_gui.scenes.geometry.sections import nudged, section_outline
from barrier_gui.scenes.pictures.marks import local_points
from barrier_gui.scenes.pictures.relief import drape, lift
from barrier_gui.scenes.shapes import NO_SEGMENTS, simplex_edges


class Viewport(QWidget):
    state_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.window)
        self._workbench = workbench
        self._document, self._solving = workbench.document, workbench.solving
        self._highlight: np.ndarray | None = None
        self._place: np.ndarray | None = None
        self._pointed_at = ""
        self.panes = Panes(self._document.model, self)
        self.overlay = ViewportOverlay(self.panes)
        self.paths = FlowPaths(workbench, self)
        self.director = Director(workbench, self.panes, self.paths)
        self.handles = ViewportHandles(self._document, self.panes, self.director)
        self.toolbar = ViewToolBar(
            workbench.answer, self.panes, self.director, self.handles, self.paths
        )
        self.block_controls = BlockControls(self.panes, self.director)
        self.colour_bar = ColourBar(self)
        self.readout = ElidedLabel(" ", self)
        self.readout.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.readout.setContentsMargins(8, 1, 8, 3)
        self.readout.setBackgroundRole(QPalette.ColorRole.Base)
        self.readout.setAutoFillBackground(True)
        self._column = QVBoxLayout(self)
        self._column.setSpacing(0)
        self._column.setContentsMargins(0, 0, 0, 0)
        self.take_back_controls()

        ViewportMouse(workbench, self.panes, self.overlay, self.handles).read_out.connect(
            self._read_out
        )
        self.director.scene_changed.connect(self._show_scene)
        self.director.options_changed.connect(self._update_overlay)
        self.director.options_changed.connect(self._show_state)
        self.panes.view_changed.connect(self._update_overlay)
        self.toolbar.magnifier.toggled.connect(self._update_overlay)
        self._solving.state_changed.connect(self._show_state)
        self._document.place_requested.connect(self._show_place)
        self._document.model_changed.connect(self._forget_place)
        self._document.selection_changed.connect(self._forget_place)
        workbench.picking_changed.connect(self._update_overlay)
        workbench.theme_changed.connect(self.panes.lay_out)
        workbench.closing.connect(self.panes.interactor.close)

    @property
    def is_idle(self) -> bool:
        return self.director.is_idle and self.paths.is_idle

    @property
    def notes(self) -> str:
        """On the paths, and on what is drawn coarsely or left out."""
        picture = self.panes.picture
        # The map has no title of its own.
        title = f"{typeset(picture.panes[0].title)}." if picture and picture.map else ""
        paths = self.paths.summary.removeprefix("Accurate answer." if title else "")
        return f"{title} {paths} {typeset(picture.note) if picture else ''}"

    def take_back_controls(self) -> None:
        """The map borrows them."""
        rows = self.toolbar, self.block_controls, self.panes, self.colour_bar, self.readout
        for row, widget in enumerate(rows):
            self._column.insertWidget(row, widget, int(widget is self.panes))
            widget.setVisible(widget is not self.block_controls or self.panes.model.dimension == 3)

    def show_view(
        self, field: str = "both", height: bool = False, edges: bool = False, contours: bool = True
    ) -> None:
        self._workbench.answer.choose(field)
        self.director.change(height=height, edges=edges, contours=contours)

    def show_inside(self, inside: str) -> None:
        """One of `INSIDE_VIEWS`, for a 3D model."""
        self.toolbar.choose_inside(inside)

    def set_highlight(self, vertices: np.ndarray | None) -> None:
        """Outline the simplex with these world vertices."""
        self._highlight = None if vertices is None else np.asarray(vertices)
        self._update_overlay()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self.colour_bar.updateGeometry()
            self.panes.lay_out()

    def _show_scene(self) -> None:
        picture = self.panes.picture
        self.colour_bar.show_scales(picture.scales if picture else [])
        self._read_out(self._pointed_at if self.handles.is_held else "")
        self._show_state()
        self._update_overlay()

    def _read_out(self, text: str) -> None:
        self._pointed_at = text
        self.readout.set_tone("" if text else "muted")
        self.readout.setText(text or self.notes)

    def _show_state(self) -> None:
        solving = self._solving
        if solving.solution is None:
            badge = "Solving…" if solving.is_busy else "Not solved"
        elif solving.is_preview:
            badge = "Coarse preview"
        elif solving.is_outdated:
            badge = "Out of date"
        else:
            picture, field = self.panes.picture, self.director.options.field
            is_awaited = picture is not None and picture.options.field != field == "drawdown"
            badge = "Solving with the wells off…" if is_awaited else ""
        failure = f"Not solved: {solving.failure}" if solving.failure else ""
        state = ResultState(badge, solving.is_outdated and not solving.is_busy, failure)
        if state != self.overlay.state:
            self.overlay.state = state
            self.overlay.update()
            self.state_changed.emit()

    def _show_place(self, place: Point) -> None:
        self._place, panes = np.array(place), self.panes
        self._update_overlay()
        if (point := self.overlay.place) is not None and panes.camera.zoom > 1:
            shift = tuple((point - panes.extent / 2).tolist())
            panes.set_camera(replace(panes.camera, shift=shift))

    def _forget_place(self) -> None:
        if self._place is not None:
            self._place = None
            self._update_overlay()

    def _update_overlay(self) -> None:
        """Give the overlay what depends on the view but is no part of the model."""
        panes, overlay = self.panes, self.overlay
        if self.director.options.is_map:
            return
        model, picture, dimension = panes.model, panes.picture, panes.model.dimension
        cell, place = NO_SEGMENTS, None
        if self._highlight is not None and self._highlight.shape[1] == dimension:
            cell = simplex_edges(local_points(model, self._highlight)[None])
        if self._place is not None and len(self._place) == dimension:
            place = local_points(model, self._place)
        if picture is not None and picture.relief is not None:
            surface = picture.solution, picture.relief, "recovered"
            cell, place = drape(*surface, cell), None if place is None else lift(*surface, place)
        if panes.chart is not None:
            is_map, cell = isinstance(panes.chart, LayerMap), NO_SEGMENTS
            place = place * [1, 1, 0] if is_map and place is not None else None
        has_slices = dimension == 3 and not panes.is_flat
        planes = self.director.options.slice_planes(tuple(panes.extent)) if has_slices else []
        rims = [section_outline(nudged(plane, panes.extent), panes.extent) for plane in planes]
        overlay.lines = {"slice": rims[0] if len(rims) == 1 else NO_SEGMENTS, "highlight": cell}
        # While a click picks a place, handles cannot be held, and would only hide what is picked.
        handles = [] if self._workbench.picking else self.handles.shown()
        overlay.knobs = [(handle.style, handle.knob) for handle in handles]
        overlay.place = place
        is_magnifying = self.toolbar.magnifier.isChecked() and panes.is_flat and dimension == 2
        quick = self._solving.solution
        overlay.magnified = (
            quick if is_magnifying and quick and has_same_shape(quick.model, model) else None
        )
        overlay.update()
