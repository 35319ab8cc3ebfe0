"""What all readers share: the size limit, text encodings, and errors that name the file."""

import codecs
import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

from barrier_gui.model import ModelError
from barrier_gui.model.limits import MAX_FILE_BYTES

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def naming_file(path: str | Path) -> Iterator[None]:
    """Puts the file's name before the place of any ModelError."""
    try:
        yield
    except ModelError as error:
        error.place = ": ".join(filter(None, [str(path), error.place]))
        raise


def check_size(path: Path, most_bytes: int = MAX_FILE_BYTES) -> None:
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not stat.S_ISREG(status.st_mode):
        raise ModelError("", "is not an ordinary file")
    if status.st_size > most_bytes:
        size, limit = status.st_size / 1e6, most_bytes / 1e6
        raise ModelError("", f"has {size:,.0f} MB, and the limit is {limit:,.0f} MB")
    if status.st_size == 0:
        raise ModelError("", "is empty")


def read_unicode(path: Path) -> str:
    """The text of a file that is in UTF-8, UTF-16 or UTF-32."""
    check_size(path)
    data = path.read_bytes()
    return decode(data, unicode_encoding(data))


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the bytes show, by their mark or by their zeros."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"


def decode(data: bytes, encoding: str) -> str:
    """Text with plain line ends, and without byte-order marks or a DOS end-of-file mark."""
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, errors="ignore")
        line = len((before + ".").splitlines())
        raise ModelError(
            f"line {line}", f"is not {encoding.upper()} text; save it as such"
        ) from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a word that is none of the known ones."""
    by_lower_case = {name.lower(): name for name in known}
    if nearest := get_close_matches(word.lower()[:100], by_lower_case, n=1):
        return f'did you mean "{by_lower_case[nearest[0]]}"?'
    return f"the choices are {', '.join(by_lower_case.values())}"
