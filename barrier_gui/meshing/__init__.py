"""From a domain to simplices. The only place that knows triangle and tetgen."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from barrier_gui.meshing.monitor import Cancelled, Monitor
from barrier_gui.meshing.plan import MeshPlan, estimate_nodes

if TYPE_CHECKING:
    from barrier_gui.meshing.mesh import Mesh

__all__ = ["Cancelled", "Mesh", "MeshPlan", "Monitor", "estimate_nodes"]


def __getattr__(name: str) -> Any:
    # Mesh brings numba with it, which neither a starting window nor the mesher's process needs.
    if name == "Mesh":
        return import_module("barrier_gui.meshing.mesh").Mesh
    raise AttributeError(name)
