"""Darcy flow through faulted and fractured rock, on meshes that ignore the faults.

    site = barrier_gui.Site([(0, 0), (100, 60)], conductivity=1e-4)
    site.add(barrier_gui.Boundary("left", head=10), barrier_gui.Well((70, 30), rate=-1e-4))
    site.solve().budget

The names in `__all__` are the whole public interface; the subpackages are internal.
"""

from os import PathLike, fspath
from typing import TYPE_CHECKING

from barrier_gui.files.examples import load_model
from barrier_gui.model import Model, ModelError, SolveError
from barrier_gui.scripting.parts import PART_CLASSES, ModelPart
from barrier_gui.scripting.rasters import RasterFile
from barrier_gui.scripting.site import Site

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

__all__ = ["ModelError", "RasterFile", "Site", "SolveError", "load", "solve"]
__all__ += PART_CLASSES


def __getattr__(name: str) -> type[ModelPart]:
    """The class of each kind of part, such as `Well`."""
    if name not in PART_CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return PART_CLASSES[name]


def __dir__() -> list[str]:
    return sorted(__all__)


def load(path: str | PathLike[str]) -> Model:
    """Read a model file, or the bundled example of that name. Bad input raises `ModelError`."""
    return load_model(fspath(path))


def solve(model: Model) -> "Solution":
    """To the model's tolerance if it has one, and otherwise by its own mesh and method.

    Raises `SolveError` rather than return a doubtful answer.
    """
    from barrier_gui import darcy

    return darcy.solve(model)
