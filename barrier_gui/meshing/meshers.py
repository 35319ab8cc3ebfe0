"""Which meshers this machine lacks. Not every platform has wheels of triangle and tetgen."""

from functools import cache
from importlib import import_module

# A block's surface is meshed by triangle, before tetgen fills it.
_NEEDED = {2: ("triangle",), 3: ("triangle", "tetgen")}


def missing_meshers(dimension: int) -> str:
    """What an unstructured mesh needs and lacks, such as "the mesher triangle"; or nothing."""
    names = [name for name in _NEEDED[dimension] if not _can_import(name)]
    return f"the mesher{'s' * (len(names) > 1)} {' and '.join(names)}" if names else ""


@cache
def _can_import(name: str) -> bool:
    try:
        import_module(name)
    except ImportError:
        return False
    return True
