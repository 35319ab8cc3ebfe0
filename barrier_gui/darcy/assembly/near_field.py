"""What a mesh misses of the pressure round a well, from a small problem with a known answer.

A well gives its water on its wall: a circle in 2D, and a sphere in 3D. In uniform rock the pressure
G of a unit flow is known. The same flow is solved for on the cells round the well, with G on their
rim, and G − G_h is what those cells cannot show. Its mean on the wall is a resistance between the
well and the mesh. That generalises Peaceman's equivalent radius to any mesh, and it vanishes as the
mesh resolves the well.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.special import elliprf

from barrier_gui.darcy.assembly.stiffness import element_matrices
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.topology import local_faces
from barrier_gui.model import Point, Points

_LAYERS = {2: 12, 3: 14}  # of neighbours across faces; beyond them the mesh follows G well enough
_POINTS_PER_CELL = 4  # along the wall, so that no cell takes them for separate wells
_WALL_POINTS = {2: (8, 1024), 3: (14, 400)}  # the fewest and the most
_LEAST_RESISTANCE = 1e-3  # of the rock's own, over the well's radius
_BISECTIONS = 50
_LEVELLING_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class NearField:
    """`wall` (n, d) are local points in `cells`, at `barycentric`; those outside the mesh are gone.

    `resistance` is G − G_h on the wall, in Pa per unit flow. `discrete` is G_h at `nodes`,
    which cover everything within `reach` of the centre.
    """

    mesh: Mesh
    centre: np.ndarray
    radius: float
    mobility: np.ndarray
    wall: np.ndarray
    cells: np.ndarray
    barycentric: np.ndarray
    nodes: np.ndarray
    discrete: np.ndarray
    resistance: float
    reach: float

    def missed(self, points: np.ndarray) -> np.ndarray:
        """G − G_h at local points. It is zero beyond the cells round the well."""
        cells, barycentric = self.mesh.locate(points)
        corners = self.mesh.cells[cells]
        own = np.searchsorted(self.nodes, corners).clip(max=len(self.nodes) - 1)
        is_near = (cells >= 0) & np.all(self.nodes[own] == corners, axis=1)
        exact = unit_pressure(points - self.centre, self.radius, self.mobility)
        return is_near * (exact - np.sum(self.discrete[own] * barycentric, axis=1))


def near_field(mesh: Mesh, point: Point, radius: float, tensor: Points) -> NearField | None:
    """For a well at a local point, in rock with this mobility. None if no wall is in the mesh.

    For a point in the plan of a layered site, it is the plan's.
    """
    mesh = mesh.prisms.plan if mesh.prisms and len(point) == 2 else mesh
    centre, mobility, dimension = np.array(point), np.array(tensor), mesh.dimension
    count = _wall_count(mesh, centre, radius)
    wall = centre + radius * wall_directions(dimension, count)
    cells, barycentric = mesh.locate(wall)
    wall, cells, barycentric = (each[cells >= 0] for each in (wall, cells, barycentric))
    if len(cells) == 0:
        return None
    patch = _cells_round(mesh, cells)
    nodes, own = np.unique(mesh.cells[patch], return_inverse=True)
    own = own.reshape(len(patch), -1)
    rim_cell, rim_face = np.nonzero(~np.isin(mesh.neighbours[patch], patch))
    is_free = np.ones(len(nodes), dtype=bool)
    is_free[own[rim_cell[:, None], local_faces(dimension)[rim_face]]] = False

    blocks = element_matrices(mesh, patch, np.tile(mobility, (len(patch), 1, 1)))
    places = own.repeat(dimension + 1, axis=1).ravel(), np.tile(own, dimension + 1).ravel()
    matrix = sparse.csr_array((blocks.ravel(), places))
    on_wall = np.searchsorted(nodes, mesh.cells[cells]).astype(np.int32)
    starts = np.arange(0, on_wall.size + 1, dimension + 1, dtype=np.int32)
    sampling = sparse.csr_array(
        (barycentric.ravel(), on_wall.ravel(), starts), (len(cells), len(nodes))
    )
    mean = sparse.csr_array(sampling.mean(axis=0)[None])
    levelling = sampling.T @ sampling / len(cells) - mean.T @ mean

    discrete = unit_pressure(mesh.points[nodes] - centre, radius, mobility)
    at_wall, further = unit_pressure(np.outer([0, np.exp(1)], wall[0] - centre), radius, mobility)
    resistance, load = np.inf, sampling.sum(axis=0) / count
    # The water in the well evens out the wall's pressure through that same resistance.
    for _ in range(1 if len(set(cells.tolist())) == 1 else _LEVELLING_ROUNDS):
        whole = sparse.csr_array(matrix + levelling / resistance)
        if is_free.any():
            residual = (load - whole @ discrete)[is_free]
            discrete[is_free] += spsolve(whole[is_free][:, is_free].tocsc(), residual)
        missed = at_wall - (mean @ discrete)[0]
        resistance = float(max(missed, _LEAST_RESISTANCE * (at_wall - further)))
    reach = float(np.linalg.norm(mesh.points[nodes[~is_free]] - centre, axis=1).min())
    return NearField(
        mesh, centre, radius, mobility, wall, cells, barycentric, nodes, discrete, resistance, reach
    )


def unit_pressure(offsets: np.ndarray, radius: float, mobility: np.ndarray) -> np.ndarray:
    """G at offsets (n, d) from the centre; in 2D, but for a constant.

    Scaled so that the rock is isotropic, the wall is an ellipse or an ellipsoid. G is constant on
    the confocal ones, whose squared axes are larger by `growth`, and inside the wall.
    """
    values, axes = np.linalg.eigh(mobility)
    mean = np.exp(np.log(values).mean())
    squares, wall = (offsets @ axes / radius) ** 2 * mean / values, mean / values
    low, high = ((squares.sum(axis=1) - each).clip(min=0) for each in (wall.max(), wall.min()))
    for _ in range(_BISECTIONS if np.any(high > low) else 0):
        middle = (low + high) / 2
        is_beyond = np.sum(squares / (wall + middle[:, None]), axis=1) > 1
        low, high = np.where(is_beyond, middle, low), np.where(is_beyond, high, middle)
    growth = low[:, None]
    if len(values) == 2:
        return -np.log(np.sqrt(wall + growth).mean(axis=1)) / (2 * np.pi * mean)
    return elliprf(*(wall + growth).T) / (4 * np.pi * mean * radius)


def wall_directions(dimension: int, count: int) -> np.ndarray:
    """Unit vectors, spread evenly and in opposite pairs; `count` must be even."""
    steps = np.arange(count // 2) + 0.5
    if dimension == 2:
        half = np.column_stack([f(2 * np.pi * steps / count) for f in (np.cos, np.sin)])
    else:
        height, turn = 2 * steps / count, np.pi * (3 - 5**0.5) * steps
        across = np.sqrt(1 - height**2)
        half = np.column_stack([across * np.cos(turn), across * np.sin(turn), height])
    return np.vstack([half, -half])


def _wall_count(mesh: Mesh, centre: np.ndarray, radius: float) -> int:
    dimension, (fewest, most) = mesh.dimension, _WALL_POINTS[mesh.dimension]
    cells = mesh.locate(centre + radius * wall_directions(dimension, 4 * fewest))[0]
    size = mesh.cell_sizes(cells[cells >= 0]).min(initial=np.inf)
    wanted = 2 * np.pi * (dimension - 1) * (_POINTS_PER_CELL * radius / size) ** (dimension - 1)
    return 2 * int(np.clip(wanted, fewest, most) // 2)


def _cells_round(mesh: Mesh, cells: np.ndarray) -> np.ndarray:
    for _ in range(_LAYERS[mesh.dimension]):
        cells = np.union1d(cells, mesh.neighbours[cells])
        cells = cells[cells >= 0]
    return cells
