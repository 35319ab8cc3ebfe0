"""What a picture is to show."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.quick_error import QuickError
from barrier_gui.model import Model, Point

FIELDS = {
    "accurate": "Accurate answer",
    "both": "p_h and p̂_h",
    "continuous": "Continuous p_h",
    "recovered": "Recovered p̂_h",
    "difference": "Difference p̂_h − p_h",
    "error": "Error of p̂_h",
    "speed": "Speed",
    "drawdown": "Drawdown",
    "thickness": "Saturated thickness",
}
# These follow from the pressure of either answer, and are also plotted along the probes.
DERIVED_FIELDS = ("drawdown", "thickness")
INSIDE_VIEWS = {
    "surface": "Surface",
    "slice": "Slice",
    "three slices": "Three slices",
    "cutaway": "Cut-away",
    "layer": "Map of a layer",
    "section": "Section",
    "jumps": "Barrier jumps",
}
_WAFER, _DRAWN_HEIGHT = 0.1, 0.3  # heights, over the longest side
AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def offered_fields(model: Model) -> list[str]:
    """Those of `FIELDS` that mean something for this model."""
    lacks = {"drawdown": not (model.wells or model.time), "thickness": model.aquifer is None}
    return [name for name in FIELDS if not lacks.get(name)]


def exaggeration_for(extent: np.ndarray) -> float:
    """1, unless that would draw a wafer; then a round number."""
    share = extent[2] / extent.max()
    if not 0 < share < _WAFER:
        return 1.0
    wanted = _DRAWN_HEIGHT / share
    power = 10.0 ** math.floor(math.log10(wanted))
    return power * max(step for step in (1, 1.5, 2, 3, 5, 7.5) if step * power <= wanted * 1.001)


def offered_inside_views(model: Model) -> list[str]:
    return [name for name in INSIDE_VIEWS if name != "layer" or model.layers]


class Plane(NamedTuple):
    """In local coordinates. The unit `normal` points at the side that a cut-away removes."""

    point: Point
    normal: Point

    def heights(self, points: np.ndarray) -> np.ndarray:
        return np.einsum("...d,d->...", points, self.normal) - np.dot(self.point, self.normal)

    def facing(self, direction: np.ndarray) -> "Plane":
        if np.dot(self.normal, direction) >= 0:
            return self
        return Plane(self.point, tuple(-x for x in self.normal))


@dataclass(frozen=True)
class ViewOptions:
    """`height` is for 2D; those from `inside` to `exaggeration` are for 3D.

    `layer` is the one that is mapped, and `probe` the one that a section follows, both from 0.
    The vertical `exaggeration` is automatic if None.
    `window` is the local rectangle in sight, in which a huge 2D field is drawn more finely.
    The field "error" maps `quick_error`, which must be that of the solution that is drawn.
    With `is_map`, the picture is one for the canvas to paint beneath the parts.
    """

    field: str = "both"
    height: bool = False
    edges: bool = False
    contours: bool = True
    features: bool = True
    arrows: bool = False
    labels: bool = True
    inside: str = "surface"
    plane: Plane | None = None
    jumps: bool = False
    layer: int = 0
    probe: int = 0
    exaggeration: float | None = None
    window: tuple[Point, Point] | None = None
    quick_error: QuickError | None = None
    is_map: bool = False

    def slice_plane(self, extent: Point) -> Plane:
        """The chosen plane, or a vertical section just off the middle, where barriers often lie."""
        return self.plane or Plane(tuple(0.56 * x for x in extent), (0.0, -1.0, 0.0))

    def slice_planes(self, extent: Point) -> list[Plane]:
        plane = self.slice_plane(extent)
        if self.inside == "three slices":
            return [Plane(plane.point, axis) for axis in AXES]
        return [plane] if self.inside in ("slice", "cutaway") else []
