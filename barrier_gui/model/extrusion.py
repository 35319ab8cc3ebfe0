"""Turns a 2D model into the 3D block that has the same pressure at every height."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.model.construct import swept, vertices, with_vertices
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import Boundary, Feature
from barrier_gui.model.outline import stretches
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Region
from barrier_gui.model.values import Permeability

_SIDES_IN_PLAN = {"left": "left", "right": "right", "bottom": "front", "top": "back"}


def extruded(model: Model, bottom: float, top: float) -> tuple[Model, list[str]]:
    """The block between two heights, and a note on each thing that could not stay as it was."""
    if model.manufactured is not None:
        raise ModelError("", "a model with a closed-form solution holds in 2D only")
    if top <= bottom:
        raise ModelError("top", "must be above the bottom")

    def block(region: Region, label: str) -> Box:
        if not math.isclose(region.measure, region.bounds.measure, rel_tol=1e-9):
            raise ModelError(label, "is a polygon, and a 3D model can only have boxes")
        return Box((*region.bounds.low, bottom), (*region.bounds.high, top))

    def regional(collection: str) -> list[Any]:
        return [
            replace(part, region=block(part.region, model.label(PartRef(collection, i))))
            if part.region
            else part
            for i, part in enumerate(getattr(model, collection))
        ]

    def wall(feature: Feature) -> Feature:
        points, triangles = swept(feature.points, 2, top, bottom)
        return replace(feature, points=points, triangles=triangles)

    def lifted(part: Any) -> Any:
        return with_vertices(part, [(*point, (bottom + top) / 2) for point in vertices(part)])

    domain = block(model.domain, "the domain")
    # A size that suits a plane may give millions of cells in a block.
    size = max(model.mesh_size, Model(domain).mesh_size)
    share = (top - bottom) / model.thickness
    result = replace(
        model,
        domain=domain,
        thickness=1.0,
        permeability=_with_vertical(model.permeability),
        zones=tuple(
            replace(zone, permeability=_with_vertical(zone.permeability))
            for zone in regional("zones")
        ),
        sources=tuple(replace(s, rate=s.rate / model.thickness) for s in regional("sources")),
        barriers=tuple(map(wall, model.barriers)),
        fractures=tuple(map(wall, model.fractures)),
        boundaries=_wall_conditions(model, bottom, top),
        wells=tuple(replace(lifted(well), rate=well.rate * share) for well in model.wells),
        probes=tuple(map(lifted, model.probes)),
        particles=tuple(map(lifted, model.particles)),
        mesh=replace(model.mesh, size=size),
    )
    notes = []
    if size > model.mesh_size:
        notes.append(f"The mesh size grew from {model.mesh_size:.3g} to {size:.3g}.")
    if model.wells:
        scaled = f", with {share:.3g} times its rate to match the height" if share != 1 else ""
        notes.append(f"Each well became a point at mid-height{scaled}.")
    return result, notes


def _with_vertical(permeability: Permeability) -> Permeability:
    if not isinstance(permeability, tuple):
        return permeability
    first, second = permeability
    return (*first, 0.0), (*second, 0.0), (0.0, 0.0, math.sqrt(np.linalg.det(permeability)))


def _wall_conditions(model: Model, bottom: float, top: float) -> tuple[Boundary, ...]:
    """A box becomes flat patches: extruded whole, it would take in the lid and the floor too."""
    outline, entries = stretches(model), []
    for position, entry in enumerate(model.boundaries):
        if entry.side is not None:
            entries.append(replace(entry, side=_SIDES_IN_PLAN[entry.side]))
        else:
            entries += [
                replace(entry, line=None, box=Box((*piece.start, bottom), (*piece.end, top)))
                for piece in outline
                if piece.entry == position
            ]
    return tuple(entries)
