"""Finds the places that leave a model without a finite answer, or without a defined one."""

import numpy as np
import shapely

from .fitted_mesh import FittedMesh
from .layout import lay_out
from .noding import components
from .space import Fans


def ill_posed_places(document):
    """World points (n, 2) at which the answer is unbounded, or turns on a rounding error."""
    # A screen's own corners would count as near misses.
    centres = [{"point": well["point"], "rate": 0} for well in document.get("wells", [])]
    layout = lay_out(document | {"wells": centres})
    places = [_doubtful_gaps(layout), _wells_on_lines(layout), _tips_on_fractures(layout)]
    return layout.frame.world(layout.points[np.concatenate([*places, _point_contacts(layout)])])


def _doubtful_gaps(layout):
    """Points that miss a line by more than a rounding error, and under three snap distances."""
    lines = shapely.linestrings(layout.points[layout.segments])
    points = shapely.points(layout.points)
    point, line = shapely.STRtree(lines).query(points, "dwithin", distance=3 * layout.snap)
    missing = point[np.all(layout.segments[line] != point[:, None], axis=1)]
    bridges = layout.segments[shapely.length(lines) < 3 * layout.snap]
    return np.concatenate([missing, bridges.ravel()])


def _wells_on_lines(layout):
    return layout.well_nodes[layout.degree(slice(None))[layout.well_nodes] > 0]


def _tips_on_fractures(layout):
    """A barrier that ends on a fracture cuts it if it is longer by any amount at all."""
    barrier, fracture = layout.resistance > 0, layout.conductance > 0
    tip = layout.degree(barrier) == 1
    return np.flatnonzero(tip & (layout.degree(fracture & ~barrier) > 1))


def _point_contacts(layout):
    """Points where two conductors touch and poorer ones lie between, as on a chessboard.

    The flow through such a point changes with the logarithm of any gap there. The conductors are
    zones, fractures and pressure boundaries; only the last two truly join at a point.
    """
    mesh = FittedMesh.of(layout)
    fans = Fans(mesh)
    count = len(fans.of_corner)
    strength = np.repeat(np.linalg.det(layout.transmissivity)[mesh.face], 3)
    fixed, fracture = layout.has_pressure[mesh.segment], layout.conductance[mesh.segment] > 0

    def corners_on(edges):
        return fans.corners(np.concatenate([fans.left[edges], fans.right[edges]])).ravel()

    # All the corners beside a conducting line of one fan make one peak of infinite strength.
    on_line = corners_on(fixed | fracture)
    strength = np.append(strength, np.full(len(fans.vertex), np.inf))
    first = np.concatenate([fans.neighbours[0], on_line])
    second = np.concatenate([fans.neighbours[1], count + fans.of_corner[on_line]])
    level = strength[first] == strength[second]
    plateau = components(len(strength), first[level], second[level])
    lower = np.where(strength[first] < strength[second], first, second)[~level]
    members = np.concatenate([np.arange(count), second])
    peaks = members[~np.isin(plateau[members], plateau[lower])]
    peaks = peaks[np.unique(plateau[peaks], return_index=True)[1]]
    fan = np.concatenate([fans.of_corner, np.arange(len(fans.vertex))])
    faulty = np.bincount(fan[peaks], minlength=len(fans.vertex)) > 1

    # Two pressures that meet pass an unbounded flow. Two entries cannot share a fracture's flow.
    entries = np.zeros((len(fans.vertex), len(layout.entries)), bool)
    entries[fan[corners_on(fixed)], np.tile(layout.entry[mesh.segment][fixed].repeat(2), 2)] = True
    for shared in np.flatnonzero(entries.sum(axis=1) > 1):
        point, meeting = mesh.vertices[fans.vertex[shared]], np.flatnonzero(entries[shared])
        unequal = np.ptp([layout.entries[each].pressure.at(point) for each in meeting]) > 0
        faulty[shared] |= unequal or shared in fan[corners_on(fracture)]
    return fans.vertex[faulty]


def wells_not_small(layout):
    """Those whose radius is not small beside the leakage factor, or the distance to another part.

    The head at such a well depends on what is taken to happen inside it.
    """
    lines = shapely.linestrings(layout.points[layout.segments])
    found = []
    for well in layout.wells:
        if well.entry is not None:
            centre, own = shapely.Point(layout.points[well.node]), layout.entry == well.entry
            others = shapely.points(layout.points[np.setdiff1d(layout.well_nodes, well.node)])
            clearance = shapely.distance(centre, [*lines[~own], *others]).min()
            face = shapely.distance(centre, shapely.points(layout.face_points)).argmin()
            radius = shapely.distance(centre, lines[own]).min()
            if clearance < 10 * radius or layout.leakage_factors[face] < 30 * radius:
                found.append(well)
    return found


def has_river_just_outside(layout):
    """Whether a river follows the outline a rounding error outside it, and so may count or not."""
    domain = layout.domain.buffer(1e-9)
    for reach in (reach for river in layout.rivers for reach in river):
        meshed = shapely.length(shapely.linestrings(layout.points[layout.segments])[reach.segments])
        if meshed.sum() > (shapely.LineString(reach.stage.line) & domain).length + layout.snap:
            return True
    return False
