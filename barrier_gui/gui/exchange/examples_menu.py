"""The Examples menu. Example 5 asks for its traces once, and keeps them with the user's data."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from barrier_gui.files import benchmarks, examples
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.gui.exchange.user_data import data_folder
from barrier_gui.gui.tasks import describe_failure
from barrier_gui.gui.widgets.messages import message_box
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, ModelError

_GROUP_STARTS = ("single-vertical", "synthetic", "cube", "sheet-pile")
_REALISTIC_FILE = "example-5.json"


class ExamplesMenu(QObject):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench
        menu = workbench.menu("Examples")
        for name, title in examples.EXAMPLES.items():
            if name in _GROUP_STARTS:
                menu.addSeparator()
            if name == "synthetic":
                menu.addAction("Example 5: 63 mapped traces", self._open_realistic)
            menu.addAction(title, partial(self._open, name))

    def _open(self, name: str) -> None:
        if self._workbench.confirm_discard():
            self._workbench.document.reset(examples.load_example(name))

    def _open_realistic(self) -> None:
        if not self._workbench.confirm_discard():
            return
        if (model := _remembered_realistic()) is not None:
            self._workbench.document.reset(model)
            return
        lack = f"Example 5 without its barriers, which do not ship. {examples.REALISTIC_SOURCE}"
        setup = replace(examples.realistic_setup(), name="Example 5, no traces", description=lack)
        self._workbench.document.reset(setup)
        text = (
            f"The case is set up, but its traces are others' work and do not ship with this "
            f"program.\n\n{examples.REALISTIC_SOURCE}\n\nDownload that file and choose it here. "
            "You will be asked only once."
        )
        box = message_box(self._workbench.window, QMessageBox.Icon.Information, "Example 5", text)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        roles, queued = QMessageBox.ButtonRole, Qt.ConnectionType.QueuedConnection
        box.addButton("Choose the file…", roles.AcceptRole).clicked.connect(self._choose, queued)
        synthetic = box.addButton("Open the synthetic network", roles.ActionRole)
        synthetic.clicked.connect(partial(self._open, "synthetic"))
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _choose(self) -> None:
        from barrier_gui.files.importing.drawing import ReadOptions
        from barrier_gui.files.importing.formats import read_drawing

        workbench, title = self._workbench, "The traces of Example 5"
        filters = "Tables (*.csv *.txt);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(
            workbench.window, title, str(workbench.files.folder), filters
        )
        if not name:
            return
        try:
            traces = [shape.points.tolist() for shape in read_drawing(name, ReadOptions()).shapes]
            if not benchmarks.are_realistic_traces(traces):
                cause = f"its {len(traces):,} traces are not the 63 of Example 5"
                raise ModelError(Path(name).name, f"{cause}. File > Import reads any traces.")
        except (ModelError, OSError) as error:
            workbench.show_error(title, describe_failure(error))
            return
        model = benchmarks.realistic_model(traces)
        remember_realistic(model)
        workbench.document.reset(model)


def remember_realistic(model: Model) -> None:
    if not model.barriers:  # they were imported as something else
        return
    with suppress(OSError):  # at worst, the user is asked again
        data_folder().mkdir(parents=True, exist_ok=True)
        write_model(model, data_folder() / _REALISTIC_FILE)


def _remembered_realistic() -> Model | None:
    try:
        traces = [
            barrier.points for barrier in read_model(data_folder() / _REALISTIC_FILE).barriers
        ]
    except (ModelError, OSError):
        return None
    return benchmarks.realistic_model(traces) if benchmarks.are_realistic_traces(traces) else None
