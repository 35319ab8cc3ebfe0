"""The folder of compiled kernels: one for each user and each version of the code."""

import atexit
import hashlib
import os
import secrets
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
import numpy as np
import platformdirs
from llvmlite.binding import get_host_cpu_name

from barrier_gui.runtime.kernel_sources import PACKAGE, source_digest

KERNEL_SUFFIX = ".nbc"
_ANY_VERSION = "kernels-" + "[0-9a-f]" * 12
_UNUSED_SECONDS = 30 * 24 * 3600


@cache
def kernel_folder() -> Path:
    """The first usable one under NUMBA_CACHE_DIR, the user's cache and a temporary folder."""
    chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    parents = [Path(chosen).absolute()] if chosen else []
    parents.append(platformdirs.user_cache_path("barrier-gui", appauthor=False, opinion=False))
    for folder in (parent / _folder_name() for parent in parents):
        if is_complete(folder) or _is_writable(folder):
            with suppress(OSError):
                os.utime(folder)  # its date says when it was last used
            return folder
    temporary = Path(tempfile.mkdtemp(prefix="barrier-gui-"))
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return temporary / _folder_name()


def store(path: Path, content: bytes) -> bool:
    """Writes a file whole or not at all, and returns whether it could."""
    partial = path.with_name(f"{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        return False
    return True


def kernel_files(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.glob(f"*{KERNEL_SUFFIX}"))


def mark_complete(folder: Path) -> None:
    store(_marker(folder), "\n".join(kernel_files(folder)).encode())


def is_complete(folder: Path) -> bool:
    """True if the warm-up has run to its end, and no disk cleaner has taken a file since."""
    try:
        names = _marker(folder).read_text(errors="replace").split()
        return bool(names) and set(names) <= set(kernel_files(folder))
    except OSError:
        return False


def remove_unused_siblings(folder: Path) -> None:
    """A recent one may belong to another environment, and stays."""
    for sibling in folder.parent.glob(_ANY_VERSION):
        with suppress(OSError):
            if sibling != folder and time.time() - sibling.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(sibling)


def _is_writable(folder: Path) -> bool:
    probe = folder / f"{secrets.token_hex(6)}.probe"
    is_writable = store(probe, b"?")
    with suppress(OSError):
        probe.unlink()
    return is_writable


def _folder_name() -> str:
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    return f"kernels-{_digest(source_digest(), versions)}"


def _marker(folder: Path) -> Path:
    warm_up = (PACKAGE / "darcy" / "warm_up.py").read_bytes()
    return folder / f"complete-{_digest(warm_up, get_host_cpu_name())}"


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:12]
