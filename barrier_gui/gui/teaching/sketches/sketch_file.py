"""A sketch as a picture file, in the light colours that suit paper."""

import errno
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from barrier_gui.files.atomic import atomic_path
from barrier_gui.gui.style import theme
from barrier_gui.gui.teaching.sketches.sketch import HEIGHT, Sketch

PICTURE_FILTERS = "PNG picture (*.png);;SVG drawing (*.svg);;PDF document (*.pdf)"
_PIXELS_PER_UNIT = 4


def write_sketch(sketch: Sketch, path: Path) -> None:
    """The suffix chooses the format. Qt draws into memory, since it reports no failed write."""
    size, buffer = QSize(sketch.drawn_width, HEIGHT), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QPaintDevice
    match path.suffix.lower():
        case ".png":
            device = QImage(size * _PIXELS_PER_UNIT, QImage.Format.Format_RGB32)
        case ".svg":
            device = QSvgGenerator()
            device.setOutputDevice(buffer)
            device.setSize(size)
            device.setViewBox(QRect(0, 0, size.width(), size.height()))
        case ".pdf":
            device = QPdfWriter(buffer)
            device.setPageSize(QPageSize(QSizeF(size), QPageSize.Unit.Point))
            device.setPageMargins(QMarginsF())
        case _:
            raise OSError(errno.EINVAL, "The name must end in .png, .svg or .pdf", str(path))
    sketch.paint_on(device, theme.LIGHT)
    if isinstance(device, QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    with atomic_path(path) as temporary:
        temporary.write_bytes(bytes(buffer.data().data()))
