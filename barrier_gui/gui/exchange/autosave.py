"""Keeping a copy of unsaved work, and offering it back after a crash."""

import logging
import os
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMessageBox

from barrier_gui.files.atomic import describe_os_error
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.gui.exchange.user_data import data_folder
from barrier_gui.gui.widgets.messages import message_box
from barrier_gui.gui.workbench import Workbench
from barrier_gui.model import Model, ModelError

_DELAY_MILLISECONDS = 2000


class RecoveryCopy:
    """One window's copy: a model file, the path it came from, and a lock while the window lives."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._origin = path.with_suffix(".origin")
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # stale only once its process has gone, however old

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def origin(self) -> Path | None:
        name = self._origin.read_bytes() if self._origin.exists() else b""
        return Path(os.fsdecode(name)) if name else None

    def write(self, model: Model, origin: Path | None) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.claim()
        # Never leave a model beside the path of another, which Save would then overwrite.
        if origin != self.origin():
            self.path.unlink(missing_ok=True)
            self._origin.write_bytes(os.fsencode(origin or ""))
        write_model(model, self.path)

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
            self._origin.unlink(missing_ok=True)
        self.release()


class Autosave(QObject):
    _failed = Signal(str)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self._workbench, self._document = workbench, workbench.document
        self._folder = data_folder() / "recovery"
        self._copy = RecoveryCopy(self._folder / f"{secrets.token_hex(6)}.json")
        # One thread, so that a write and the removal after it cannot change places.
        self._writer = ThreadPoolExecutor(1, "barrier-gui autosave")
        self._is_open, self._has_complained = True, False
        self._saved_at_once: Model | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._save)
        self._failed.connect(self._complain)
        self._document.model_changed.connect(self._schedule)
        self._document.file_state_changed.connect(self._schedule)
        workbench.closing.connect(self._close)
        QTimer.singleShot(0, self, self._offer_recovery)

    def save_now(self) -> None:
        """Without the usual delay, and even in a drag, which an exception may have left open."""
        model = self._document.model
        has_changes = self._document.is_modified or self._document.is_dragging
        if self._is_open and has_changes and model is not self._saved_at_once:
            self._saved_at_once = model
            self._writer.submit(self._write, model, self._document.path)

    def _schedule(self) -> None:
        if self._is_open and not self._timer.isActive():
            self._timer.start()

    def _save(self) -> None:
        if self._document.is_dragging:
            self._timer.start()
        elif self._document.is_modified:
            self._writer.submit(self._write, self._document.model, self._document.path)
        else:
            self._writer.submit(self._copy.remove)

    def _write(
        self, model: Model, origin: Path | None, replaces: RecoveryCopy | None = None
    ) -> None:
        try:
            self._copy.write(model, origin)
        except OSError as error:
            self._failed.emit(describe_os_error(error))
        except Exception:  # or the executor would keep it to itself
            logging.getLogger("barrier_gui").exception("Autosave failed")
        else:
            if replaces is not None:
                replaces.remove()

    def _complain(self, cause: str) -> None:
        if not self._has_complained:
            self._has_complained = True
            text = f"{cause}.\n\nYour work cannot be recovered after a crash, so save it often."
            self._workbench.show_error("Autosave is not working", text)

    def _close(self) -> None:
        self._is_open = False
        self._timer.stop()
        self._writer.shutdown(cancel_futures=True)
        self._copy.remove()

    def _offer_recovery(self) -> None:
        with suppress(OSError):  # another window may be removing its copy
            paths = sorted(self._folder.glob("[!.]*.json"), key=os.path.getmtime, reverse=True)
            copies = (RecoveryCopy(path) for path in paths if path != self._copy.path)
            if self._is_open and (orphan := next(filter(RecoveryCopy.claim, copies), None)):
                self._ask(orphan)

    def _ask(self, orphan: RecoveryCopy) -> None:
        origin, time = orphan.origin(), datetime.fromtimestamp(orphan.path.stat().st_mtime)
        text = (
            f"Barrier GUI ended on {time:%d %B at %H:%M} with unsaved changes to "
            f"{origin.name if origin else 'a model that had no file yet'}."
        )
        box = message_box(self._workbench.window, QMessageBox.Icon.Question, "Recover", text)
        roles = QMessageBox.ButtonRole
        for title, role, act in (
            ("Recover", roles.AcceptRole, partial(self._recover, orphan)),
            ("Discard", roles.DestructiveRole, partial(self._discard, orphan)),
            ("Ask next time", roles.RejectRole, orphan.release),
        ):
            box.addButton(title, role).clicked.connect(act)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _recover(self, orphan: RecoveryCopy) -> None:
        try:
            model, origin = read_model(orphan.path), orphan.origin()
        except (ModelError, OSError) as error:
            self._workbench.show_error("The model could not be recovered", str(error))
            return
        if self._workbench.confirm_discard():
            self._document.reset(model, origin, modified=True)
            self._writer.submit(self._write, model, origin, orphan)

    def _discard(self, orphan: RecoveryCopy) -> None:
        orphan.remove()
        QTimer.singleShot(0, self, self._offer_recovery)
