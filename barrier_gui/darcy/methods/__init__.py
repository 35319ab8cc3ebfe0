"""The discretisation methods, by the names that a model file uses."""

from barrier_gui.darcy.methods.condensed import discretise_condensed
from barrier_gui.darcy.methods.discretisation import Method
from barrier_gui.darcy.methods.enriched import discretise_enriched
from barrier_gui.darcy.methods.shortcuts import discretise_chords, discretise_plain

METHODS = {
    "condensed": Method(discretise_condensed),
    "enriched": Method(discretise_enriched, has_phantom_nodes=True, keeps_cut_fractures=True),
    "plain": Method(
        discretise_plain,
        sees_barriers=False,
        keeps_cut_fractures=True,
        is_variational=False,
        caution="Plain FEM ignores every barrier. It is here for comparison only.",
    ),
    "chords": Method(
        discretise_chords,
        is_variational=False,
        caution="The independent-chord shortcut leaks at T junctions; it is for comparison only.",
    ),
}
