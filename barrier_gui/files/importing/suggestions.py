"""First guesses for the import dialog, chosen so that the parts have a visible effect."""

import math
from typing import NamedTuple

import numpy as np

from barrier_gui.files.benchmarks import are_realistic_traces
from barrier_gui.files.importing.drawing import Drawing
from barrier_gui.files.importing.plan import guess_fields
from barrier_gui.files.importing.projection import projected
from barrier_gui.files.importing.report import Report
from barrier_gui.files.importing.site_columns import likely_site_target
from barrier_gui.model import Model, ModelError


class Survey(NamedTuple):
    """What a drawing probably is, how large in metres, and where it probably belongs."""

    target: str
    span: float
    fits_model: bool
    is_realistic: bool


def survey(drawing: Drawing, model: Model) -> Survey:
    bounds = _plan_bounds(drawing, None)
    try:
        fits_model = belongs_in(model, _plan_bounds(drawing, model), drawing.dimension)
    except ModelError:  # it cannot even be projected into the model's system
        fits_model = False
    return Survey(
        likely_site_target(drawing) or _likely_target(drawing),
        float(np.ptp(bounds, axis=0).max()) or 1.0,
        fits_model,
        are_realistic_traces([shape.points for shape in drawing.shapes]),
    )


def belongs_in(model: Model, bounds: np.ndarray, dimension: int) -> bool:
    """True if shapes with these bounds seem to be of the same site as the model."""
    low, high = model.domain.bounds.low[:2], model.domain.bounds.high[:2]
    overlaps = np.all((bounds[0] <= high) & (bounds[1] >= low))
    ratio = np.ptp(bounds, axis=0).max() / model.span
    return bool(
        dimension <= model.dimension and overlaps and (model.crs or ratio == 0 or 0.01 < ratio < 3)
    )


def suggested_properties(target: str, span: float, rock: float, unit: float) -> tuple[float, float]:
    """An aperture and a permeability, round in `unit`, that matter as much as the rock does."""
    aperture = _round(span / 1000)
    contrast = {"barriers": aperture / span, "fractures": span / aperture}.get(target, 0.1)
    return aperture, _round(rock * contrast / unit) * unit


def _round(value: float) -> float:
    return float(f"1e{round(math.log10(value))}")


def _likely_target(drawing: Drawing) -> str:
    if drawing.dimension == 3 or not all(shape.is_closed for shape in drawing.shapes):
        return "barriers"
    return "zones" if len(drawing.shapes) > 1 or guess_fields(drawing)["permeability"] else "domain"


def _plan_bounds(drawing: Drawing, into: Model | None) -> np.ndarray:
    """The lower and the upper corner in plan, once projected for that model."""
    shapes, _ = projected(drawing, into, Report())
    points = np.concatenate([shape.points[:, :2] for shape in shapes])
    return np.array([points.min(axis=0), points.max(axis=0)])
