"""ZIP archives, which workbooks and KMZ files are too."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FILE_BYTES

_MAX_UNPACKED_BYTES = 5 * MAX_FILE_BYTES


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise ModelError("", f"unpacks to more than {_MAX_UNPACKED_BYTES / 1e6:,.0f} MB")
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise ModelError("", "is locked with a password: unpack it first")
        if any(entry.header_offset < 0 for entry in archive.infolist()):
            raise zipfile.BadZipFile("a part of it is missing")
        yield archive


def member_names(archive: zipfile.ZipFile) -> list[str]:
    """Without the shadow of each file that macOS adds."""
    return [name for name in archive.namelist() if "/._" not in f"/{name}"]
