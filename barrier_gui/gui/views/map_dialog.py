"""Sets up the map's figure, beside a preview of the page."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.style import theme
from barrier_gui.gui.style.painting import as_image
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.widgets import Choice, PlainLabel
from barrier_gui.model import Model
from barrier_gui.model.display import MAP_ELEMENTS, PAPERS, RESOLUTIONS, Page
from barrier_gui.model.editing.automatic_probe import is_automatic
from barrier_gui.scenes.options import ViewOptions

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_PREVIEW_DPI = 120
FORMATS = {"pdf": "PDF document", "svg": "SVG drawing", "png": "PNG image"}


class PagePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.page = QImage()

    def sizeHint(self) -> QSize:
        room = self.screen().availableSize()
        return QSize(round(0.62 * room.width()), round(0.8 * room.height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.colors().line))
            if not self.page.isNull():
                room, keep = self.size() - QSize(12, 12), Qt.AspectRatioMode.KeepAspectRatio
                box = QRectF(0, 0, *self.page.size().scaled(room, keep).toTuple())
                box.moveCenter(QRectF(self.rect()).center())
                pixels, smooth = (
                    box.size() * self.devicePixelRatioF(),
                    Qt.TransformationMode.SmoothTransformation,
                )
                painter.drawImage(box, self.page.scaled(pixels.toSize(), keep, smooth))


class MapDialog(FormDialog):
    """`page` is what the controls say. Elements that the model lacks are not offered."""

    def __init__(self, parent: QWidget, solution: "Solution", options: ViewOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the map")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._solution, self._options, self._page = solution, options, solution.model.display.figure
        self.title = QLineEdit(self._page.title, placeholderText=solution.model.name)
        self.note = QLineEdit(self._page.note, placeholderText="Datum, sources, author, date")
        self.paper = Choice({name: name for name in PAPERS})
        self.orientation = Choice(
            {None: "Automatic", "landscape": "Landscape", "portrait": "Portrait"}
        )
        self.format = Choice(FORMATS)
        self.dpi = QSpinBox(
            minimum=RESOLUTIONS[0], maximum=RESOLUTIONS[1], singleStep=50, suffix=" dpi"
        )
        self.dpi.setToolTip(
            "Of a PNG. In the others, only of the coloured field and the background"
        )
        self.paper.set_value(self._page.paper)
        self.orientation.set_value(self._page.orientation)
        self.dpi.setValue(self._page.dpi)
        self.elements = {name: QCheckBox(MAP_ELEMENTS[name]) for name in _offered(solution.model)}
        for name, box in self.elements.items():
            box.setChecked(name not in self._page.omitted)
            box.toggled.connect(self._draw)
        self.preview, self.state = PagePreview(), PlainLabel(tone="muted", wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = self.buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()

        self.drawing = LatestJob(self)
        self.drawing.finished.connect(self._show)
        self.drawing.failed.connect(self._fail)
        for text in (self.title, self.note):
            text.textEdited.connect(self._draw)
        for choice in (self.paper, self.orientation):
            choice.chosen.connect(self._draw)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.drawing.cancel)
        self._draw()

    @property
    def page(self) -> Page:
        omitted = [name for name in self._page.omitted if name not in self.elements]
        omitted += [name for name, box in self.elements.items() if not box.isChecked()]
        settings = self.title.text(), self.paper.value(), self.orientation.value(), self.dpi.value()
        return Page(*settings, tuple(omitted), self.note.text())

    def _lay_out(self) -> None:
        form, boxes, side, whole = QFormLayout(), QGridLayout(), QVBoxLayout(), QHBoxLayout(self)
        for caption, field in (
            ("&Title", self.title),
            ("&Note", self.note),
            ("&Paper", self.paper),
            ("&Orientation", self.orientation),
            ("&Format", self.format),
            ("&Resolution", self.dpi),
        ):
            form.addRow(caption, field)
        rows = (len(self.elements) + 1) // 2
        for number, box in enumerate(self.elements.values()):
            boxes.addWidget(box, number % rows, number // rows)
        side.addLayout(form)
        side.addWidget(PlainLabel("Show", tone="heading"))
        side.addLayout(boxes)
        hint = "The field, its contours, its colours and any arrows are those in the window."
        side.addWidget(PlainLabel(hint, tone="muted", wrap=True))
        side.addStretch()
        side.addWidget(self.state)
        side.addWidget(self.buttons)
        whole.addLayout(side)
        whole.addWidget(self.preview, 1)

    def _draw(self) -> None:
        self.state.set_tone("muted")
        self.state.setText("Drawing the page…")
        page = replace(self.page, dpi=_PREVIEW_DPI)
        self.drawing.run(partial(_render, self._solution, self._options, page))

    def _show(self, page: QImage) -> None:
        self.preview.page = page
        self.preview.update()
        if self.drawing.is_idle:
            self.state.setText("")

    def _fail(self, cause: str) -> None:
        self.state.set_tone("error")
        self.state.setText(f"The page cannot be drawn: {cause}")


def _offered(model: Model) -> list[str]:
    needs = {
        "north": model.is_site or model.crs,
        "background": model.background,
        "faults": model.barriers or model.fractures,
        "wells": model.wells,
        "rivers": model.rivers,
        "observations": model.observations,
        "zones": model.domain.dimension == 2 and (model.zones or model.sources or model.leakage),
        "boundaries": model.domain.dimension == 2,
        "paths": model.particles,
        "capture": model.dimension == 2 and model.wells and model.travel_times,
        "probes": any(not is_automatic(model, probe) for probe in model.probes),
    }
    return [name for name in MAP_ELEMENTS if needs.get(name, True)]


def _render(solution: "Solution", options: ViewOptions, page: Page, monitor: object) -> QImage:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from barrier_gui.scenes.report.map_figure import map_figure

    canvas = FigureCanvasAgg(map_figure(solution, options, page))
    canvas.draw()
    return as_image(np.asarray(canvas.buffer_rgba()))
