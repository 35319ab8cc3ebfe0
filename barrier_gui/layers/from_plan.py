"""A 2D site as a layered one."""

from dataclasses import replace

import numpy as np

from barrier_gui.layers.solid import layered_solid
from barrier_gui.model import KINDS, Layer, Model, Point, Raster
from barrier_gui.model.editing.extrusion import with_vertical
from barrier_gui.model.editing.layering import with_one_layer
from barrier_gui.rasters import typical_permeability


def layered(model: Model, bottom: float | Raster, top: float | Raster) -> tuple[Model, list[str]]:
    """With one layer, and a note on each thing that could not stay as it was."""
    layer = Layer(bottom, with_vertical(typical_permeability(model)), top=top)
    solid = layered_solid(replace(Model(model.domain), layers=(layer,), crs=model.crs))

    def middle(point: Point) -> float:
        return float(solid.levels(np.array([point])).mean())

    notes = {
        "The water table was left out: a layered site is confined.": model.aquifer,
        "The rock's raster became its median.": isinstance(model.permeability, Raster),
        f"Left out: {KINDS['uplifts'].count(len(model.uplifts))}.": model.uplifts,
        "The mesh size is automatic again.": model.mesh.size or model.mesh.refine,
        "Probes, observations and particles lie at mid-height.": (
            model.probes or model.observations or model.particles
        ),
    }
    return with_one_layer(model, layer, middle), [note for note, holds in notes.items() if holds]
