"""The source files that compiled kernels depend on."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_NUMERICAL_CORE = ("meshing", "cutting", "darcy")
_COMPILER = ("kernels.py", "kernel_cache.py", "numba_shortcuts.py")
_DECORATOR = re.compile(rb"^@(sub)?kernel\b", re.MULTILINE)
_IMPORT = re.compile(rb"^from barrier_gui\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CONSTANT = re.compile(rb"\b[A-Z][A-Z0-9_]+\b")


@cache
def source_digest() -> str:
    """Changes with the kernels' code, and not with the files' dates or places."""
    return hashlib.sha256(b"".join(_sources())).hexdigest()


def kernel_count() -> int:
    return sum(source.count(b"\n@kernel") for source in _sources())


@cache
def _sources() -> list[bytes]:
    """Of the kernels, and of the constants that they import, which numba compiles into them."""
    paths = (path for name in _NUMERICAL_CORE for path in (PACKAGE / name).rglob("*.py"))
    waiting = [path for path in paths if _DECORATOR.search(path.read_bytes())]
    waiting += [PACKAGE / "runtime" / name for name in _COMPILER]
    sources: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path] = path.read_bytes()
            imports = _IMPORT.findall(sources[path])
            waiting += [_file_of(module) for module, names in imports if _CONSTANT.search(names)]
    return [sources[path] for path in sorted(sources)]


def _file_of(module: bytes) -> Path:
    path = PACKAGE.joinpath(*module.decode().split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
