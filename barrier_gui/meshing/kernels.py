"""The decorator for loops that numba compiles."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and release the GIL while running.

    numba notices a change only in a kernel's own file, not in the kernels that it calls. So the
    cache folder is named after all kernel sources of the package; call none of another package.
    """
    usual_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    package = Path(inspect.getfile(function)).parent
    folder = Path(usual_folder or package / "__pycache__") / f"kernels-{fingerprint(package)}"
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual_folder  # type: ignore[attr-defined]


@cache
def fingerprint(package: Path) -> str:
    sources = (path.read_bytes() for path in sorted(package.glob("*.py")))
    kernels = b"".join(source for source in sources if b"\n@kernel" in source)
    return hashlib.sha256(kernels).hexdigest()[:12]
