"""Plan models in metres of head and in days, for the tests of aquifers."""

import numpy as np

from barrier_gui.darcy import readings
from barrier_gui.model import Box, Feature, MeshSettings, Model, Observation, Polygon, Units

HEAD, DAY = 9806.65, 86400.0
WAYS = {"condensed": {}, "enriched": {"method": "enriched"}, "accurate": {"tolerance": 0.005}}


def permeability(conductivity):
    return conductivity / DAY * 1e-3 / HEAD


def days(resistance):
    return resistance * DAY * HEAD


def site(domain=None, conductivity=10.0, size=None, seed=0, kind="unstructured", **parts):
    """1000 m by 400 m and 20 m thick, unless told otherwise."""
    parts = {"thickness": 20, "permeability": permeability(conductivity)} | parts
    return Model(
        domain or Box((0, 0), (1000, 400)),
        viscosity=1e-3,
        units=Units("head", time="d"),
        mesh=MeshSettings(size, kind, seed),
        **parts,
    )


def island(radius, corners=200):
    """A polygon with the area of this circle."""
    turns = 2 * np.pi * np.arange(corners) / corners
    radius *= (turns[1] / np.sin(turns[1])) ** 0.5
    return Polygon(radius * np.column_stack([np.cos(turns), np.sin(turns)]))


def fault(*points, resistance):
    """`resistance` is in days."""
    return Feature(points, 1.0, permeability(1 / resistance))


def heads(solution, points):
    return solution.sample(points).recovered / HEAD


def observed(*points):
    return [Observation(point) for point in points]


def observed_heads(solution):
    return np.array([each.recovered for each in readings(solution)]) / HEAD


def inflows(solution, collection):
    """In m³/d."""
    return [term.net_inflow * DAY for term in solution.budget.of(collection)]
