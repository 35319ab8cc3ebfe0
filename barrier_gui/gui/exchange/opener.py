"""File > Import, and files dropped on the window."""

import re
from collections import deque
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QFileDialog

from barrier_gui.files.examples import load_example
from barrier_gui.files.resources import RESOURCES
from barrier_gui.gui.tasks import BackgroundTask
from barrier_gui.gui.workbench import Workbench

_DROP_EVENTS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


class _Waiting(NamedTuple):
    """`band_count` is 0 unless the file is to be read as a raster of values."""

    path: Path
    band_count: int = 0


class Opener(QObject):
    """Shows one dialog at a time; further files wait their turn. Importers load on first use."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench = workbench
        self._waiting: deque[_Waiting] = deque()
        self._dialog: QDialog | None = None
        menu = workbench.menu("File/Import")
        shapes = menu.addAction("&Traces, outlines, wells or rivers…", self._choose_shapes)
        shapes.setShortcut(QKeySequence("Ctrl+I"))
        menu.addAction("&Raster of conductivity, recharge, base or top…", self._choose_raster)
        menu.addAction("&Background image…", self._choose_image)
        self._placing = menu.addAction("&Move or remove the background…", self._place_again)
        menu.aboutToShow.connect(self._enable_placing)
        workbench.window.setAcceptDrops(True)
        workbench.window.installEventFilter(self)

    def open(self, paths: Sequence[Path], are_rasters: bool | None = None) -> bool:
        """True if a model file among them has replaced the model.

        `are_rasters` says whether TIFFs hold values or pictures; by default their content does.
        """
        was_replaced = False
        for path in [path for path in paths if _is_model_file(path)][:1]:
            was_replaced = self._open_model(path)
        if others := [path for path in paths if not _is_model_file(path)]:
            task = BackgroundTask(partial(_prepare_import, others, are_rasters))
            task.finished.connect(self._queue)
            task.failed.connect(partial(self._workbench.show_error, "Import"))
            task.start()
        return was_replaced

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _DROP_EVENTS or not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the user's file
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The file manager waits until the drop returns, so ask nothing before that.
            QTimer.singleShot(0, self, lambda: self.open(paths))
        return True

    def _open_model(self, path: Path) -> bool:
        if path.parent != RESOURCES / "examples":
            return self._workbench.files.open(path)
        if may_replace := self._workbench.confirm_discard():
            self._workbench.document.reset(load_example(path.stem))  # Save must not overwrite it
        return may_replace

    def _choose_shapes(self) -> None:
        from barrier_gui.files.importing.formats import FORMATS

        every = tuple(dict.fromkeys(suffix for group in FORMATS.values() for suffix in group))
        self._choose("Import", {"All that can be imported": every} | FORMATS)

    def _choose_image(self) -> None:
        from barrier_gui.files.world_file import IMAGE_SUFFIXES

        self._choose("Background image", {"Images": IMAGE_SUFFIXES}, are_rasters=False)

    def _choose_raster(self) -> None:
        from barrier_gui.rasters import RASTER_SUFFIXES

        self._choose("Raster", {"GeoTIFF and ESRI ASCII": RASTER_SUFFIXES}, are_rasters=True)

    def _choose(
        self, title: str, groups: dict[str, tuple[str, ...]], are_rasters: bool | None = None
    ) -> None:
        filters = [f"{name} (*{' *'.join(suffixes)})" for name, suffixes in groups.items()]
        settings = self._workbench.settings
        folder = str(settings.value("files/import_folder") or self._workbench.files.folder)
        names, _ = QFileDialog.getOpenFileNames(
            self._workbench.window,
            title,
            folder,
            ";;".join([*filters, "All files (*)"]),
            options=QFileDialog.Option.HideNameFilterDetails,
        )
        if names:
            settings.setValue("files/import_folder", str(Path(names[0]).parent))
            self.open([Path(name) for name in names], are_rasters)

    def _enable_placing(self) -> None:
        self._placing.setEnabled(self._workbench.document.model.background is not None)

    def _place_again(self) -> None:
        if (background := self._workbench.document.model.background) is not None:
            self.open([Path(background.path)], are_rasters=False)

    def _queue(self, files: list[_Waiting]) -> None:
        self._waiting += files
        self._show_next()

    def _show_next(self) -> None:
        if self._dialog is not None or not self._waiting:
            return
        from barrier_gui.files.world_file import IMAGE_SUFFIXES
        from barrier_gui.gui.exchange.background_dialog import BackgroundDialog
        from barrier_gui.gui.exchange.import_dialog import ImportDialog
        from barrier_gui.gui.exchange.raster_dialog import RasterImportDialog

        path, band_count = self._waiting.popleft()
        if band_count:
            self._dialog = raster = RasterImportDialog(self._workbench, path, band_count)
            raster.background_wanted.connect(lambda: self._waiting.appendleft(_Waiting(path)))
        else:
            kind = BackgroundDialog if path.suffix.lower() in IMAGE_SUFFIXES else ImportDialog
            self._dialog = kind(self._workbench, path)
        self._dialog.finished.connect(self._forget_dialog)
        self._dialog.open()

    def _forget_dialog(self) -> None:
        if self._dialog is not None:
            self._dialog.deleteLater()
        self._dialog = None
        QTimer.singleShot(0, self, self._show_next)


def _prepare_import(paths: list[Path], are_rasters: bool | None, monitor: object) -> list[_Waiting]:
    """The files that each need a dialog. Loading the dialogs' code would hold up the window."""
    from barrier_gui.files.importing.formats import is_raster, main_file
    from barrier_gui.files.world_file import world_file_names
    from barrier_gui.rasters.bands import value_band_count

    for dialog in ("background_dialog", "import_dialog", "raster_dialog"):
        import_module(f"{__package__}.{dialog}")
    side_files = {name for path in paths for name in world_file_names(path)[:4]}
    side_files |= {path for path in paths if path.suffix == ".wld" and len(paths) > 1}
    side_files |= {path.with_suffix(".prj") for path in paths if is_raster(path)}
    side_files |= {Path(f"{path}{ending}") for path in paths for ending in (".aux.xml", ".ovr")}
    return [
        _Waiting(path, value_band_count(path) or int(bool(are_rasters)))
        if are_rasters is not False and is_raster(path)
        else _Waiting(path)
        for path in dict.fromkeys(main_file(path) for path in paths if path not in side_files)
    ]


def _is_model_file(path: Path) -> bool:
    """A .json file is a model, unless it begins as GeoJSON does."""
    if path.suffix.lower() != ".json":
        return False
    try:
        with path.open("rb") as file:
            start = file.read(4096).replace(b"\0", b"")
    except OSError:
        return True  # opening it will name the cause
    return not re.search(rb'"(type|features|coordinates)"\s*:', start)
