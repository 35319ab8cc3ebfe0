"""Shows the form that suits the selection."""

from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from barrier_gui.gui.document import Document
from barrier_gui.gui.forms.form import Form
from barrier_gui.gui.forms.shared_fields import is_map
from barrier_gui.gui.panels.model_editor import build_model_editor
from barrier_gui.gui.parts.extent_fields import reach_of
from barrier_gui.gui.parts.part_form import build_part_editor
from barrier_gui.model import FEATURES, Model, Raster, River

_REFRESH_WHILE_DRAGGING_MILLISECONDS = 100


class Editor(QScrollArea):
    """A form is built anew only when it needs other fields, so that typing keeps its focus."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._built_for: object = None
        self._shown: Model | None = None
        self.form = Form(document, ())
        self._column = QVBoxLayout(page := QWidget())
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self.form)
        self._column.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._later = QTimer(self, singleShot=True, interval=_REFRESH_WHILE_DRAGGING_MILLISECONDS)
        self._later.timeout.connect(self._refresh)
        document.model_changed.connect(self._follow_model)
        document.selection_changed.connect(self._refresh)
        document.site_tools_changed.connect(self._rebuild)
        self._refresh()

    def _follow_model(self) -> None:
        if not self._document.is_dragging:
            self._refresh()
        elif not self._later.isActive():
            self._later.start()

    def _rebuild(self) -> None:
        self._shown = self._built_for = None
        self._refresh()

    def _refresh(self) -> None:
        document = self._document
        model, refs = document.model, document.selection
        if self._shown is model and self.form.refs == refs:
            return
        self._shown = model
        # Many barriers or fractures always share their fields, and they come by the thousand.
        varied = [ref for ref in refs if len(refs) == 1 or ref.collection not in FEATURES]
        subjects = [model.part(ref) for ref in varied] if refs else [model]
        needs = (
            refs,
            model.dimension,
            model.quantities,
            is_map(model),
            model.time and (model.has_level, model.aquifer is None),
            model.layers and [layer.name for layer in model.layers],
            model.layers and set(map(reach_of, map(model.part, refs))),
            set(map(_form_signature, subjects)),
        )
        if needs != self._built_for:
            self._built_for, old = needs, self.form
            self.form = Form(document, refs)
            (build_part_editor if refs else build_model_editor)(self.form)
            self._column.replaceWidget(old, self.form)
            old.retire()
            if refs != old.refs:
                self.verticalScrollBar().setValue(0)
        self.form.refresh()


def _form_signature(subject: Any) -> tuple[object, ...]:
    """All that decides which fields a part, or the model, needs."""
    if isinstance(subject, Model):
        kinds = type(subject.permeability), type(subject.domain), type(subject.manufactured)
        elevations = vars(subject.aquifer).values() if subject.aquifer else ()
        return *kinds, subject.mesh.kind, *(isinstance(each, Raster) for each in elevations)
    is_drain = isinstance(subject, River) and subject.is_drain
    return type(subject.location), is_drain, *map(type, vars(subject).values())
