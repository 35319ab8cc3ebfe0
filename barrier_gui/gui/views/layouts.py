"""Compare, with the fields beside the drawing, or Map, with the field beneath it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QSignalBlocker, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QSlider, QToolBar

from barrier_gui.gui.canvas import Canvas
from barrier_gui.gui.canvas.layers.field import MappedAnswer
from barrier_gui.gui.views.drawer import Drawer
from barrier_gui.gui.views.viewport.readout import values_at
from barrier_gui.gui.views.viewport.widget import Viewport
from barrier_gui.gui.widgets import PlainLabel
from barrier_gui.gui.widgets.actions import command
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model
from barrier_gui.scenes.charts import LayerMap, chart_of
from barrier_gui.scenes.maps.build import plan_options

_TIPS = {
    "compare": "The drawing, and the fields beside it (F4)",
    "map": "The field beneath the drawing, in most of the window (F4). Not for a 3D block",
}


class Layouts(QObject):
    """The viewport decides what is shown in both. On the map, it lends the canvas its controls."""

    def __init__(self, workbench: Workbench, canvas: Canvas, viewport: Viewport) -> None:
        super().__init__(workbench)
        self._document, self._canvas, self._viewport = workbench.document, canvas, viewport
        self._is_map, self.drawer = False, Drawer(workbench)
        menu, group = workbench.menu("View"), QActionGroup(self)
        self.actions = {
            name: command(
                group, name.capitalize(), partial(self._document.set_layout, name), tip=tip
            )
            for name, tip in _TIPS.items()
        }
        toolbar = workbench.window.findChild(QToolBar, "Toolbar")
        assert toolbar is not None
        toolbar.addSeparator()
        for action in self.actions.values():
            action.setCheckable(True)
            toolbar.addAction(action)
        self.switch = command(self, "Switch between Compare and &Map", self._switch, keys="F4")
        menu.insertAction(menu.actions()[0], self.switch)
        menu.insertSeparator(menu.actions()[1])

        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(0, 100)
        self.opacity.setAccessibleName("Opacity of the field")
        self.opacity.setFixedWidth(self.opacity.fontMetrics().horizontalAdvance("0" * 13))
        self.opacity.valueChanged.connect(self._set_opacity)
        self.opacity.sliderReleased.connect(self._end_opacity)
        self._labelled_opacity = PlainLabel("Opacity ", tone="muted"), self.opacity

        self._document.model_changed.connect(self._follow_model)
        viewport.director.scene_changed.connect(self._show_answer)
        viewport.state_changed.connect(self._show_state)
        self._follow_model()

    def _switch(self) -> None:
        self._document.set_layout("compare" if self._is_map else "map")

    def _set_opacity(self, percent: int) -> None:
        self._document.drag(self._document.model.with_display(opacity=percent / 100))
        if not self.opacity.isSliderDown():
            self._end_opacity()

    def _end_opacity(self) -> None:
        self._document.end_drag("Change opacity")

    def _follow_model(self) -> None:
        model, canvas, viewport = self._document.model, self._canvas, self._viewport
        self.actions[model.layout].setChecked(True)
        for action in (self.actions["map"], self.switch):
            action.setEnabled(model.domain.dimension == 2)
        with QSignalBlocker(self.opacity):
            self.opacity.setValue(round(100 * model.display.opacity))
        if self._is_map != (model.layout == "map"):
            self._is_map = not self._is_map
            viewport.setVisible(not self._is_map)
            if self._is_map:
                above = viewport.toolbar, viewport.block_controls
                canvas.host(above, (viewport.colour_bar, *self._labelled_opacity), self._read_out)
            else:
                canvas.host((), (), None)
                viewport.take_back_controls()
            self.drawer.set_foldable(self._is_map)
            viewport.director.change(is_map=self._is_map)
            self._show_answer()
            self._show_state()
        viewport.colour_bar.set_opacity(model.display.opacity if self._is_map else None)

    def _show_answer(self) -> None:
        viewport, answer = self._viewport, None
        picture = viewport.panes.picture
        if self._is_map and picture is not None and picture.map is not None:
            paths, zones = viewport.director.traces
            labels = viewport.director.options.labels
            answer = MappedAnswer(picture.solution.model, picture.map, paths, zones, labels)
        self._canvas.show_answer(answer)

    def _show_state(self) -> None:
        state = self._viewport.overlay.state
        self._canvas.area.show_state(state if self._is_map else None)

    def _read_out(self, point: np.ndarray | None) -> str:
        picture = self._viewport.panes.picture
        if point is None or picture is None:
            return self._viewport.notes
        model: Model = picture.solution.model
        if isinstance(chart := chart_of(model, plan_options(model, picture.options)), LayerMap):
            point = chart.world(point - chart.low)
        return " · ".join(values_at(picture, point)) if len(point) == model.dimension else ""
