"""Small problems with known answers, shared by the numerical tests."""

import numpy as np

from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model

LEFT_TO_RIGHT = (Boundary(side="left", pressure=1), Boundary(side="right", pressure=0))


def barrier(*points, resistance=1.0, **more):
    return Feature(points, aperture=1e-4, permeability=1e-4 / resistance, **more)


def fracture(*points, conductance=1.0):
    return Feature(points, aperture=1e-4, permeability=conductance / 1e-4)


def unit_model(dimension=2, size=None, kind="unstructured", seed=0, refine=0, **parts):
    """The unit square or cube, with pressure 1 on the left and 0 on the right."""
    size = size or {2: 0.02, 3: 0.1}[dimension]
    parts.setdefault("boundaries", LEFT_TO_RIGHT)
    parts.setdefault("domain", Box((0,) * dimension, (1,) * dimension))
    return Model(mesh=MeshSettings(size, kind, seed, refine), **parts)


def wall(dimension, x=0.5, low=0.0, high=1.0, resistance=1.0):
    """A barrier across the flow, from y = low to y = high."""
    return upright(dimension, (x, low), (x, high), resistance=resistance)


def upright(dimension, start, end, resistance=1.0):
    """A segment in plan; in 3D, the rectangle over it from bottom to top."""
    if dimension == 2:
        return barrier(start, end, resistance=resistance)
    return barrier((*start, 0), (*end, 0), (*end, 1), (*start, 1), resistance=resistance)


def total_flow(solution):
    return solution.outflow[1]


def notices_of(solution, kind):
    return [notice for notice in solution.notices if notice.kind == kind]


def scattered_points(dimension, count=300):
    return np.random.default_rng(99).random((count, dimension))


def random_network(dimension, seed, snapped, resistance=None, count=None):
    """Polylines or parallelograms. Snapped ones meet nodes, edges, the walls and each other."""
    random = np.random.default_rng(seed)
    features = []
    for _ in range(count or {2: 10, 3: 5}[dimension]):
        points = random.uniform(-0.1, 1.1, (3, dimension))
        if snapped:
            points = np.round(points * 4) / 4
        if dimension == 3:
            points = np.vstack([points, points[0] + points[2] - points[1]])
        own = resistance or 10 ** random.uniform(-2, 3)
        features.append(barrier(*points.tolist(), resistance=own))
    return tuple(features)


def sphere(radius=0.3, resistance=1.0, rings=7, jitter=0.0):
    """A closed triangulated surface about the cube's centre."""
    from scipy.spatial import ConvexHull

    count = 2 * rings**2
    heights = 1 - (2 * np.arange(count) + 1) / count
    angles = np.arange(count) * np.pi * (3 - 5**0.5)
    across = np.sqrt(1 - heights**2)
    points = np.column_stack([across * np.cos(angles), across * np.sin(angles), heights])
    triangles = ConvexHull(points).simplices
    points = 0.5 + radius * points
    if jitter:  # every triangle gets corners of its own, as in a rounded STL file
        points = points[triangles].reshape(-1, 3)
        points += np.random.default_rng(0).uniform(-jitter, jitter, points.shape)
        triangles = np.arange(len(points)).reshape(-1, 3)
    return barrier(*points.tolist(), resistance=resistance, triangles=triangles.tolist())
