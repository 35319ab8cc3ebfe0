"""Where to release particles so that each stands for as much water as the next."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.contours import is_still
from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.analysis.paths.prepared import balanced_flows
from barrier_gui.model import Point
from barrier_gui.runtime import Monitor

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_PLACES_PER_FACE = 32  # an inlet may have fewer faces than there are particles
_ROWS = 16


def inflow_points(solution: Solution, count: int, monitor: Monitor | None = None) -> list[Point]:
    """World points that share equally all the water that enters the model."""
    if is_still(solution):
        return []
    flows, mesh = balanced_flows(solution, monitor or Monitor()), solution.mesh
    stairs, gains = flows.stairs, flows.gains
    inlets = np.flatnonzero((stairs.beyond < 0) & (flows.flow < 0))
    groups = [
        _on_faces(flows, faces, -flows.flow[faces], mesh.points.max(axis=0) / 2)
        for faces in (inlets[flows.entry[inlets] == e] for e in np.unique(flows.entry[inlets]))
    ]
    for well, cell, rate in zip(
        gains.wells.points, gains.well_cells, gains.wells.rates, strict=True
    ):
        leaving = np.maximum(flows.outflows[cell], 0)
        if rate > 0 and cell >= 0 and leaving.any():
            shares = rate / solution.model.thickness * leaving / leaving.sum()
            groups.append(_on_faces(flows, stairs.face[cell], shares, well - mesh.origin))
    groups.append((stairs.centres, np.maximum(gains.spread, 0)))
    places, rates = (np.concatenate(column) for column in zip(*groups, strict=True))
    total = np.cumsum(rates)
    chosen = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
    points = (places[chosen] + mesh.origin).tolist()
    return list(dict.fromkeys(map(tuple, points))) if total[-1] > 0 else []


def _on_faces(
    flows: FaceFlows, faces: np.ndarray, rates: np.ndarray, centre: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Places on the faces, in order round the centre (in 3D, row by row), and each one's flow."""
    dimension, along = len(centre), (np.arange(_PLACES_PER_FACE) + 0.5) / _PLACES_PER_FACE
    weights = np.column_stack([along, 1 - along])
    if dimension == 3:
        weights = np.random.default_rng(0).dirichlet(np.ones(3), _PLACES_PER_FACE)
    places = (weights @ flows.stairs.points[flows.stairs.nodes[faces]]).reshape(-1, dimension)
    x, y = (places - centre).T[:2]
    turn = np.arctan2(y + x, x - y)  # starting at a corner, so that no side is split
    rows = np.zeros(len(places))
    if dimension == 3 and np.ptp(places[:, 2]) > 0:
        rows = np.floor(_ROWS * places[:, 2] / np.ptp(places[:, 2]))
    order = np.lexsort((turn, rows))
    return places[order], np.repeat(rates / _PLACES_PER_FACE, _PLACES_PER_FACE)[order]
