"""The water that the rock holds, which turns flows into travel times."""

import numpy as np

from barrier_gui.analysis.paths.face_flows import FaceFlows
from barrier_gui.darcy.assembly.coefficients import coefficients_of
from barrier_gui.meshing.simplices import measures_and_gradients
from barrier_gui.model import Model


def missing_porosity(model: Model) -> str:
    """A sentence that says what travel times still need, or nothing."""
    if model.porosity is not None:
        return ""
    zones = ", which also holds in zones without their own" if model.zones else ""
    return f"Travel times and capture zones need the rock's porosity{zones}."


def porosity_at(model: Model, points: np.ndarray) -> np.ndarray:
    """At world points. The model must have a porosity."""
    each = [model.porosity, *(zone.porosity or model.porosity for zone in model.zones)]
    return np.array(each, dtype=float)[coefficients_of(model).materials(points)]


def pore_volumes(model: Model, flows: FaceFlows) -> np.ndarray:
    """By cell of the flattened staircase, per unit of the model's thickness."""
    stairs, mesh = flows.stairs, flows.stairs.mesh
    with np.errstate(all="ignore"):  # a flattened cell has no gradients
        measures = np.abs(measures_and_gradients(stairs.points, mesh.cells)[0])
    porosity = porosity_at(model, stairs.centres + mesh.origin)
    return np.asarray(measures * porosity * flows.saturation * (1 - flows.gains.in_well))
