"""The immutable, validated description of a problem."""

from barrier_gui.model.display import Display
from barrier_gui.model.errors import (
    ModelError,
    Notice,
    PartRef,
    SolveError,
    format_point,
    format_share,
)
from barrier_gui.model.kind import DerivedValue, Kind
from barrier_gui.model.kinds import (
    FEATURES,
    KINDS,
    SCHEDULED,
    Boundary,
    Feature,
    Leakage,
    Observation,
    Particle,
    Probe,
    River,
    Source,
    Uplift,
    Well,
    Zone,
    collections_of,
)
from barrier_gui.model.layers import Extent, Layer
from barrier_gui.model.parts import SIDES, Location, Part, TriangulatedSurface, Value
from barrier_gui.model.problem import METHODS, Model
from barrier_gui.model.raster import Raster
from barrier_gui.model.regions import Box, Polygon, Region
from barrier_gui.model.series import Timing
from barrier_gui.model.settings import MESH_KINDS, Aquifer, Background, MeshSettings
from barrier_gui.model.uncertain import Uncertain
from barrier_gui.model.units import Quantities, Unit, Units
from barrier_gui.model.values import Permeability, Point, Points

__all__ = [
    "FEATURES",
    "KINDS",
    "MESH_KINDS",
    "METHODS",
    "SCHEDULED",
    "SIDES",
    "Aquifer",
    "Background",
    "Boundary",
    "Box",
    "DerivedValue",
    "Display",
    "Extent",
    "Feature",
    "Kind",
    "Layer",
    "Leakage",
    "Location",
    "MeshSettings",
    "Model",
    "ModelError",
    "Notice",
    "Observation",
    "Part",
    "PartRef",
    "Particle",
    "Permeability",
    "Point",
    "Points",
    "Polygon",
    "Probe",
    "Quantities",
    "Raster",
    "Region",
    "River",
    "SolveError",
    "Source",
    "Timing",
    "TriangulatedSurface",
    "Uncertain",
    "Unit",
    "Units",
    "Uplift",
    "Value",
    "Well",
    "Zone",
    "collections_of",
    "format_point",
    "format_share",
]
