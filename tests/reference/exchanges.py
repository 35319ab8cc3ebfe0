"""Flows that depend on the pressure: rivers, leakage, and boundaries that do not fix it."""

from dataclasses import dataclass

import numpy as np
from skfem.quadrature import get_quadrature_line, get_quadrature_tri

from .space import shape_functions

# More points than the polynomials need, since a floor puts a kink inside an edge.
_ALONG, _EDGE_WEIGHTS = get_quadrature_line(13)
_EDGE_SHAPES = shape_functions(np.vstack([_ALONG, 0 * _ALONG]))[0][[0, 1, 3, 6]]
_WITHIN, _TRIANGLE_WEIGHTS = get_quadrature_tri(6)
_TRIANGLE_SHAPES = shape_functions(_WITHIN)[0]


@dataclass(frozen=True)
class Quadrature:
    """Points on edges or in triangles. Values at them are (elements, points)."""

    unknowns: np.ndarray  # (elements, functions)
    shapes: np.ndarray  # (functions, points)
    weights: np.ndarray
    triangles: np.ndarray  # the one that each element belongs to
    size: int  # of the enlarged space

    @classmethod
    def on_edges(cls, space, edges):
        """The left sides of the edges and then the right, with half of the weight each."""
        weights = np.outer(np.tile(space.lengths[edges] / 2, 2), _EDGE_WEIGHTS)
        unknowns = np.vstack([space.left[edges], space.right[edges]])
        sides = np.concatenate([space.fans.left[edges], space.fans.right[edges]])
        return cls(unknowns, _EDGE_SHAPES, weights, sides // 3, space.enlarged_size)

    @classmethod
    def in_triangles(cls, space, triangles):
        weights = np.outer(2 * space.mesh.areas[triangles], _TRIANGLE_WEIGHTS)
        unknowns = space.unknowns[triangles]
        return cls(unknowns, _TRIANGLE_SHAPES, weights, triangles, space.enlarged_size)

    def sample(self, nodal):
        return np.pad(nodal, (0, self.size - len(nodal)))[self.unknowns] @ self.shapes

    def load(self, flows):
        return np.bincount(self.unknowns.ravel(), (flows @ self.shapes.T).ravel(), self.size)

    def matrices(self, conductances):
        count = len(self.shapes)
        products = (self.shapes[:, None] * self.shapes).reshape(count**2, -1)
        return self.unknowns, (conductances @ products.T).reshape(-1, count, count)


@dataclass(frozen=True)
class Exchange:
    """Per unit of weight, rate + leakance·(stage − max(p, floor)) enters by one part.

    On a boundary both act through the saturated thickness. A resistance there is a bank, with a
    water table of its own that runs from the stage to p.
    """

    kind: str
    position: int
    quadrature: Quadrature
    leakance: float | np.ndarray
    stage: float | np.ndarray
    floor: float | np.ndarray = -np.inf
    rate: float = 0.0

    def linearised(self, aquifer, pressure):
        """The inflow at each point, and by how much it falls as the potential rises."""
        thickness, weights = aquifer.thickness(pressure), self.quadrature.weights
        if self.kind != "boundaries":
            drop = self.stage - np.maximum(pressure, self.floor)
            conductance = weights * self.leakance
            return conductance * drop, conductance * (pressure >= self.floor) / thickness
        drop = aquifer.potential(self.stage) - aquifer.potential(pressure)
        # An inflow that grows with the thickness lags behind, which keeps the matrix definite.
        slope = self.leakance + max(-self.rate, 0) * aquifer.thickening(pressure) / thickness
        return weights * (self.leakance * drop + self.rate * thickness), weights * slope


def exchanges_of(space, datum):
    """One for each river, each leakage and each boundary that does not fix the pressure."""
    mesh, layout = space.mesh, space.mesh.layout
    found = []
    for position, reaches in enumerate(layout.rivers):
        edges = [np.flatnonzero(np.isin(mesh.segment, reach.segments)) for reach in reaches]
        quadrature = Quadrature.on_edges(space, np.concatenate(edges))
        along = [(reach, _points_on(mesh, on)) for reach, on in zip(reaches, edges, strict=True)]
        stage = np.vstack([reach.stage.at(points) for reach, points in along] * 2) - datum
        floor = np.vstack([reach.floor.at(points) for reach, points in along] * 2) - datum
        found.append(Exchange("rivers", position, quadrature, reaches[0].leakance, stage, floor))
    for position, cover in enumerate(layout.leakage):
        quadrature = Quadrature.in_triangles(space, np.flatnonzero(cover.faces[mesh.face]))
        found.append(Exchange("leakage", position, quadrature, cover.leakance, cover.stage - datum))
    for position, entry in enumerate(layout.entries):
        if entry.kind == "boundaries" and not entry.is_fixed:
            edges = np.flatnonzero(layout.entry[mesh.segment] == position)
            quadrature = Quadrature.on_edges(space, edges)
            stage = 0.0
            if entry.pressure:
                stage = np.vstack([entry.pressure.at(_points_on(mesh, edges))] * 2) - datum
            found.append(
                Exchange(entry.kind, position, quadrature, entry.leakance, stage, rate=entry.inflow)
            )
    return found


def _points_on(mesh, edges):
    start, end = mesh.vertices[mesh.edges[edges].T]
    return start[:, None] + _ALONG.T * (end - start)[:, None]
