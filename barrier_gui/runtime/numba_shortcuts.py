"""Spares numba the work that it would do twice, which is about a fifth of a compilation.

numba optimises each function alone and again within its module. It also optimises and makes
machine code for every callee, only to link the callee into the kernel and do both again there.
"""

from typing import Any

import numba
from numba.core.codegen import CPUCodeLibrary, JITCPUCodegen

# These are numba's private methods. A later version is left alone until the tests pass with it.
_NEWEST_TESTED = (0, 68)


def take_shortcuts() -> None:
    """Only for a process that does nothing but compile our kernels: this changes numba itself."""
    if numba.version_info.short > _NEWEST_TESTED:  # type: ignore[attr-defined]
        return
    library_class: Any = CPUCodeLibrary
    codegen_class: Any = JITCPUCodegen
    optimise, finalise = library_class._optimize_final_module, library_class._finalize_final_module
    set_environment = codegen_class.set_env

    def set_layout_only(library: Any, module: Any) -> None:
        module.data_layout = library._codegen._data_layout

    def optimise_unless_callee(library: Any) -> None:
        if not _is_callee(library):
            optimise(library)

    def finalise_unless_callee(library: Any) -> None:
        if _is_callee(library):
            library._finalized = True
        else:
            finalise(library)

    def set_environment_if_loaded(codegen: Any, name: str, environment: Any) -> None:
        if codegen._engine.get_global_value_address(name):
            set_environment(codegen, name, environment)

    library_class._optimize_functions = set_layout_only
    library_class._optimize_final_module = optimise_unless_callee
    library_class._finalize_final_module = finalise_unless_callee
    codegen_class.set_env = set_environment_if_loaded


def _is_callee(library: Any) -> bool:
    """Not so a kernel with its entry point for Python, nor numba's runtime, which C code calls."""
    names = [function.name for function in library._final_module.functions]
    # A kernel that was loaded from disk lists no functions.
    is_kernel = not names or any(name.startswith("_ZN7cpython") for name in names)
    return not is_kernel and library.name != "nrt"
