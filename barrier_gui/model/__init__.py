"""The immutable, validated description of a problem."""

from barrier_gui.model.errors import (
    ModelError,
    Notice,
    PartRef,
    SolveError,
    format_point,
    format_share,
)
from barrier_gui.model.parts import (
    MESH_KINDS,
    SIDES,
    Background,
    Boundary,
    Feature,
    MeshSettings,
    Particle,
    Probe,
    Source,
    Well,
    Zone,
)
from barrier_gui.model.problem import COLLECTIONS, METHODS, Model
from barrier_gui.model.regions import Box, Polygon, Region
from barrier_gui.model.units import Quantities, Unit, Units
from barrier_gui.model.values import Permeability, Point, Points

__all__ = [
    "COLLECTIONS",
    "MESH_KINDS",
    "METHODS",
    "SIDES",
    "Background",
    "Boundary",
    "Box",
    "Feature",
    "MeshSettings",
    "Model",
    "ModelError",
    "Notice",
    "PartRef",
    "Particle",
    "Permeability",
    "Point",
    "Points",
    "Polygon",
    "Probe",
    "Quantities",
    "Region",
    "SolveError",
    "Source",
    "Unit",
    "Units",
    "Well",
    "Zone",
    "format_point",
    "format_share",
]
