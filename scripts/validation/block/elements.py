"""Two methods that close in on the truth from opposite sides.

With a given inflow and outlets at zero head, quadratic elements give too low a mean head at the
inlet, and Raviart–Thomas fluxes too high a one, on any mesh.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyamg
from pyamg.relaxation.relaxation import gauss_seidel
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial import KDTree
from skfem import MeshTet

from validation.block.meshes import RIM_SIZES, graded_mesh, lies_on, rectangle

_SAMPLES = 400
_CHUNK = 100_000  # cells that are assembled at once, to bound the memory


class Heads(NamedTuple):
    """The mean over the inlet, and the values at the midpoints of equal pieces of each probe."""

    inlet: float
    profiles: np.ndarray


def converged_profiles(model: dict) -> np.ndarray:
    """Quadratic elements, extrapolated to cells of no size at the rims."""
    coarse, fine = (quadratic_heads(model, graded_mesh(model, size)) for size in RIM_SIZES)
    return 2 * fine.profiles - coarse.profiles


def quadratic_heads(model: dict, mesh: MeshTet) -> Heads:
    points, cells, faces = mesh.p.T, mesh.t.T, mesh.facets.T
    conductances, inflows, is_outlet = _face_data(model, points, faces)
    edges = np.unique(_edge_keys(cells, len(points)))
    size = len(points) + len(edges)

    def unknowns(simplices: np.ndarray) -> np.ndarray:
        on_edges = np.searchsorted(edges, _edge_keys(simplices, len(points)))
        return np.hstack([simplices, len(points) + on_edges])

    def stiffness(simplices: np.ndarray, weights: np.ndarray | float = 1.0) -> sparse.csr_array:
        linear = _linear_stiffness(points[simplices], weights)
        local = np.tensordot(linear, _quadratic_table(simplices.shape[1]), 2)
        return _assembled(local, unknowns(simplices), size)

    matrix = stiffness(faces[conductances > 0], conductances[conductances > 0])
    for start in range(0, len(cells), _CHUNK):
        matrix += stiffness(cells[start : start + _CHUNK])
    load = np.zeros(size)
    np.add.at(load, unknowns(faces[inflows > 0])[:, 3:], inflows[inflows > 0, None] / 3)
    is_fixed = np.isin(np.arange(size), unknowns(faces[is_outlet]))
    nodes, ends = np.arange(len(points))[:, None], np.column_stack(np.divmod(edges, len(points)))
    heads = _solved(matrix, load, is_fixed, [nodes, ends])

    profiles, (first, second) = [], np.triu_indices(4, 1)
    for cell, hats in _probe_places(model, points[cells]):
        shapes = np.hstack([hats * (2 * hats - 1), 4 * hats[:, first] * hats[:, second]])
        profiles.append(np.sum(shapes * heads[unknowns(cells[cell])], axis=1))
    return Heads(load @ heads / load.sum(), np.array(profiles))


def mixed_heads(model: dict, mesh: MeshTet) -> Heads:
    """Hybridised: one head on each face, and one on each edge of a fracture's triangles."""
    points, cells, faces = mesh.p.T, mesh.t.T, mesh.facets.T
    conductances, inflows, is_outlet = _face_data(model, points, faces)
    opposite = mesh.t2f.T[:, ::-1]
    cracked = np.flatnonzero(conductances)
    edges, sides = np.unique(_edge_keys(faces[cracked], len(points)), return_inverse=True)
    sides, size = len(faces) + sides[:, ::-1], len(faces) + len(edges)

    # Without sources these are the Crouzeix–Raviart matrices, whose shapes are 1 − dλ.
    corners = points[faces[cracked]]
    matrix = _assembled(9 * _linear_stiffness(points[cells], 1.0), opposite, size)
    matrix += _assembled(4 * _linear_stiffness(corners, conductances[cracked]), sides, size)
    # What the rock feeds into a triangle raises its head above the mean of its sides.
    squares = np.sum((corners - np.roll(corners, 1, axis=1)) ** 2, axis=(1, 2))
    spreading = 144 * conductances[cracked] * _measures(corners) / squares
    excess = np.array([1, -1 / 3, -1 / 3, -1 / 3])
    local = spreading[:, None, None] * np.outer(excess, excess)
    matrix += _assembled(local, np.column_stack([cracked, sides]), size)

    load, is_fixed = np.pad(inflows, (0, len(edges))), np.pad(is_outlet, (0, len(edges)))
    ends = np.column_stack(np.divmod(edges, len(points)))
    heads = _solved(matrix, load, is_fixed, [faces, ends])
    places = _probe_places(model, points[cells])
    profiles = [np.sum((1 - 3 * hats) * heads[opposite[cell]], axis=1) for cell, hats in places]
    return Heads(load @ heads / load.sum(), np.array(profiles))


def _face_data(
    model: dict, points: np.ndarray, faces: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each face's conductance as a fracture, its inflow, and whether it is at zero head."""
    conductances, inflows = np.zeros((2, len(faces)))
    is_outlet, areas = np.zeros(len(faces), dtype=bool), _measures(points[faces])

    def covering(polygon: np.ndarray) -> np.ndarray:
        is_on = lies_on(polygon, points)[faces].all(axis=1)
        area = np.linalg.norm(np.cross(polygon, np.roll(polygon, 1, axis=0)).sum(axis=0)) / 2
        if not np.isclose(areas[is_on].sum(), area, rtol=1e-8):
            raise ValueError(f"the mesh does not follow {polygon.tolist()}")
        return is_on

    for each in model["fractures"]:
        conductances[covering(np.array(each["points"]))] += each["aperture"] * each["permeability"]
    for entry in model["boundaries"]:
        if entry.get("pressure") == 0:
            is_outlet |= covering(rectangle(entry["box"]))
        else:
            inflows += entry["inflow"] * areas * covering(rectangle(entry["box"]))
    return conductances, inflows, is_outlet


def _edge_keys(simplices: np.ndarray, nodes: int) -> np.ndarray:
    first, second = (simplices[:, end].astype(int) for end in np.triu_indices(len(simplices.T), 1))
    return np.minimum(first, second) * nodes + np.maximum(first, second)


def _measures(corners: np.ndarray) -> np.ndarray:
    spokes = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.linalg.det(spokes @ spokes.mT)) / {3: 2, 4: 6}[corners.shape[1]]


def _linear_stiffness(corners: np.ndarray, weights: np.ndarray | float) -> np.ndarray:
    """∫ weight ∇λᵢ·∇λⱼ over tetrahedra, or over triangles in space."""
    spokes, count = corners[:, 1:] - corners[:, :1], corners.shape[1]
    hats = np.vstack([-np.ones(count - 1), np.eye(count - 1)])
    products = hats @ np.linalg.inv(spokes @ spokes.mT) @ hats.T
    return (weights * _measures(corners))[:, None, None] * products


def _quadratic_table(count: int) -> np.ndarray:
    """The means of ∂φₐ/∂λᵢ ∂φ_b/∂λⱼ, as (i, j, a, b). Each derivative is linear in the λ."""
    unit = np.eye(count)
    slopes = [np.outer(hat, 4 * hat - 1) for hat in unit]
    slopes += [4 * (np.outer(a, b) + np.outer(b, a)) for a, b in combinations(unit, 2)]
    return np.einsum("aik,kl,bjl->ijab", slopes, (1 + unit) / (count * (count + 1)), slopes)


def _assembled(local: np.ndarray, unknowns: np.ndarray, size: int) -> sparse.csr_array:
    unknowns, count = unknowns.astype(np.int32), unknowns.shape[1]
    places = np.repeat(unknowns, count, axis=1).ravel(), np.tile(unknowns, count).ravel()
    return sparse.csr_array((local.ravel(), places), shape=(size, size))


def _solved(
    matrix: sparse.csr_array, load: np.ndarray, is_fixed: np.ndarray, sites: list[np.ndarray]
) -> np.ndarray:
    """The unknowns lie at the centres of `sites`, so linear elements make a coarse level."""
    nodes, free = 1 + max(each.max() for each in sites), np.flatnonzero(~is_fixed)
    means = []
    for each in sites:
        starts = np.arange(0, each.size + 1, each.shape[1], dtype=np.int32)
        rows = np.full(each.size, 1 / each.shape[1]), each.ravel().astype(np.int32), starts
        means.append(sparse.csr_array(rows, shape=(len(each), nodes)))
    spread = sparse.vstack(means, format="csr")
    spread = spread[free][:, spread.T @ is_fixed == 0]
    matrix = matrix[free][:, free]
    linear, strength = (spread.T @ (matrix @ spread)).tocsr(), ("symmetric", {"theta": 0.05})
    coarse = pyamg.smoothed_aggregation_solver(linear, strength=strength).aspreconditioner()

    def cycle(residual: np.ndarray) -> np.ndarray:
        change = np.zeros(len(free))
        gauss_seidel(matrix, change, residual, sweep="forward")
        change += spread @ (coarse @ (spread.T @ (residual - matrix @ change)))
        gauss_seidel(matrix, change, residual, sweep="backward")
        return change

    heads, guess = np.zeros(len(load)), LinearOperator(matrix.shape, cycle, dtype=float)
    heads[free], failure = cg(matrix, load[free], rtol=1e-6, maxiter=2000, M=guess)
    if failure:
        raise RuntimeError("conjugate gradients did not converge")
    return heads


def _probe_places(model: dict, corners: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each probe, the cells of its samples, and their barycentric coordinates."""
    tree, places, rows = KDTree(corners.mean(axis=1)), [], np.arange(_SAMPLES)
    for probe in model["probes"]:
        start, end = np.array(probe["points"])
        samples = start + np.outer((rows + 0.5) / _SAMPLES, end - start)
        near = tree.query(samples, 300)[1]
        spokes = corners[near, 1:] - corners[near, :1]
        hats = np.linalg.solve(spokes.mT, (samples[:, None] - corners[near, 0])[..., None])[..., 0]
        hats = np.concatenate([1 - hats.sum(axis=2, keepdims=True), hats], axis=2)
        best = hats.min(axis=2).argmax(axis=1)
        if hats[rows, best].min() < -1e-9:
            raise ValueError(f"no cell holds a sample of {probe}")
        places.append((near[rows, best], hats[rows, best]))
    return places
