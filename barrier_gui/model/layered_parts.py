"""What a part may look like in a layered site, where most are drawn in plan."""

from typing import Any

from barrier_gui.model.errors import ModelError
from barrier_gui.model.kind import Kind
from barrier_gui.model.kinds import Boundary, Feature, Well
from barrier_gui.model.layers import Extent
from barrier_gui.model.parts import LinePart, PointPart, RegionPart, require_dimension

_IN_PLAN_ONLY = ("zones", "sources", "rivers", "leakage")
IN_SPACE_ONLY = ("probes", "particles", "observations")


def is_in_plan(part: Any) -> bool:
    """Whether its place has no elevation. The top and the bottom side have one."""
    match part:
        case PointPart():
            return len(part.point) == 2
        case LinePart():
            return len(part.points[0]) == 2
        case RegionPart():
            return part.region is None or part.region.dimension == 2
    return part.side not in ("top", "bottom") and (part.box is None or part.box.dimension == 2)


def is_upright(feature: Feature) -> bool:
    """Whether it is a trace in plan that stands vertically."""
    return is_in_plan(feature) and (feature.extent is None or feature.extent.dip == 90)


def check_in_layers(kind: Kind, part: Any, layer_count: int) -> None:
    """Raises ModelError, with a place within the part."""
    if kind.collection == "uplifts":
        raise ModelError("", "is for a 2D section, and not for a layered site")
    if kind.collection in _IN_PLAN_ONLY and not is_in_plan(part):
        raise ModelError("", "must be drawn in plan, with no elevations, in a layered site")
    if kind.collection in IN_SPACE_ONLY and is_in_plan(part):
        raise ModelError("", "needs an elevation in a layered site: give x, y and z")
    if isinstance(part, Boundary) and part.line:
        require_dimension("line", len(part.line[0]), 2)
    if kind.collection == "zones" and isinstance(part.permeability, tuple):
        require_dimension("permeability", len(part.permeability), 3)
    if (extent := getattr(part, "extent", None)) is not None:
        try:
            _check_extent(extent, part, layer_count)
        except ModelError as error:
            raise error.within("extent") from None


def _check_extent(extent: Extent, part: Any, layer_count: int) -> None:
    if not is_in_plan(part):
        raise ModelError("", "is for a part that is drawn in plan, and this one has elevations")
    if extent.layers and extent.layers[1] > layer_count:
        raise ModelError("layers", f"reach layer {extent.layers[1]}, but there are {layer_count}")
    if extent.dip != 90 and not isinstance(part, Feature):
        raise ModelError("dip", "is for barriers and fractures")
    if (extent.top, extent.bottom) != (None, None) and not isinstance(part, Feature | Well):
        raise ModelError("", "must be a range of layers; only faults and wells may end within one")
