"""Turns a 2D model into the 3D block that has the same pressure at every height."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from barrier_gui.model.along_lines import values_near
from barrier_gui.model.editing.sweeping import swept
from barrier_gui.model.editing.vertices import vertices, with_vertices
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import KINDS, Boundary, collections_of
from barrier_gui.model.outline import Stretch, stretches
from barrier_gui.model.parts import TriangulatedSurface
from barrier_gui.model.problem import Model
from barrier_gui.model.regions import Box, Region
from barrier_gui.model.uncertain import Uncertain
from barrier_gui.model.values import Permeability

SIDES_IN_SPACE = {"left": "left", "right": "right", "bottom": "front", "top": "back"}


def extruded(model: Model, bottom: float, top: float) -> tuple[Model, list[str]]:
    """The block between two heights, and a note on each thing that could not stay as it was."""
    if model.manufactured is not None:
        raise ModelError("", "a model with a closed-form solution holds in 2D only")
    if model.rasters:
        raise ModelError(next(iter(model.rasters)), "is a raster, which a 3D model cannot have")
    if top <= bottom:
        raise ModelError("top", "must be above the bottom")

    if model.aquifer is not None:  # it has no thickness of its own, so the rates stay as they are
        model = replace(model, thickness=top - bottom)
    domain = _block(model.domain, bottom, top, "the domain")
    # A size that suits a plane may give millions of cells in a block.
    size = max(model.mesh_size, Model(domain).mesh_size)
    share = (top - bottom) / model.thickness
    lists: dict[str, Any] = {
        collection: tuple(_extruded_part(model, ref, bottom, top) for ref in model.refs(collection))
        for collection, kind in KINDS.items()
        if kind.geometry != "outline" and not kind.is_2d_only
    }
    left_out = [kind for kind in KINDS.values() if kind.is_2d_only]
    lists |= {kind.collection: () for kind in left_out}
    result = replace(
        model,
        domain=domain,
        thickness=1.0,
        aquifer=None,
        permeability=with_vertical(model.permeability),
        boundaries=_wall_conditions(model, bottom, top),
        mesh=replace(model.mesh, size=size),
        uncertain=tuple(_extruded_range(model, each, top - bottom) for each in model.uncertain),
        **lists,
    )
    notes = [
        f"Left out, since a 3D block cannot have them: {kind.count(count)}."
        for kind in left_out
        if (count := len(getattr(model, kind.collection)))
    ]
    if model.aquifer is not None:
        notes.append("The water table was left out: a 3D block is confined.")
    if any(isinstance(entry.pressure, tuple) for entry in model.boundaries):
        notes.append("A pressure that varied along a boundary became its mean on each stretch.")
    if size > model.mesh_size:
        notes.append(f"The mesh size grew from {model.mesh_size:.3g} to {size:.3g}.")
    for collection in collections_of("point"):
        kind = KINDS[collection]
        if lists[collection] and kind.changes_physics:
            is_scaled = share != 1 and any(value.quantity == "flow" for value in kind.values)
            scaled = f", with {share:.3g} times its rate to match the height" if is_scaled else ""
            notes.append(f"Each {kind.noun} became a point at mid-height{scaled}.")
    return result, notes


def _extruded_part(model: Model, ref: PartRef, bottom: float, top: float) -> Any:
    """A region fills the height and a trace becomes a wall. The rest goes to mid-height."""
    kind, part = KINDS[ref.collection], model.part(ref)
    if kind.is_surface_in_3d:
        part = part.with_location(TriangulatedSurface(*swept(part.points, 2, top, bottom)))
    elif kind.geometry != "region":
        part = with_vertices(part, [(*point, (bottom + top) / 2) for point in vertices(part)])
    elif part.region is not None:
        part = part.with_location(_block(part.region, bottom, top, model.label(ref)))
    values = kind.values_of(part)
    factors = _rate_factors(model, top - bottom)
    for value in (value for value in kind.values if value.key in values):
        if value.may_be_tensor:
            values[value.key] = with_vertical(values[value.key])
        elif factor := factors.get(value.quantity):
            values[value.key] *= factor
            if schedule := getattr(part, "schedule", ()):
                part = replace(part, schedule=[(time, factor * rate) for time, rate in schedule])
    return part.with_values(**values)


def _rate_factors(model: Model, height: float) -> dict[str, float]:
    """A flow is a total over the thickness. A source is per area in 2D, and per volume in 3D."""
    return {"flow": height / model.thickness, "source": 1 / model.thickness}


def _extruded_range(model: Model, entry: Uncertain, height: float) -> Uncertain:
    """A rate's range changes as the rate does."""
    if entry.what != "rate":
        return entry
    is_of_well = any(well.name == entry.of for well in model.wells)
    factor = _rate_factors(model, height)["flow" if is_of_well else "source"]
    return replace(entry, range=(factor * entry.range[0], factor * entry.range[1]))


def _block(region: Region, bottom: float, top: float, label: str) -> Box:
    if not math.isclose(region.measure, region.bounds.measure, rel_tol=1e-9):
        raise ModelError(label, "is a polygon, and a 3D model can only have boxes")
    return Box((*region.bounds.low, bottom), (*region.bounds.high, top))


def with_vertical(permeability: Any) -> Permeability:
    if not isinstance(permeability, tuple):
        return permeability
    first, second = permeability
    return (*first, 0.0), (*second, 0.0), (0.0, 0.0, math.sqrt(np.linalg.det(permeability)))


def _wall_conditions(model: Model, bottom: float, top: float) -> tuple[Boundary, ...]:
    """Stretches become patches of the walls. An extruded box would select top and bottom too."""
    outline, entries = stretches(model), []
    for position, entry in enumerate(model.boundaries):
        if entry.side is not None:
            entries.append(replace(entry, side=SIDES_IN_SPACE[entry.side]))
        else:
            entries += [
                _on_stretch(entry, piece).with_location(
                    Box((*piece.start, bottom), (*piece.end, top))
                )
                for piece in outline
                if piece.entry == position
            ]
    return tuple(entries)


def _on_stretch(entry: Boundary, stretch: Stretch) -> Boundary:
    if not (isinstance(entry.pressure, tuple) and entry.line):
        return entry
    ends = values_near(entry.pressure, entry.line, np.array([stretch.start, stretch.end]))
    return entry.with_values(pressure=float(ends.mean()))
