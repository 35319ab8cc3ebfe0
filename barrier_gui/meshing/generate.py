"""From a plan to a mesh."""

import pickle

import numpy as np

from barrier_gui.meshing import unstructured
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.meshing.structured import structured_simplices
from barrier_gui.model import SolveError
from barrier_gui.runtime import Monitor
from barrier_gui.runtime.child_process import run_child, scratch_folder

# Both meshers hold the GIL, and may crash. Only what is quick and plain runs in this process.
_QUICK_NODES = 15_000
_PLAIN_CORNERS = 12


def generate_mesh(plan: MeshPlan, monitor: Monitor) -> Mesh:
    """The plan's mesh, before any refinement or fitting."""
    if plan.is_structured:
        points, cells = structured_simplices(plan)
    elif _is_quick(plan):
        points, cells = unstructured.unstructured_simplices(plan)
    else:
        points, cells = _mesh_in_child(plan, monitor)
    monitor.check()
    return Mesh.from_simplices(np.array(plan.origin), points, cells)


def _is_quick(plan: MeshPlan) -> bool:
    if len(plan.rings) != 1 or len(plan.rings[0]) > _PLAIN_CORNERS:
        return False
    return bool(np.prod(np.ptp(plan.rings[0], axis=0) / plan.size + 1) < _QUICK_NODES)


def _mesh_in_child(plan: MeshPlan, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
    with scratch_folder() as folder:
        (folder / unstructured.PLAN_FILE).write_bytes(pickle.dumps(plan))
        if failure := run_child(unstructured.__name__, folder, monitor):
            raise SolveError(f"the mesher failed ({failure}); try another mesh seed, size or kind")
        with np.load(folder / unstructured.MESH_FILE) as made:
            return made["points"], made["cells"]
