"""From a solution to its map: of a 2D model, of a layer, or of a level slice of a block."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.contours import contour_segments, is_still
from barrier_gui.analysis.dry_ground import split_wetness
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Model
from barrier_gui.scenes.colours import colour_table
from barrier_gui.scenes.map_field import FIRST_COLOUR, MapContours, MapField
from barrier_gui.scenes.options import Plane, ViewOptions
from barrier_gui.scenes.pictures.block_view import block_picture
from barrier_gui.scenes.pictures.dry_cover import DRY_PIXEL, wet_contours
from barrier_gui.scenes.pictures.fields import chosen_fields, contour_levels_of
from barrier_gui.scenes.pictures.plan_view import flow_arrows
from barrier_gui.scenes.shapes import NO_SEGMENTS, Pane, Picture

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def plan_options(model: Model, options: ViewOptions) -> ViewOptions:
    """With the view that looks down on the model. A block is sliced halfway up."""
    if model.dimension == 2 or model.layers:
        return replace(options, inside="layer" if model.layers else "surface", height=False)
    middle = tuple(size / 2 for size in shown_bounds(model).extent)
    return replace(options, inside="slice", plane=Plane(middle, (0.0, 0.0, 1.0)), jumps=False)


def map_picture(solution: "Solution", options: ViewOptions) -> Picture:
    """It has a `map`, and nothing in its pane. Of two fields, the recovered one is mapped."""
    model, split = solution.model, solution.split
    fields, scale = chosen_fields(solution, options)
    field, levels = fields[-1], contour_levels_of(solution, fields[-1], scale)
    levels = levels if options.contours else levels[:0]
    wet, arrows = None, NO_SEGMENTS
    if model.dimension == 2:
        points, triangles, values = split.points, split.simplices, field.values
        wetness = split_wetness(solution, field.pressure)
        contoured = values if field.has_own_contours else getattr(split, field.pressure)
        segments, level = wet_contours(points, triangles, contoured, levels, wetness)
        wet = wetness if scale.has_dry_ground else None
        if field.is_per_simplex:
            points, values = points[triangles.ravel()], values.repeat(3)
            wet = None if wet is None else wet[triangles.ravel()]
            triangles = np.arange(len(points)).reshape(-1, 3)
        if options.arrows and not is_still(solution):
            window = options.window or ((0, 0), model.domain.bounds.extent)
            arrows = flow_arrows(solution, np.array(window))
    else:
        flat = replace(plan_options(model, options), contours=False, edges=False)
        pane = block_picture(solution, flat).panes[-1]
        points, triangles, values = pane.sheet.points[:, :2], *pane.sheet[1:]
        arrows, contoured = pane.lines.get("arrows", NO_SEGMENTS), values
        if not field.has_own_contours and field.values is not getattr(split, field.pressure):
            pressure = replace(flat, field=field.pressure, quick_error=None, arrows=False)
            contoured = block_picture(solution, pressure).panes[-1].sheet.values
        segments, level = contour_segments(points, triangles, contoured, levels)
    unit = scale.unit if field.has_own_contours else model.quantities.pressure
    contours = MapContours(segments, level, levels, unit)
    mapped = MapField(
        scale.unit.name, points, triangles, values, wet, scale, contours, arrows[..., :2]
    )
    _load_kernel(mapped)
    return Picture(solution, options, (Pane(field.title),), scale, map=mapped)


@cache
def palette(colours: str) -> np.ndarray:
    """256 rows of RGBA bytes, for the entries of a painted `MapField`."""
    rows = np.linspace(0, 255, 256 - FIRST_COLOUR).round().astype(int)
    return np.vstack([np.zeros(4, np.uint8), DRY_PIXEL, colour_table(colours)[rows]])


def _load_kernel(field: MapField) -> None:
    """On this thread, or the window would wait for it."""
    replace(field, triangles=field.triangles[:0]).sampled(field.points, 1, 1)
