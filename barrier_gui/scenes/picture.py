"""From a solution to the arrays of its picture."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from barrier_gui.scenes.block_view import block_picture
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.plan_view import MOST_TRIANGLES, plan_picture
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
    """Touches neither VTK nor Qt, so it may run on any thread."""
    if solution.model.dimension == 3:
        picture = block_picture(solution, options)
    else:
        picture = plan_picture(solution, options, most_triangles)
    return replace(
        picture, note=f"{picture.note} {_METHOD_NOTES.get(solution.model.method, '')}".strip()
    )
