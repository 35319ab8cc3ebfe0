"""Placing an image to trace over, by its world file or by two points."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QGridLayout, QHBoxLayout, QVBoxLayout

from barrier_gui.files import world_file
from barrier_gui.files.importing.merge import with_domain
from barrier_gui.files.importing.plan import NEW_SITE
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.suggestions import belongs_in
from barrier_gui.gui.exchange.form_dialog import FormDialog
from barrier_gui.gui.exchange.plan_form import SUGGESTED_THICKNESS
from barrier_gui.gui.exchange.preview import ImageView
from barrier_gui.gui.images import read_image
from barrier_gui.gui.style import theme
from barrier_gui.gui.tasks import BackgroundTask, describe_failure
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Background, Box, Model, ModelError, Point, format_point

_PREVIEW_SIZE = QSize(2000, 2000)
_MARK_RADIUS = 9
_USES = {
    "beneath": "Lay it beneath the current model",
    "domain": "Make it the current model's domain",
    "new": "Start a new model on it, in metres of head",
}


class MarkedImageView(ImageView):
    """An image with two marks to drag; they are (column, row) in an image of `full_size`."""

    marks_moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.full_size = QSize(1, 1)
        self.marks: list[Point] = []
        self._held = 0
        self.setCursor(Qt.CursorShape.CrossCursor)

    def position_of(self, mark: Point) -> QPointF:
        scale = self.frame().width() / self.full_size.width()
        return self.frame().topLeft() + QPointF(mark[0] + 0.5, mark[1] + 0.5) * scale

    def mousePressEvent(self, event: QMouseEvent) -> None:
        distances = [(self.position_of(m) - event.position()).manhattanLength() for m in self.marks]
        if distances:
            self._held = int(np.argmin(distances))
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.marks:
            scale = self.full_size.width() / self.frame().width()
            pixel = (event.position() - self.frame().topLeft()) * scale
            limits = self.full_size.width(), self.full_size.height()
            self.marks[self._held] = tuple(np.clip((pixel.x(), pixel.y()), 0, limits) - 0.5)
            self.update()
            self.marks_moved.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for letter, mark in zip("AB", self.marks if self.isEnabled() else (), strict=False):
                centre = self.position_of(mark)
                painter.setBrush(Qt.BrushStyle.NoBrush)
                for color, width in (("white", 5), (theme.LIGHT.barrier, 2)):
                    painter.setPen(QPen(QColor(color), width))
                    painter.drawEllipse(centre, _MARK_RADIUS, _MARK_RADIUS)
                    painter.drawPoint(centre)
                tag = QRectF(0, 0, 18, 18)
                tag.moveCenter(centre + QPointF(22 if centre.x() < self.width() / 2 else -22, 0))
                painter.fillRect(tag, QColor(theme.LIGHT.barrier))
                painter.setPen(QColor("white"))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, letter)


class BackgroundDialog(FormDialog):
    def __init__(self, workbench: Workbench, path: Path) -> None:
        super().__init__(workbench.window)
        self.setWindowTitle(f"Background image {path.name}")
        self._workbench = workbench
        self._document, self._path = workbench.document, path.absolute()
        self._world: tuple[float, ...] | None = None
        self._world_problem = ""
        self.picture = MarkedImageView()
        self.uses_world_file = QCheckBox("Place it by its world file")
        self.use = Choice(_USES)
        self.thickness = NumberField(SUGGESTED_THICKNESS, positive=True)
        self._thickness_label = PlainLabel("Aquifer thickness (m)")
        self.places = [[NumberField(0.0, digits=10) for _ in "xy"] for _ in "AB"]
        self.status = PlainLabel("Reading…", tone="muted", wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.place_button = self.buttons.addButton("Place", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()
        self._task = BackgroundTask(lambda monitor: read_image(path.absolute(), _PREVIEW_SIZE))
        self._task.finished.connect(self._show_image)
        self._task.failed.connect(self._show_problem)
        self._task.start()

    def accept(self) -> None:
        self.place_button.setFocus()  # enters a number that is still being typed
        if (model := self._update()) is None:
            return
        if self.use.value() != "new":
            self._document.edit(model, "Place the background image")
        elif self._workbench.confirm_discard():
            self._document.reset(model, modified=True)
        else:
            return
        super().accept()

    def done(self, result: int) -> None:
        self._task.cancel()
        super().done(result)

    def _lay_out(self) -> None:
        length = self._document.model.quantities.length
        grid = QGridLayout()
        hint = "Drag A and B onto two places that you know, and give their coordinates."
        self._hint = PlainLabel(hint, wrap=True)
        grid.addWidget(self._hint, 0, 0, 1, 4)
        for row, letter in enumerate("AB"):
            for column, axis in enumerate("xy"):
                grid.addWidget(PlainLabel(length.label(f"{letter}: {axis}")), row + 1, 2 * column)
                grid.addWidget(self.places[row][column], row + 1, 2 * column + 1)
                self.places[row][column].edited.connect(self._update)
        layout = QVBoxLayout(self)
        layout.addWidget(self.picture, 1)
        layout.addWidget(self.uses_world_file)
        layout.addLayout(grid)
        use = QHBoxLayout()
        use.addWidget(self.use, 1)
        for widget in (self._thickness_label, self.thickness):
            use.addWidget(widget)
            widget.hide()
        layout.addLayout(use)
        layout.addWidget(self.status)
        layout.addWidget(self.buttons)
        self.uses_world_file.hide()
        self.place_button.setEnabled(False)
        if self._document.model.background is not None:
            role = QDialogButtonBox.ButtonRole.ResetRole
            self.buttons.addButton("Remove the background", role).clicked.connect(self._remove)
        self.picture.marks_moved.connect(self._update)
        self.uses_world_file.toggled.connect(self._update)
        self.use.chosen.connect(self._update)
        self.thickness.edited.connect(self._update)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.resize(760, 640)

    def _show_image(self, read: tuple[QImage, QSize]) -> None:
        image, size = read
        model, (width, height) = self._document.model, (size.width(), size.height())
        self.picture.set_image(image)
        self.picture.full_size = size
        marks: list[Point] = [
            (share * width - 0.5, (1 - share) * height - 0.5) for share in (0.1, 0.9)
        ]
        try:
            found = [name for name in world_file.world_file_names(self._path) if name.exists()]
            self._world = world_file.read_world_file(found[0]) if found else None
        except (ModelError, OSError) as error:
            self._world_problem = f"Its world file was passed over: {describe_failure(error)}. "
        is_placed = model.background is not None and Path(model.background.path) == self._path
        start = model.background.transform if model.background and is_placed else self._world
        start = start or _covering(model.domain.bounds, width, height)
        for fields, place in zip(self.places, world_file.to_map(start, marks), strict=True):
            for field, value in zip(fields, place.tolist(), strict=True):
                field.set_value(value)
        self.picture.marks = marks
        bounds = world_file.image_bounds(start, width, height)
        self.uses_world_file.setVisible(self._world is not None)
        self.uses_world_file.setChecked(start == self._world)
        is_elsewhere = not belongs_in(model, np.array([bounds.low, bounds.high]), 2)
        self.use.set_value("new" if is_elsewhere and not is_placed else "beneath")
        self._update()

    def _update(self) -> Model | None:
        if not self.picture.marks:
            return None
        fields, by_points = [*self.places[0], *self.places[1]], not self.uses_world_file.isChecked()
        for widget in (self.picture, self._hint, *fields):
            widget.setEnabled(by_points)
        is_new = self.use.value() == "new"
        for widget in (self._thickness_label, self.thickness):
            widget.setVisible(is_new)
        used = fields * by_points + [self.thickness] * is_new
        try:
            if problem := next(filter(None, (field.problem for field in used)), ""):
                raise ModelError("", problem)
            model, text = self._placed()
        except ModelError as error:
            self._show_problem(str(error))
            return None
        self.status.setText(self._world_problem + text)
        self.status.set_tone("warning" if self._world_problem else "muted")
        self.place_button.setEnabled(True)
        return model

    def _placed(self) -> tuple[Model, str]:
        places = [tuple(field.value() or 0.0 for field in fields) for fields in self.places]
        transform = self._world if self.uses_world_file.isChecked() else None
        transform = transform or world_file.two_point_transform(self.picture.marks, places)
        size, report = self.picture.full_size, Report()
        bounds = world_file.image_bounds(transform, size.width(), size.height())
        model = self._document.model
        if self.use.value() == "new":
            site = replace(NEW_SITE, thickness=self.thickness.value() or SUGGESTED_THICKNESS)
            model = site.on(bounds, self._path.stem)
        elif self.use.value() == "domain" and model.dimension == 3:
            raise ModelError("", "An image can be the domain of a 2D model only.")
        elif self.use.value() == "domain":
            model = with_domain(model, bounds, report)
        model = replace(model, background=Background(str(self._path), transform))
        text = f"The image covers {format_point(bounds.low)} to {format_point(bounds.high)}"
        turn = math.degrees(math.atan2(transform[1], transform[0]))
        text += f", turned by {turn:.1f}°. " if abs(turn) >= 0.05 else ". "
        if model.crs and abs(transform[0]) < 1e-3 and max(map(abs, bounds.high)) <= 180:
            text += "These look like degrees: export the image in the model's system. "
        return model, text + report.problems()

    def _show_problem(self, text: str) -> None:
        self.status.setText(text)
        self.status.set_tone("error")
        self.place_button.setEnabled(bool(self.picture.marks))

    def _remove(self) -> None:
        self._document.edit(replace(self._document.model, background=None), "Remove the background")
        self.reject()


def _covering(bounds: Box, width: int, height: int) -> tuple[float, ...]:
    """The transform that lays the image over the domain, lower left corners together."""
    pixel = max(bounds.extent[0] / width, bounds.extent[1] / height)
    return pixel, 0, 0, -pixel, bounds.low[0] + pixel / 2, bounds.low[1] + (height - 0.5) * pixel
