"""Draws the barriers in the colours of their resistance, flow or influence, with a scale."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from barrier_gui.gui.canvas.camera import CanvasCamera
from barrier_gui.gui.canvas.segments import Strokes
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import as_image, draw_label, faded, pen, stroke_segments
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model.wording import sentence
from barrier_gui.scenes.colours import ColourScale, colour_table
from barrier_gui.scenes.map_field import FaultColours
from barrier_gui.scenes.maps.fault_colours import chosen_goal, fault_colours, missing_for_influence

_STEPS = 24  # of colour, each drawn in one go
_MOST_BOLD = 1500  # segments


def draw_coloured_faults(
    painter: QPainter, camera: CanvasCamera, strokes: Strokes, coloured: FaultColours
) -> None:
    pixels, width = (
        camera.to_screen(strokes.segments),
        2.6 if len(strokes.owners) < _MOST_BOLD else 1.6,
    )
    if len(pixels) < _MOST_BOLD:
        stroke_segments(painter, pixels, pen("#10141a", width + 1.6))
    steps = np.round(_STEPS * coloured.scale.share(coloured.values[strokes.owners])).clip(0, _STEPS)
    for step in np.unique(steps):
        colour = QColor(*colour_table(coloured.scale.colours)[round(255 * step / _STEPS)].tolist())
        stroke_segments(painter, pixels[steps == step], pen(colour, width))


def draw_scale(
    painter: QPainter,
    camera: CanvasCamera,
    scale: ColourScale,
    titles: Sequence[str],
    is_left: bool = False,
) -> None:
    """In a lower corner, under a line for each title."""
    left, top, width, height = camera.frame
    metrics, colors = painter.fontMetrics(), theme.colors()
    line = metrics.height()
    longest = max(map(metrics.horizontalAdvance, titles)) + line
    wide, high = min(max(13.6 * line, longest), width - line), (2.2 + len(titles)) * line
    start = left + 0.4 * line if is_left else left + width - wide - 0.4 * line
    box = QRectF(start, top + height - high - 0.4 * line, wide, high)
    painter.fillRect(box, faded(colors.paper, 0.85))
    bar = box.adjusted(1.3 * line, (0.3 + len(titles)) * line, -1.3 * line, -1.2 * line)
    painter.drawImage(bar, as_image(colour_table(scale.colours)[None]))
    for row, title in enumerate(titles):
        fitted = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, int(wide))
        draw_label(painter, (box.center().x(), box.top() + (0.7 + row) * line), fitted, colors.text)
    for share, text in scale.ticks(4):
        place = bar.left() + share * bar.width(), bar.bottom() + 0.6 * line
        draw_label(painter, place, text, colors.text)


class FaultColouring(QObject):
    """Keeps the colours that the model asks for. The influence is found beside the window."""

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._answer = workbench.document, workbench.answer
        self._job = LatestJob(self)
        self._asked: object = None
        self._colours: FaultColours | None = None
        self._job.finished.connect(self._take)
        self._job.failed.connect(self._fail)
        self._answer.changed.connect(self._follow_answer)
        self._document.model_replaced.connect(self._forget)
        workbench.closing.connect(self._job.cancel)

    def colours(self) -> FaultColours | None:
        """The last influence stays until the solve for an edit has ended."""
        model, solution = self._document.model, self._answer.solution
        if model.display.faults != "influence" or missing_for_influence(model):
            if (model, solution) != self._asked:
                self._job.cancel()
                self._asked, self._colours = (model, solution), fault_colours(model, solution)
        elif (solved := self._answer.current_solution) and not self._document.is_dragging:
            asked = solved, chosen_goal(model), model.observations, model.units
            if asked != self._asked:
                self._asked = asked
                self._job.run(partial(fault_colours, model, solved))
        fits = self._colours is not None and len(self._colours.values) == len(model.barriers)
        return self._colours if fits else None

    def _take(self, colours: FaultColours | None) -> None:
        self._colours = colours
        self.changed.emit()

    def _fail(self, text: str) -> None:
        self._take(None)
        self._document.message.emit(sentence(text))

    def _forget(self) -> None:
        self._job.cancel()
        self._asked = self._colours = None

    def _follow_answer(self) -> None:
        if self._document.model.display.faults in ("flow", "influence"):
            self.changed.emit()
