"""Keeps each compiled kernel in one file with a short name.

numba's own cache does not suit Windows. It adds a subfolder and long file names, which pass the
limit of 260 characters, and it tests a folder with `tempfile`, which there retries a refusal two
billion times. Its index files also lose entries when two processes compile at once.
"""

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from barrier_gui.runtime.kernel_folder import KERNEL_SUFFIX, kernel_folder, store

_LONGEST_NAME = 24


class KernelCache(NullCache):
    """The folder's name already depends on the code, so a file in it is never out of date."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__name__

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        path = self._path(sig, target_context.codegen())
        try:
            return CompileResult._rebuild(target_context, *pickle.loads(path.read_bytes()))
        except Exception:  # missing or damaged: numba compiles it, and the file is replaced
            return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        # Dynamic globals are addresses, which mean nothing to another process.
        if not cres.library.has_dynamic_globals:
            store(self._path(sig, cres.codegen), dumps(cres._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path:
        """The processor counts too, because machines may share a home folder."""
        key = repr((self._module, self._name, str(signature), codegen.magic_tuple()))
        digest = hashlib.sha256(key.encode()).hexdigest()[:16]
        return kernel_folder() / f"{self._name[:_LONGEST_NAME]}-{digest}{KERNEL_SUFFIX}"
