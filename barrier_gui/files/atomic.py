"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces `path` if the block succeeds.

    An OSError names `path`, never the temporary file.
    """
    target = Path(os.path.realpath(path))  # a link stays a link
    temporary = target.parent / f".{target.stem[:40]}-{secrets.token_hex(4)}{target.suffix}"
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, "Is a folder, but a file's name is needed")
        if target.exists() and not target.is_file():
            raise OSError(errno.EEXIST, "Not an ordinary file")
        # Renaming asks only the folder's permission, and would replace a write-protected file.
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "The file is read-only")
        # Libraries word a missing or read-only folder badly, so meet that error here.
        temporary.touch(exist_ok=False)
        temporary.unlink()
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise OSError(errno.ENOTDIR, "Is a file, but a folder is needed", str(folder)) from None


def describe_os_error(error: OSError) -> str:
    """``file: cause``, without Python's error number."""
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
