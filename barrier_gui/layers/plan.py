"""A layered site as a 2D model, whose mesh is then extruded."""

from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.model import Boundary, Box, Model, ModelError, Zone
from barrier_gui.model.editing.extrusion import SIDES_IN_SPACE
from barrier_gui.model.layered_parts import is_in_plan, is_upright
from barrier_gui.model.outline import IMPERMEABLE, Stretch, stretches
from barrier_gui.model.point_sources import DEFAULT_RADIUS
from barrier_gui.rasters import typical_permeability

SIDES_IN_PLAN = {in_space: in_plan for in_plan, in_space in SIDES_IN_SPACE.items()}


def plan_of(model: Model) -> Model:
    """It has all that a mesh in plan should follow or be fine at, but not the site's own values.

    Its zones include the outlines of boundaries on the top and the bottom.
    """

    def upright(collection: str) -> tuple[Any, ...]:
        parts = filter(is_upright, getattr(model, collection))
        return tuple(replace(part, extent=None) if part.extent else part for part in parts)

    patches = (_footprint(entry.box) for entry in model.boundaries if not is_in_plan(entry))
    regions = [zone.region for zone in model.zones] + [each for each in patches if each]
    kind = "unstructured" if regions else model.mesh.kind  # a grid may not follow them
    wells = (replace(well, point=well.point[:2], extent=None) for well in model.wells)
    permeability = float(np.max(typical_permeability(model)))
    return Model(
        model.domain,
        permeability=permeability,
        zones=tuple(Zone(region, permeability) for region in regions),
        barriers=upright("barriers"),
        fractures=upright("fractures"),
        boundaries=tuple(filter(None, map(entry_in_plan, model.boundaries))),
        wells=tuple(replace(well, radius=well.radius or DEFAULT_RADIUS) for well in wells),
        rivers=model.rivers,
        leakage=model.leakage,
        mesh=replace(model.mesh, size=model.mesh_size, kind=kind),
        snap=model.snap_distance,
        time=model.time,
    )


def entry_in_plan(entry: Boundary) -> Boundary | None:
    """The stretch of the outline over which an entry lies. None for the top and the bottom."""
    if entry.side in ("top", "bottom"):
        return None
    box = entry.box and Box(entry.box.low[:2], entry.box.high[:2])
    return replace(entry, side=entry.side and SIDES_IN_PLAN[entry.side], box=box, extent=None)


def stretches_of(model: Model) -> list[Stretch]:
    """The outline's stretches. With layers, each entry has its own, and they may overlap."""
    if not model.layers:
        return stretches(model)
    return [
        piece._replace(entry=position)
        for position, entry in enumerate(map(entry_in_plan, model.boundaries))
        for piece in (stretches(Model(model.domain, boundaries=(entry,))) if entry else ())
        if piece.entry != IMPERMEABLE
    ]


def _footprint(box: Box | None) -> Box | None:
    try:
        return box and Zone(Box(box.low[:2], box.high[:2]), 1.0).region.bounds
    except ModelError:  # it is flat, and lies on a wall
        return None
