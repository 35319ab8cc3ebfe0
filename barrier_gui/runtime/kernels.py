"""The decorators for loops that numba compiles."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.typing.templates import infer_global

from barrier_gui.runtime.kernel_cache import KernelCache

# By default numba also builds an entry point for C, which nothing here calls.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_SUBKERNEL_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and release the GIL while running."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return compiled


def subkernel(function: Callable[..., Any]) -> Any:
    """For a function that only kernels call. Called from Python, it runs uncompiled.

    It gets no entry point for Python, which often takes longer to compile than the function.
    """
    compiled = numba.njit(**_SUBKERNEL_OPTIONS)(function)
    infer_global(function, numba.typeof(compiled))
    function.compiled = compiled  # type: ignore[attr-defined]  # numba holds it only weakly
    return function
