"""From a solution to the arrays of its picture."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from barrier_gui.analysis.dry_ground import drawdown_in_wet_ground
from barrier_gui.analysis.verdict import roughly
from barrier_gui.model import format_point
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.pictures.block_view import block_picture
from barrier_gui.scenes.pictures.plan_view import MOST_TRIANGLES, plan_picture
from barrier_gui.scenes.shapes import Picture

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_METHOD_NOTES = {
    "enriched": "Enriched method: p̂_h is its result, and p_h only joins the nodal values.",
    "plain": "Plain finite elements cannot see the barriers.",
}


def build_picture(
    solution: Solution, options: ViewOptions, most_triangles: float = MOST_TRIANGLES
) -> Picture:
    """Touches neither VTK nor Qt, so it may run on any thread.

    The drawdown takes a solve the first time, and raises SolveError if there is none.
    """
    if solution.model.dimension == 3:
        picture = block_picture(solution, options)
    else:
        picture = plan_picture(solution, options, most_triangles)
    has_drawdown = options.field == "drawdown" and picture.scale and solution.model.wells
    drawdown = drawdown_in_wet_ground(solution) if has_drawdown else None
    note = f"{picture.note} {_note(solution, options)}".strip()
    return replace(picture, note=note, drawdown=drawdown)


def _note(solution: Solution, options: ViewOptions) -> str:
    error, model = options.quick_error, solution.model
    if error is not None and error.largest:
        size = roughly(error.largest, model.quantities.pressure)
        where = "Away from wells, the" if model.wells else "The"
        return f"{where} largest error is {size}, at {format_point(error.largest_place)}."
    return _METHOD_NOTES.get(model.method, "") if solution.error is None else ""
