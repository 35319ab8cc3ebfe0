"""The decorator for loops that numba compiles."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_PACKAGE = Path(__file__).parents[1]
_NUMERICAL_CORE = ("meshing", "cutting", "darcy")


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and release the GIL while running."""
    usual_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(cache_folder())  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual_folder  # type: ignore[attr-defined]


@cache
def cache_folder() -> Path:
    """Named after all the kernels' sources.

    numba notices a change only in a kernel's own file, and not in the kernels that it calls.
    """
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in kernel_sources()))
    parent = numba.config.CACHE_DIR or _PACKAGE / "__pycache__"  # type: ignore[attr-defined]
    return Path(parent) / f"kernels-{digest.hexdigest()[:12]}"


@cache
def kernel_sources() -> list[Path]:
    paths = (path for name in _NUMERICAL_CORE for path in sorted((_PACKAGE / name).rglob("*.py")))
    return [path for path in paths if b"\n@kernel" in path.read_bytes()]
