"""Decides how fine the mesh must be, and where."""

import numpy as np

from .fitted_mesh import FittedMesh

_FIRST_TRIANGLES = 400


def first_mesh(layout):
    """A mesh that is already fine wherever the error indicator could overlook an error."""
    largest = layout.domain.area / _FIRST_TRIANGLES
    mesh = FittedMesh.of(layout, largest)
    at_points = _areas_at_leaky_contacts(mesh)

    # Water may enter by one short stretch of a boundary and leave by the rest.
    fixed = layout.has_pressure
    exchanging = fixed | layout.has_river
    beside_water = np.isin(mesh.triangles, mesh.edges[exchanging[mesh.segment]]).any(axis=1)
    singular = (layout.degree(layout.resistance > 0) == 1) | (layout.degree(fixed) > 0)
    singular |= layout.degree(layout.conductance > 0) == 1
    singular |= layout.degree(layout.has_river) == 1
    singular[layout.well_nodes] = True
    graded = np.where(singular, mesh.around_points(mesh.areas, np.minimum, np.inf) / 16, np.inf)
    return mesh.refined(np.where(beside_water, largest / 4, np.inf), np.minimum(at_points, graded))


def _areas_at_leaky_contacts(mesh):
    """Where a barrier meets a fracture, river or zone, edges must be as short as its length kR.

    An edge of length h passes h/R between the conductors on its two sides, though the rock between
    them may pass far less. The jump is then too small for the indicator to notice.
    """
    layout = mesh.layout
    rock = np.linalg.eigvalsh(layout.transmissivity)[mesh.face, 0]
    least = mesh.around_points(rock, np.minimum, np.inf)
    contact = mesh.around_points(rock, np.maximum, 0) > 10 * least
    contact |= layout.degree((layout.conductance > 0) | layout.has_river) > 0
    resistance, barrier = np.full(len(layout.points), np.inf), layout.resistance > 0
    np.minimum.at(resistance, layout.segments[barrier], layout.resistance[barrier, None])
    return np.where(contact, (least * resistance) ** 2, np.inf)


def next_mesh(mesh, indicators, reduction):
    """A mesh that should have `reduction` times the error, spread evenly over its triangles."""
    # Where the pressure is smooth, each of n pieces of a triangle keeps 1/n³ of its error.
    shares = indicators / max(indicators.max(), 1e-300)
    for threshold in 0.5 ** np.arange(1, 60):
        pieces = np.maximum(np.cbrt(shares / threshold), 1)
        if np.sum(shares / pieces**2) <= reduction * shares.sum():
            break
    # At a tip it falls only in proportion to the size, and any point of the layout may be one.
    shrink = np.clip(mesh.around_points(shares, np.maximum, 0) / threshold, 1, 2000) ** 1.2
    at_points = mesh.around_points(mesh.areas, np.minimum, np.inf) / shrink
    return mesh.refined(
        mesh.areas / np.where(pieces > 1.2, np.minimum(pieces, 8), 1),
        np.where(shrink > 2, at_points, np.inf),
    )
