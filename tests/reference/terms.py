"""The terms of the weak form, one function for each kind of physics.

A stiffness term is a pair: the unknowns of each element, and its matrix. A load is a vector.
All include the cubic bubbles.
"""

import numpy as np
from skfem.quadrature import get_quadrature_line, get_quadrature_tri

from .space import shape_functions


def _unit_triangle():
    points, weights = get_quadrature_tri(4)
    values, gradients = shape_functions(points)
    hats = np.array([1 - points[0] - points[1], *points])
    stiffness = np.einsum("iaq,jbq,q->abij", gradients, gradients, 2 * weights)
    return stiffness.reshape(4, 100), (2 * weights * hats) @ values.T


def _unit_edge():
    points, weights = get_quadrature_line(6)
    values, gradients = shape_functions(np.vstack([points, 0 * points]))
    values, slopes = values[[0, 1, 3, 6]], gradients[[0, 1, 3, 6], 0]
    return (weights * slopes) @ slopes.T, (weights * values) @ values.T, values @ weights


_STIFFNESS, _HAT_LOADS = _unit_triangle()
_EDGE_STIFFNESS, _EDGE_MASS, _EDGE_LOAD = _unit_edge()


def rock(space):
    """∫ ∇v·T∇p, with T the transmissivity."""
    mesh, inverse = space.mesh, space.inverse_jacobians
    metric = inverse @ mesh.layout.transmissivity[mesh.face] @ inverse.transpose(0, 2, 1)
    matrices = (mesh.areas[:, None] * metric.reshape(-1, 4)) @ _STIFFNESS
    return space.unknowns, matrices.reshape(-1, 10, 10)


def barriers(space):
    """∫ [v][p]/R along barriers."""
    on = space.fans.on_barrier
    leakance = space.lengths[on] / space.mesh.layout.resistance[space.mesh.segment[on]]
    jumps = np.kron([[1, -1], [-1, 1]], _EDGE_MASS)
    return np.hstack([space.left[on], space.right[on]]), leakance[:, None, None] * jumps


def fractures(space):
    """∫ C v'p' along fractures, half on each side. Only on a barrier do the two sides differ."""
    conductance = space.mesh.layout.conductance[space.mesh.segment]
    on = conductance > 0
    halves = np.tile(conductance[on] / space.lengths[on] / 2, 2)
    return np.vstack([space.left[on], space.right[on]]), halves[:, None, None] * _EDGE_STIFFNESS


def area_load(space, density):
    """∫ f v, with f linear in each triangle and given at its corners."""
    loads = (space.mesh.areas[:, None] * density) @ _HAT_LOADS
    return np.bincount(space.unknowns.ravel(), loads.ravel(), space.enlarged_size)


def sources(space):
    recharge = space.mesh.layout.recharge.sum(axis=1)[space.mesh.face]
    return area_load(space, np.outer(recharge, np.ones(3)))


def screen_load(space, entry):
    """A unit flow spread evenly round a well. As a functional, it is the mean at its radius."""
    on = space.mesh.layout.entry[space.mesh.segment] == entry
    loads = np.outer(space.lengths[on] / space.lengths[on].sum(), _EDGE_LOAD)
    return np.bincount(space.left[on].ravel(), loads.ravel(), space.enlarged_size)


def wells(space):
    load = np.zeros(space.enlarged_size)
    for well in space.mesh.layout.wells:
        if well.rate and well.entry is None:
            copies = np.flatnonzero(space.fans.vertex == well.node)
            load[copies] += well.rate / len(copies)
        elif well.rate:
            load += well.rate * screen_load(space, well.entry)
    return load


# These only move water about: a constant pressure gives no flow. `System` relies on that.
CONDUCTION = (rock, barriers, fractures)
LOADS = (sources, wells)
