"""Reading a user's image, which may be a large scan."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QImageReader

from barrier_gui.files.reading import check_size, naming_file
from barrier_gui.model import ModelError

_MAX_PIXELS = 250_000_000
_MAX_BYTES = 8 * _MAX_PIXELS  # at 16 bits for each of four channels


def read_image(path: Path, within: QSize | None = None) -> tuple[QImage, QSize]:
    """The image, shrunk to fit `within`, and its true size. Raises ModelError or OSError."""
    with naming_file(path):
        check_size(path, _MAX_BYTES)
        QImageReader.setAllocationLimit(_MAX_BYTES // 2**20 + 1)  # Qt's own is 256 MB
        reader = QImageReader(str(path))
        reader.setDecideFormatFromContent(True)
        size = reader.size()
        if size.width() * size.height() > _MAX_PIXELS:
            cause = f"has {size.width():,} × {size.height():,} pixels, and the limit is "
            raise ModelError("", f"{cause}{_MAX_PIXELS // 10**6} million: save a smaller copy")
        if within is not None and size.boundedTo(within) != size:
            reader.setScaledSize(size.scaled(within, Qt.AspectRatioMode.KeepAspectRatio))
        if (image := reader.read()).isNull():
            raise ModelError("", f"cannot be read as an image: {reader.errorString().lower()}")
    return image, size if size.isValid() else image.size()
