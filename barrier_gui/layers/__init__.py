"""The shape of a layered site: its surfaces, its plan, and its plan's parts in space."""

from barrier_gui.layers.in_space import (
    in_space,
    layer_ranges,
    screen_of,
    sources_in_space,
    surfaces_of,
)
from barrier_gui.layers.plan import plan_of
from barrier_gui.layers.solid import Solid, layered_solid, solid_of

__all__ = [
    "Solid",
    "in_space",
    "layer_ranges",
    "layered_solid",
    "plan_of",
    "screen_of",
    "solid_of",
    "sources_in_space",
    "surfaces_of",
]
