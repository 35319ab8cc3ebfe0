"""Darcy flow through faulted and fractured rock, on meshes that ignore the faults.

    model = barrier_gui.load("site.json")
    solution = barrier_gui.solve(model)
    solution.sample([[0.25, 0.5], [0.75, 0.5]]).recovered

The names here are the whole public interface; the subpackages are internal.
"""

from os import PathLike, fspath
from typing import TYPE_CHECKING

from barrier_gui.model import Model, ModelError, SolveError

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

__all__ = ["ModelError", "SolveError", "load", "solve"]


def load(path: str | PathLike[str]) -> Model:
    """Read a model file, or the bundled example of that name. Bad input raises `ModelError`."""
    from barrier_gui.files.examples import load_model

    return load_model(fspath(path))


def solve(model: Model) -> "Solution":
    """To the model's tolerance if it has one, and otherwise by its own mesh and method.

    Raises `SolveError` rather than return a doubtful answer.
    """
    from barrier_gui import darcy

    return darcy.solve(model)
