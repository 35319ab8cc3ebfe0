"""An independent 2D solver to test against, which shares no code with `barrier_gui`.

It uses quadratic elements on adaptive meshes that are fitted to every part of the model, with the
unknowns doubled across barriers. A model is the plain dict of its file.
"""

from .solver import Reference, solve_reference

__all__ = ["Reference", "solve_reference"]
