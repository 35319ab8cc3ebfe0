"""The shape of a layered site: its surfaces, its plan, and its plan's parts in space."""

from barrier_gui.layers.in_space import (
    in_space,
    layer_ranges,
    screen_of,
    sources_in_space,
    surfaces_of,
)
from barrier_gui.layers.plan import entry_in_plan, plan_of, stretches_of
from barrier_gui.layers.solid import Solid, drawable, layered_solid, shown_bounds, solid_of

__all__ = [
    "Solid",
    "drawable",
    "entry_in_plan",
    "in_space",
    "layer_ranges",
    "layered_solid",
    "plan_of",
    "screen_of",
    "shown_bounds",
    "solid_of",
    "sources_in_space",
    "stretches_of",
    "surfaces_of",
]
