"""Starting Qt so that a missing display or OpenGL gives a sentence, and not an abort."""

import os
import sys

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QOpenGLContext, QSurfaceFormat
from PySide6.QtWidgets import QApplication

_OPENGL = (3, 2)  # what VTK needs
_WITHOUT_WINDOW = "`barrier-gui solve` works without it."


class DisplayError(RuntimeError):
    """The window cannot be shown on this machine."""


def start_application() -> QApplication:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, names)):
        raise DisplayError(
            f"there is no display: run this from a desktop, or over `ssh -X`. {_WITHOUT_WINDOW}"
        )
    previous = qInstallMessageHandler(_leave_if_fatal)
    try:
        application = QApplication(sys.argv[:1])
        if not _has_opengl():
            raise DisplayError(_no_opengl())
    finally:
        qInstallMessageHandler(previous)
    return application


def _has_opengl() -> bool:
    wanted = QSurfaceFormat()
    wanted.setVersion(*_OPENGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    context = QOpenGLContext()
    context.setFormat(wanted)
    return context.create() and context.format().version() >= _OPENGL


def _no_opengl() -> str:
    return (
        f"this display has no OpenGL {_OPENGL[0]}.{_OPENGL[1]}: update the graphics driver, or "
        f"install Mesa (on Debian and Ubuntu, libgl1-mesa-dri). {_WITHOUT_WINDOW}"
    )


def _leave_if_fatal(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    """Qt aborts as soon as this returns from a fatal message, so no exception would get out."""
    if kind != QtMsgType.QtFatalMsg:
        return
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or "(none)"
    no_display = (
        f"Qt could not open the display {display}: check that it is running, and that Qt's "
        f"libraries are installed (scripts/start installs them). {_WITHOUT_WINDOW}"
    )
    print(
        f"barrier-gui: {_no_opengl() if 'GL' in text else no_display}", file=sys.stderr, flush=True
    )
    os._exit(1)
