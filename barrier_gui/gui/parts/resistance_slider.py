"""A logarithmic slider for the resistance of the selected barriers."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent, QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from barrier_gui.gui.document import Document
from barrier_gui.gui.parts.scales import domain_resistance
from barrier_gui.gui.widgets import ElidedLabel, PlainLabel, format_number
from barrier_gui.model import ModelError, PartRef

# Powers of ten of the domain's own resistance. At the ends, a barrier across the domain takes
# away a ten-thousandth of the flow, or lets a millionth through.
_INVISIBLE, _SEALED = -4, 6
_STEPS_PER_DECADE = 20
_LABEL = "Change resistance"


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a panel must not change the model

    def hideEvent(self, event: QHideEvent) -> None:
        self.setSliderDown(False)  # no release will come


class ResistanceSlider(QWidget):
    """It sets each barrier's permeability and keeps its aperture. A drag is one undo step."""

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(_INVISIBLE * _STEPS_PER_DECADE, _SEALED * _STEPS_PER_DECADE)
        self.slider.setSingleStep(_STEPS_PER_DECADE // 4)
        self.slider.setPageStep(_STEPS_PER_DECADE)
        self.slider.setTickInterval(_STEPS_PER_DECADE)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setAccessibleName("Resistance")
        self.setToolTip(
            "The resistance as a multiple of the domain's own, μL/k.\n"
            "At 1, a barrier right across the domain halves the flow."
        )
        self.caption = ElidedLabel()
        self.caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(0)
        layout.setColumnStretch(1, 1)
        layout.addWidget(self.slider, 0, 0, 1, 3)
        ends = PlainLabel("invisible", tone="muted"), PlainLabel("sealed", tone="muted")
        for column, label in enumerate((ends[0], self.caption, ends[1])):
            layout.addWidget(label, 1, column)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self._release)
        document.model_changed.connect(self._refresh)
        document.selection_changed.connect(self._refresh)
        self._refresh()

    def _barriers(self) -> list[PartRef]:
        return [ref for ref in self._document.selection if ref.collection == "barriers"]

    def _slide(self, value: int) -> None:
        model = self._document.model
        resistance = domain_resistance(model) * 10 ** (value / _STEPS_PER_DECADE)
        try:
            barriers = {
                ref: model.part(ref).with_resistance(model.viscosity, resistance)
                for ref in self._barriers()
            }
        except ModelError as error:
            self._document.message.emit(f"{_LABEL} was refused: {error}")
            return
        self._document.drag(model.with_parts(barriers))
        if not self.slider.isSliderDown():
            self._release()

    def _release(self) -> None:
        self._document.end_drag(_LABEL)

    def _refresh(self) -> None:
        model, refs = self._document.model, self._barriers()
        self.slider.setEnabled(bool(refs))
        if not refs:
            self.caption.setText("Select a barrier")
            return
        barriers = [model.barriers[ref.position] for ref in refs]
        ratios = {barrier.aperture / barrier.permeability for barrier in barriers}
        decades = np.log10(np.array(list(ratios)) * model.viscosity / domain_resistance(model))
        mean = float(decades.mean())
        ratio = format_number(float(f"{10**mean:.2g}"), 4)
        self.caption.setText("mixed" if np.ptp(decades) > 1e-6 else f"{ratio} × domain")
        if not self.slider.isSliderDown():
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(mean * _STEPS_PER_DECADE))
