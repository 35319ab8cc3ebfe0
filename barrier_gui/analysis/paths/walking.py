"""Moves many particles at once through the balanced flows, a cell at a time. Points are local.

The velocity in a cell is the linear one that has the balanced flows F through its faces (Raviart
and Thomas's lowest order). In barycentric coordinates λ a particle then moves in a straight line,

    dλ/dτ = λ ΣF − F,    t = d·V·τ,

where V is the cell's pore volume. So each cell is crossed in one exact step, and paths neither
merge nor meet a wall. A sink W in the cell leaves the share exp(−d·W·τ) of a particle's water.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from barrier_gui.analysis.paths.cell_gains import NONE
from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.analysis.paths.pore_space import pore_volumes
from barrier_gui.cutting.facets import distances_to
from barrier_gui.layers import solid_of
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import Model
from barrier_gui.runtime import Monitor

_MOST_VISITS = 5  # to one cell; more is an eddy of rounding errors in still water
_INSET = 1e-6  # of a cell: keeps particles off its corners, and paths off the barriers


class Stop(IntEnum):
    """Why a particle went no further."""

    NOT_YET = 0
    WELL = auto()
    EXCHANGE = auto()
    RECHARGE = auto()
    BOUNDARY = auto()
    SEAL = auto()
    STALLED = auto()
    TIME = auto()


class Limits(NamedTuple):
    """A particle stops when rivers and leakage, or the sources, leave only this share of its water,
    or when it has passed `time`."""

    exchange: float
    recharge: float
    time: float = np.inf


class Starts(NamedTuple):
    """Particles by their cells, their barycentric weights there, and their points."""

    cell: np.ndarray
    weights: np.ndarray
    point: np.ndarray
    is_in_fracture: np.ndarray


class Trail(NamedTuple):
    """A row for each step: its cell, and the point, time and face (or NONE) at which it ends.

    `losses` (steps, 2) are −log of the shares that rivers and leakage, and the sources, have left.
    """

    cells: np.ndarray
    points: np.ndarray
    times: np.ndarray
    faces: np.ndarray
    losses: np.ndarray
    stop: Stop


@dataclass
class _Particles:
    number: np.ndarray
    cell: np.ndarray
    weights: np.ndarray
    point: np.ndarray
    time: np.ndarray
    losses: np.ndarray
    is_in_fracture: np.ndarray
    landmark: np.ndarray
    visits: np.ndarray

    def only(self, chosen: np.ndarray) -> "_Particles":
        return _Particles(*(column[chosen] for column in vars(self).values()))


class Walker:
    """`way` is 1 with the flow, and -1 against it. Without a porosity, times mean nothing."""

    def __init__(self, model: Model, flows: FaceFlows, way: int, monitor: Monitor) -> None:
        self.flows, self._way, self._monitor = flows, way, monitor
        self.sinks, self._mesh = flows.gains.sinks(way), flows.stairs.mesh
        self.volumes = pore_volumes(model, flows) if model.porosity else 0 * flows.saturation
        self._rates = model.dimension * np.column_stack([self.sinks.exchange, self.sinks.recharge])
        self._extent = solid_of(model).bounds.extent
        apertures = np.array([each.aperture for each in model.fractures])
        self._half_widths = apertures[flows.fractures.owners] / 2 + model.snap_distance

    def time_in_well_cell(self, cells: np.ndarray) -> np.ndarray:
        """From the faces of a well's cell to the well: the mean for all the water that enters."""
        passing = np.maximum(-self._way * self.flows.outflows[cells], 0).sum(axis=1)
        passing = np.maximum(passing, np.abs(self.flows.gains.total[cells]))
        return np.divide(self.volumes[cells], passing, out=0 * passing, where=passing > 0)

    def start_at(self, point: np.ndarray) -> Starts | None:
        """One particle, or None outside the domain. One on a fracture starts in its water."""
        flows, stairs = self.flows, self.flows.stairs
        if (home := stairs.locate(point)) is None:
            return None
        (cell, weights), is_in_fracture = home, False
        if np.any(distances_to(flows.fractures, point) <= self._half_widths):
            around = np.setdiff1d(stairs.cells_on_side(np.array([cell]), point[None]), [NONE])
            is_exit = self._way * flows.outflows[around] > 0
            row, side = np.nonzero(is_exit & (flows.fracture[stairs.face[around]] >= 0))
            if is_in_fracture := len(row) > 0:
                middles = (1 - np.eye(len(weights))[side]) / len(point)
                nearest = lengths(self._position(around[row], middles) - point).argmin()
                cell, weights = around[row[nearest]], middles[nearest]
        return Starts(np.array([cell]), weights[None], point[None], np.array([is_in_fracture]))

    def walk(self, batches: Sequence[Starts], limits: Limits) -> list[Trail]:
        """A trail for each particle, in order."""
        cells, weights, points, is_in_fracture = map(np.concatenate, zip(*batches, strict=True))
        zeros = np.zeros(len(cells))
        moving = _Particles(
            number=np.arange(len(cells)),
            cell=cells,
            weights=weights,
            point=points,
            time=zeros,
            losses=np.zeros((len(cells), 2)),
            is_in_fracture=is_in_fracture,
            landmark=cells,
            visits=zeros,
        )
        rows, stops = [], np.zeros(len(cells), dtype=int)
        for step in count(1):
            self._monitor.check()
            cell = moving.cell
            face, stop = self._step(moving, limits)
            rows.append((moving.number, cell, moving.point, moving.time, face, moving.losses))
            moving.visits = moving.visits + (moving.cell == moving.landmark)
            stop[(stop == Stop.NOT_YET) & (moving.visits >= _MOST_VISITS)] = Stop.STALLED
            if step.bit_count() == 1:  # Brent's search for a cycle
                moving.landmark, moving.visits = moving.cell, 0 * moving.visits
            if stop.any():
                stops[moving.number], moving = stop, moving.only(stop == Stop.NOT_YET)
            if len(moving.number) == 0:
                break
        number, *columns = (np.concatenate(column) for column in zip(*rows, strict=True))
        order, ends = np.argsort(number, kind="stable"), np.cumsum(np.bincount(number))[:-1]
        runs = zip(*(np.split(column[order], ends) for column in columns), stops, strict=True)
        return [
            Trail(cell, points, np.maximum.accumulate(times.clip(min=0)), face, losses, Stop(stop))
            for cell, points, times, face, losses, stop in runs
        ]

    def _step(self, moving: _Particles, limits: Limits) -> tuple[np.ndarray, np.ndarray]:
        """Moves each across its cell. Returns the face that it reached, and its `Stop`."""
        flows, mesh, cell = self.flows, self._mesh, moving.cell
        weights = (moving.weights + _INSET) / (moving.weights + _INSET).sum(axis=1, keepdims=True)
        outflows, rates = self._way * flows.outflows[cell], self._rates[cell]
        total = outflows.sum(axis=1)
        heading = weights * total[:, None] - outflows
        with np.errstate(all="ignore"):
            reaches = np.where((outflows > 0) & (heading < 0), -weights / heading, np.inf)
            side, reach = reaches.argmin(axis=1), reaches.min(axis=1)
            growth = np.maximum(total * reach, -1)
            tau = np.where(np.abs(growth) > 1e-9, np.log1p(growth) / total, reach)
            tau[np.isinf(reach)] = np.inf
            allowed = -np.log([limits.exchange, limits.recharge]) - moving.losses
            spent = np.where(rates > 0, allowed / rates, np.inf)
        face = flows.stairs.face[cell, side]
        stop = np.select(
            [
                # A well takes the particle if it takes most of the water that goes the same way.
                (self.sinks.well[cell] != NONE) & (np.isinf(reach) | (growth < -0.5)),
                spent[:, 0] < np.minimum(tau, spent[:, 1]),
                spent[:, 1] < tau,
                np.isinf(tau),
                flows.sealed_by[face] >= 0,
                flows.stairs.beyond[face] < 0,
            ],
            [Stop.WELL, Stop.EXCHANGE, Stop.RECHARGE, Stop.STALLED, Stop.SEAL, Stop.BOUNDARY],
        )
        is_held = (stop == Stop.WELL) | (stop == Stop.STALLED)
        tau = np.where(is_held, 0, np.minimum(tau, spent.min(axis=1)))
        face = np.where(is_held | (stop == Stop.EXCHANGE) | (stop == Stop.RECHARGE), NONE, face)
        reach = np.where(face == NONE, tau * exprel(total * tau), reach)
        weights = np.maximum(weights + reach[:, None] * heading, 0)

        point, time = self._position(cell, weights), mesh.dimension * self.volumes[cell] * tau
        is_in_fracture = (face != NONE) & (flows.fracture[face] >= 0)
        if is_in_fracture.any():
            self._follow_fractures(moving, np.flatnonzero(is_in_fracture), face, point, time)
        if len(pumped := np.flatnonzero(stop == Stop.WELL)):
            axes = 2 if mesh.prisms else mesh.dimension  # a screen takes water at any depth
            wells = flows.gains.wells.points[self.sinks.well[cell[pumped]]] - mesh.origin
            point[pumped, :axes] = wells[:, :axes]
            time[pumped] = self.time_in_well_cell(cell[pumped])
        moving.point, moving.is_in_fracture = point, is_in_fracture
        moving.time, moving.losses = moving.time + time, moving.losses + rates * tau[:, None]
        moving.cell = mesh.neighbours[cell, side]
        is_same_node = mesh.cells[moving.cell][:, :, None] == mesh.cells[cell][:, None]
        moving.weights = np.einsum("nij,nj->ni", is_same_node, weights)
        stop[(stop == Stop.NOT_YET) & (moving.time > limits.time)] = Stop.TIME
        return face, stop

    def _position(self, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
        stairs = self.flows.stairs
        point = np.einsum("nv,nvd->nd", weights, stairs.points[self._mesh.cells[cells]])
        return np.asarray(point + _INSET * (stairs.centres[cells] - point))

    def _follow_fractures(
        self,
        moving: _Particles,
        rows: np.ndarray,
        face: np.ndarray,
        point: np.ndarray,
        time: np.ndarray,
    ) -> None:
        """Water that a fracture carries through a face is drawn in it, and moves at its speed."""
        flows = self.flows
        inner = rows[flows.stairs.beyond[face[rows]] >= 0]
        facet = flows.fracture[face[inner]]
        normal, corner = flows.fractures.normals[facet], flows.fractures.corners[facet, 0]
        height = np.sum((point[inner] - corner) * normal, axis=1, keepdims=True)
        point[inner] = np.clip(point[inner] - height * normal, 0, self._extent)
        velocity = self._way * flows.fracture_velocity[face[rows]]
        square = np.sum(velocity**2, axis=1)
        # With its sign, since the faces round a node lead back and forth along the fracture.
        onward = np.sum((point[rows] - moving.point[rows]) * velocity, axis=1)
        is_carried = moving.is_in_fracture[rows] & (square > 0)
        time[rows[is_carried]] = onward[is_carried] / square[is_carried]
