"""Opening and saving the document, and the list of recent files."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.gui.document import Document
from barrier_gui.gui.tasks import describe_failure
from barrier_gui.gui.widgets import enter_typed_value
from barrier_gui.gui.widgets.messages import message_box, show_error
from barrier_gui.gui.widgets.save_dialog import choose_save_path
from barrier_gui.model import ModelError

_FILTER = "Barrier GUI models (*.json);;All files (*)"
_RECENT_COUNT = 8


class DocumentFiles:
    def __init__(self, window: QWidget, document: Document, settings: QSettings) -> None:
        self._window, self._document, self._settings = window, document, settings

    @property
    def recent(self) -> list[Path]:
        names = self._settings.value("files/recent") or []
        # QSettings reads a list of one back as a plain string.
        return [Path(name) for name in ([names] if isinstance(names, str) else names)]

    @property
    def folder(self) -> Path:
        """Where a file dialog should start."""
        known = self._document.path or next(iter(self.recent), None)
        return known.parent if known else Path.home()

    def confirm_discard(self) -> bool:
        """True if the model may be replaced: it is saved, or the user lets it go."""
        enter_typed_value()
        if not self._document.is_modified:
            return True
        button = QMessageBox.StandardButton
        question = f"Save the changes to “{self._document.title}”?"
        box = message_box(self._window, QMessageBox.Icon.Question, "Unsaved changes", question)
        box.setStandardButtons(button.Save | button.Discard | button.Cancel)
        box.setDefaultButton(button.Save)
        answer = box.exec()
        box.deleteLater()
        return self.save() if answer == button.Save else answer == button.Discard

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self.folder), _FILTER)
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> bool:
        """Asks about unsaved changes, once the file has proved readable."""
        try:
            model = read_model(path)
        except (ModelError, OSError) as error:
            show_error(self._window, "The model could not be opened", describe_failure(error))
            return False
        was_modified = self._document.is_modified
        if not self.confirm_discard():
            return False
        if was_modified and not self._document.is_modified:
            return self.open(path)  # that save may have gone to this very file
        self._document.reset(model, path.resolve())
        self._remember(path)
        return True

    def save(self) -> bool:
        enter_typed_value()
        return self.save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        enter_typed_value()
        suggested = self._document.path or self.folder / "model.json"
        path = choose_save_path(self._window, "Save as", suggested, _FILTER)
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        try:
            write_model(self._document.model, path)
        except (ModelError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            text = (
                f"{path} could not be written: {cause}.\n\n"
                "Any earlier version of the file is whole, and your model is still open. "
                "File > Save as can put it elsewhere."
            )
            show_error(self._window, "The model was not saved", text)
            return False
        self._document.mark_saved(path.resolve())
        self._remember(path)
        return True

    def _remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.resolve(), *self.recent]))[:_RECENT_COUNT]
        self._settings.setValue("files/recent", [str(each) for each in paths])
