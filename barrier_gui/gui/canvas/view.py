"""What the canvas shows of the model, and where. The tools work on this."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from barrier_gui.gui.canvas.camera import PLAN, CanvasCamera
from barrier_gui.gui.canvas.options import ToolOptions
from barrier_gui.gui.canvas.segments import ModelSegments
from barrier_gui.gui.canvas.snapping import TARGETS, Snap, Snapper
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Box, PartRef

_ZOOM_PER_NOTCH = 1.25
_ZOOM_LIMITS = (10, 1e9)  # the domain's span, in pixels


class Pointer(NamedTuple):
    """`point` is in the two drawn coordinates."""

    pixel: np.ndarray
    point: np.ndarray
    modifiers: Qt.KeyboardModifier

    @property
    def is_free(self) -> bool:
        """Shift turns snapping off."""
        return bool(self.modifiers & Qt.KeyboardModifier.ShiftModifier)

    @property
    def is_adding(self) -> bool:
        keys = Qt.KeyboardModifier
        return bool(self.modifiers & (keys.ShiftModifier | keys.ControlModifier))


class CanvasView(QWidget):
    """The camera, the parts' segments and snapping. `DrawingArea` adds painting and the mouse."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench, self.document = workbench, workbench.document
        self.camera = CanvasCamera()
        self.model_segments = ModelSegments(self.document.model, PLAN)
        self.options = ToolOptions(self.document.model)
        self.snap_targets = set(TARGETS)
        self._bounds = self.document.model.domain.bounds
        self._fitted: Box | None = self._bounds

    def fit(self) -> None:
        self._look_at(self._bounds)

    def _look_at(self, bounds: Box) -> None:
        """It stays in sight when the canvas is resized, until the user zooms or pans."""
        self._look(self.camera.fitted(bounds))
        self._fitted = bounds

    def zoom(self, notches: float, about: np.ndarray | None = None) -> None:
        least, most = np.divide(_ZOOM_LIMITS, self.document.model.span)
        scale = float(np.clip(self.camera.scale * _ZOOM_PER_NOTCH**notches, least, most))
        middle = self.camera.to_screen(self.camera.centre)
        self._look(self.camera.zoomed(scale, middle if about is None else about))

    def pan(self, pixels: np.ndarray) -> None:
        self._look(self.camera.panned(pixels))

    def snapper(
        self, pointer: Pointer, moving: Iterable[PartRef] = (), only: Iterable[str] = TARGETS
    ) -> Snapper:
        targets = () if pointer.is_free else self.snap_targets.intersection(only)
        return Snapper(self.model_segments, self.camera, targets, moving)

    def snap(self, pointer: Pointer) -> Snap:
        return self.snapper(pointer).snap(pointer.point)

    def _look(self, camera: CanvasCamera) -> None:
        self.camera, self._fitted = camera, None
        self.update()
