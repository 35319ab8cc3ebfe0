"""All that an unrefined mesh depends on. No barrier or fracture is part of it."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.layers import plan_of
from barrier_gui.meshing.meshers import missing_meshers
from barrier_gui.model import Box, Model, ModelError, Point, Points, Region
from barrier_gui.model.limits import MAX_NODES
from barrier_gui.model.outline import axis_breaks, split_rings

# Nodes in a square or cube whose side is the mean edge length.
_NODE_DENSITY = {2: 1.2, 3: 1.7}
_MORE_LEVELS = 5  # of a layered site, beyond two for each layer


@dataclass(frozen=True)
class MeshPlan:
    """A box is described by `breaks` along each axis, and a triangulated 2D domain by `rings`.

    Both hold a node wherever a boundary condition begins or ends. A structured mesh also has
    grid lines along the zones; any other is fitted to them afterwards. Where a mesher is
    missing, a structured mesh stands in, and a polygon's `rings` say which of its cells to keep.
    """

    origin: Point
    size: float
    seed: int
    is_structured: bool
    breaks: tuple[Point, ...] = ()
    rings: tuple[Points, ...] = ()

    @classmethod
    def of(cls, model: Model) -> "MeshPlan":
        """Raises ModelError if the mesh would have too many nodes. Layers give their plan's."""
        model = plan_of(model) if model.layers else model
        nodes, limit = estimate_nodes(model), MAX_NODES[model.dimension]
        if nodes > limit:
            cause = (
                f"{model.mesh_size:g} would make about {nodes:.2g} nodes; the limit is {limit:,}"
            )
            raise ModelError("mesh.size", cause)
        origin, size = model.domain.bounds.low, min(model.mesh_size, model.span)
        if model.has_structured_mesh or missing_meshers(model.dimension):
            rings = () if isinstance(model.domain, Box) else split_rings(model)
            corners = [point for zone in model.zones for point in _corners_on_grid(zone.region)]
            breaks = axis_breaks(model, sum(rings, tuple(corners)))
            if rings:
                _require_grid_to_follow(model, breaks, size)
            return cls(origin, size, 0, True, breaks, rings)
        if model.dimension == 2:
            return cls(origin, size, model.mesh.seed, False, rings=split_rings(model))
        return cls(origin, size, model.mesh.seed, False, breaks=axis_breaks(model))

    def local_breaks(self) -> list[np.ndarray]:
        """`breaks`, relative to the origin."""
        return [np.subtract(axis, low) for axis, low in zip(self.breaks, self.origin, strict=True)]


def unfollowed_zones(model: Model) -> list[int]:
    """The positions of the zones that a structured mesh cannot follow."""
    zones = model.zones if model.has_structured_mesh else ()
    return [position for position, zone in enumerate(zones) if not _corners_on_grid(zone.region)]


def _require_grid_to_follow(model: Model, breaks: tuple[Point, ...], size: float) -> None:
    nodes = np.prod([len(axis) + (axis[-1] - axis[0]) / size for axis in breaks])
    if not _corners_on_grid(model.domain):
        obstacle = "cannot follow slanted edges"
    elif nodes > MAX_NODES[2]:
        obstacle = "would need too many nodes to follow it"
    else:
        return
    cause = (
        f"this outline needs {missing_meshers(2)}, which is missing, and a structured mesh "
        f"{obstacle}. Use a box, or a simple outline along the axes, or install the mesher"
    )
    raise ModelError("domain", cause)


def _corners_on_grid(region: Region) -> Points:
    """The corners of a region whose edges all run along the axes; of any other, none."""
    if isinstance(region, Box):
        return region.low, region.high
    steps = np.vstack([np.subtract(ring, np.roll(ring, 1, axis=0)) for ring in region.rings])
    return () if steps.all(axis=1).any() else sum(region.rings, ())


def estimate_nodes(model: Model) -> int:
    """About how many nodes the mesh will have before any refinement."""
    if model.layers:
        return estimate_nodes(plan_of(model)) * (2 * len(model.layers) + _MORE_LEVELS)
    extent = np.array(model.domain.bounds.extent)
    filled = model.domain.measure / extent.prod()
    # An unstructured mesh of a thin domain has cells no larger than the domain is thick.
    size = model.mesh_size
    if model.mesh.kind == "unstructured":
        size = min(size, 2 * extent.min())
    along_axes = extent / size * _NODE_DENSITY[model.dimension] ** (1 / model.dimension) + 1
    return int(max(filled * along_axes.prod(), along_axes.max()))
