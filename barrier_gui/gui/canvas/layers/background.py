"""Draws the model's background image, which is read beside the window."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QTransform

from barrier_gui.gui.canvas.camera import PLAN, CanvasCamera
from barrier_gui.gui.document import Document
from barrier_gui.gui.images import read_image
from barrier_gui.gui.tasks import LatestJob, describe_failure
from barrier_gui.model import ModelError

_OPACITY = 0.7
_SMALLEST_LEVEL = 512


class BackgroundLayer(QObject):
    """`levels` holds the image and its halvings, as Qt shrinks by more than half only crudely."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.levels: list[QImage] = []
        self._document = document
        self._path: str | None = None
        self._reading = LatestJob(self)
        self._reading.finished.connect(self._take)
        self._reading.failed.connect(document.message)
        document.model_changed.connect(self._follow)

    def draw(self, painter: QPainter, camera: CanvasCamera) -> None:
        background = self._document.model.background
        if background is None or not self.levels or camera.projection != PLAN:
            return
        a, d, b, e, c, f = background.transform
        # A world file places the centre of the first pixel, and Qt its corner.
        x, y = camera.to_screen((c - (a + b) / 2, f - (d + e) / 2))
        scale, whole = camera.scale, self.levels[0]
        shown_width = whole.width() * abs(a * e - b * d) ** 0.5 * scale
        enough = [level for level in self.levels if level.width() >= shown_width]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setOpacity(_OPACITY)
        painter.setTransform(QTransform(a * scale, -d * scale, b * scale, -e * scale, x, y), True)
        painter.drawImage(QRectF(whole.rect()), enough[-1] if enough else whole)
        painter.restore()

    def _follow(self) -> None:
        background = self._document.model.background
        path = background.path if background else None
        if path == self._path:
            return
        self._path, self.levels = path, []
        self._reading.cancel()
        if path is not None:
            self._reading.run(partial(_read_levels, path))

    def _take(self, levels: list[QImage]) -> None:
        self.levels = levels
        self.changed.emit()


def _read_levels(path: str, monitor: object) -> list[QImage]:
    try:
        levels = [read_image(Path(path))[0]]
    except (ModelError, OSError) as error:
        raise OSError(f"The background image is not shown. {describe_failure(error)}.") from None
    while levels[-1].width() > _SMALLEST_LEVEL:
        smooth = Qt.TransformationMode.SmoothTransformation
        levels.append(levels[-1].scaledToWidth(levels[-1].width() // 2, smooth))
    return levels
