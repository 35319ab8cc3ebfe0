"""The water that the rock holds, which turns flows into travel times."""

import numpy as np

from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.darcy.assembly.coefficients import coefficients_of
from barrier_gui.layers import layer_ranges, layered_solid
from barrier_gui.meshing.simplices import measures_and_gradients
from barrier_gui.model import Model


def missing_porosity(model: Model) -> str:
    """A sentence that says what travel times still need, or nothing."""
    if model.porosity is not None:
        return ""
    others = " and ".join(name for name in ("layers", "zones") if getattr(model, name))
    zones = f", which also holds in {others} without their own" if others else ""
    return f"Travel times and capture zones need the rock's porosity{zones}."


def porosity_at(model: Model, points: np.ndarray) -> np.ndarray:
    """At world points. The model must have a porosity."""
    if model.layers:
        return _porosity_in_layers(model, points)
    each = [model.porosity, *(zone.porosity or model.porosity for zone in model.zones)]
    return np.array(each, dtype=float)[coefficients_of(model).materials(points)]


def _porosity_in_layers(model: Model, points: np.ndarray) -> np.ndarray:
    layer, ranges = layered_solid(model).layer_at(points), layer_ranges(model, "zones")
    assert model.layers and ranges is not None
    porosity = np.array([each.porosity or model.porosity for each in model.layers], float)[layer]
    for zone, (first, last) in zip(model.zones, ranges, strict=True):
        is_inside = zone.region.contains(points[:, :2]) & (layer >= first) & (layer <= last)
        porosity[is_inside] = porosity[is_inside] if zone.porosity is None else zone.porosity
    return porosity


def pore_volumes(model: Model, flows: FaceFlows) -> np.ndarray:
    """By cell of the flattened staircase, per unit of the model's thickness."""
    stairs, mesh = flows.stairs, flows.stairs.mesh
    with np.errstate(all="ignore"):  # a flattened cell has no gradients
        measures = np.abs(measures_and_gradients(stairs.points, mesh.cells)[0])
    porosity = porosity_at(model, stairs.centres + mesh.origin)
    return np.asarray(measures * porosity * flows.saturation * (1 - flows.gains.in_well))
