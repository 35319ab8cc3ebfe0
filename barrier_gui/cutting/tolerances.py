"""The small lengths of the cut geometry, as shares of the domain's span.

Users draw on round numbers, where meshers put their nodes. So features are cut against a copy of
the mesh whose nodes are displaced by about SHIFT, and the result is carried back in barycentric
coordinates. No feature then passes through a node or along a face, and none has been moved.
Features still meet each other exactly; the two smallest lengths deal with that.
"""

import numpy as np

from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import unit

ON_PLANE = 3e-14  # a point this near to a plane lies on it
HAIRLINE = 2e-12  # an opening this thin is a rounding error
SHIFT = 2e-10  # moves nodes off the barriers: far above a hairline, far below any drawing
ON_FEATURE = 1e-6  # parts this near to each other were meant to touch

# No plane with round coefficients contains this direction.
SHIFT_DIRECTION = np.array([0.7853981633974483, 0.5436563656918090, 0.2962962962962963])
_INWARD = 1.7  # outweighs the common shift, so that the boundary moves the way it is asked to


def _rounding(origin: np.ndarray) -> float:
    return 20 * float(np.spacing(np.abs(origin).max()))


def shift_length(mesh: Mesh) -> float:
    """Far from the map's origin, the shift must also outweigh the rounding of coordinates."""
    return max(SHIFT * mesh.span, _rounding(mesh.origin))


def fit_tolerance(span: float, origin: np.ndarray) -> float:
    """A node this near to a fracture or a zone's outline counts as lying on it."""
    return max(ON_FEATURE * span, 100 * _rounding(origin))


def displaced_points(mesh: Mesh, inward: bool) -> np.ndarray:
    """The nodes, displaced, with three coordinates each.

    Drawing the boundary inward seals a barrier that ends on it, and leaves out one that runs
    along it. Pushing it outward keeps a fracture that runs along it.
    """
    dimension = mesh.dimension
    nodes, corner = np.unique(mesh.boundary_facets, return_inverse=True)
    normals = np.repeat(mesh.inward_normals, dimension, axis=0)
    corner = corner.ravel()
    # The least-squares step that recedes by one from every facet at the node.
    gram = np.zeros((len(nodes), dimension, dimension))
    total = np.zeros((len(nodes), dimension))
    np.add.at(gram, corner, normals[:, :, None] * normals[:, None, :])
    np.add.at(total, corner, normals)
    mitre = np.linalg.solve(gram + 1e-6 * np.eye(dimension), total[..., None])[..., 0]
    length = shift_length(mesh)
    points = np.zeros((len(mesh.points), 3))
    points[:, :dimension] = mesh.points + length * unit(SHIFT_DIRECTION[:dimension])
    points[nodes, :dimension] += length * (_INWARD if inward else -_INWARD) * mitre
    return points
