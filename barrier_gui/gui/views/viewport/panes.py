"""One OpenGL surface, split into one or two panes that share a view."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QFontMetricsF, QResizeEvent
from PySide6.QtWidgets import QWidget
from pyvista import Light
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkRenderWindow

from barrier_gui.gui.style import theme
from barrier_gui.gui.style.lettering import smaller
from barrier_gui.model import Model
from barrier_gui.scenes.actors import PaneActors, aim
from barrier_gui.scenes.axes import margins_for
from barrier_gui.scenes.charts import Chart
from barrier_gui.scenes.geometry.camera import Camera, Projection, home_camera, is_better_stacked
from barrier_gui.scenes.pictures.mark_types import Marks
from barrier_gui.scenes.pictures.marks import exaggeration_of, model_extent
from barrier_gui.scenes.shapes import Pane, Picture

_GRIP = 7  # pixels on each side of the divider
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


class Panes(QWidget):
    """Shows `picture` and `marks`, in the local coordinates of `model`."""

    view_changed = Signal()

    def __init__(self, model: Model, parent: QWidget) -> None:
        super().__init__(parent)
        self.model = model
        self.picture: Picture | None = None
        self.marks = [Marks()]
        self._divider: float | None = None
        self._extent, self._exaggeration = model_extent(model), exaggeration_of(model, None)
        self._cameras: dict[bool, Camera] = {}  # the flat view's, and the turned one's
        self.interactor = QtInteractor(
            self, shape=(1, 2), border=False, auto_update=False, multi_samples=0, lighting="none"
        )
        self.interactor.setAcceptDrops(False)
        self._renderers = list(self.interactor.renderers)
        self.actors = [PaneActors(renderer) for renderer in self._renderers]
        for renderer in self._renderers:
            renderer.add_light(Light(position=(-0.35, 0.7, 1), light_type="camera light"))
        self.setMinimumSize(240, 160)
        window = self.interactor.GetRenderWindow()
        self._first_frame = window.AddObserver("EndEvent", self._choose_smoothing)

    @property
    def shown(self) -> tuple[Pane, ...]:
        return self.picture.panes if self.picture else (Pane(),)

    @property
    def is_flat(self) -> bool:
        return bool(self.extent[2] == 0)

    @property
    def chart(self) -> Chart | None:
        return self.picture.chart if self.picture else None

    @property
    def extent(self) -> np.ndarray:
        return self._extent

    @property
    def line_height(self) -> float:
        return QFontMetricsF(smaller(self.font())).height()

    @property
    def camera(self) -> Camera:
        home = home_camera(self.extent, self.picture.relief if self.picture else None)
        return self._cameras.setdefault(self.is_flat, home)

    @property
    def view(self) -> Projection:
        """The projection, which all panes share, in a pane's own pixels."""
        size, margins = self.rectangles()[0], margins_for(self.is_flat, self.line_height)
        return self.camera.fit(
            self.extent, size.width(), size.height(), margins, self._exaggeration
        )

    def rectangles(self) -> list[QRectF]:
        count, width, height = len(self.shown), max(self.width(), 2), max(self.height(), 2)
        if self.divider is not None:
            return [QRectF(0, 0, width, height)] * count
        if is_better_stacked(self.extent, width, height):
            return [QRectF(0, i * height / count, width, height / count) for i in range(count)]
        return [QRectF(i * width / count, 0, width / count, height) for i in range(count)]

    def visible_parts(self) -> list[QRectF]:
        """Of the `rectangles`. With a divider they lie over each other, and each shows one side."""
        whole = self.rectangles()
        if self.divider is None:
            return whole
        return [
            whole[0].adjusted(0, 0, self.divider - whole[0].width(), 0),
            whole[1].adjusted(self.divider, 0, 0, 0),
        ]

    @property
    def divider(self) -> int | None:
        """The column at which one field gives way to the other, if two are being swiped."""
        if self._divider is None or len(self.shown) < 2:
            return None
        return min(max(round(self._divider * self.width()), _GRIP), self.width() - _GRIP)

    def set_divider(self, share: float | None) -> None:
        self._divider = share
        self.lay_out()

    def is_on_divider(self, position: QPointF) -> bool:
        return self.divider is not None and abs(position.x() - self.divider) <= _GRIP

    def pane_at(self, position: QPointF) -> int:
        return next((i for i, r in enumerate(self.visible_parts()) if r.contains(position)), 0)

    def pixel_in(self, pane: int, position: QPointF) -> np.ndarray:
        inside = position - self.rectangles()[pane].topLeft()
        return np.array([inside.x(), inside.y()])

    def position_of(self, point: np.ndarray, pane: int = 0) -> QPointF:
        """The pixel at which a local point is drawn."""
        return self.rectangles()[pane].topLeft() + QPointF(*self.view.project(point)[:2])

    def set_camera(self, camera: Camera) -> None:
        self._cameras[self.is_flat] = camera
        self.lay_out()

    def reset_cameras(self) -> None:
        self._cameras.clear()
        self.lay_out()

    def show_scene(self, model: Model, picture: Picture | None, marks: list[Marks]) -> None:
        if type(picture and picture.chart) is not type(self.chart) and picture:
            self._cameras.pop(True, None)  # a map's zoom means nothing on a section
        self.model, self.picture, self.marks = model, picture, marks
        self._extent = model_extent(model, picture)
        self._exaggeration = exaggeration_of(model, picture)
        for actors, pane, its_marks in zip(self.actors, self.shown, marks, strict=False):
            actors.show(picture, pane, its_marks, self.is_flat)
        self.lay_out()

    def lay_out(self) -> None:
        """Also asks for a repaint; Qt merges such requests into one rendering."""
        view, rectangles = self.view, self.visible_parts()
        width, height = max(self.width(), 2), max(self.height(), 2)
        self._renderers[1].SetDraw(len(rectangles) == 2)
        for renderer, actors, r in zip(self._renderers, self.actors, rectangles, strict=False):
            renderer.SetViewport(
                r.left() / width, 1 - r.bottom() / height, r.right() / width, 1 - r.top() / height
            )
            renderer.set_background(theme.colors().paper)
            actors.face(view, self.extent)
            aside = 0 if self.divider is None else r.center().x() - width / 2
            aim(renderer.camera, view, self.extent, aside)
        self.interactor.update()
        self.view_changed.emit()

    def _choose_smoothing(self, window: vtkRenderWindow, event: str) -> None:
        """Smooth edges are free on a graphics card, and double the work of software OpenGL."""
        window.RemoveObserver(self._first_frame)
        report = window.ReportCapabilities().lower()
        if "opengl renderer" in report and not any(name in report for name in _SOFTWARE_RENDERERS):
            window.SetMultiSamples(4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for child in self.children():
            if isinstance(child, QWidget):
                child.setGeometry(self.rect())
        self.lay_out()
