"""Notices on what a layered site's mesh does not follow."""

import numpy as np

from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.raster_means import thickness_misfit
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.layers import layered_solid
from barrier_gui.model import Model, Notice, PartRef, format_point, format_share
from barrier_gui.model.layered_parts import is_upright
from barrier_gui.model.wording import sentence

_MISFIT = 0.5  # of a layer's mean thickness


def rough_layers(inputs: AssemblyInputs, is_adapted: bool) -> list[Notice]:
    """On layers whose thickness changes much between the nodes."""
    if (prisms := inputs.mesh.prisms) is None:
        return []
    worst = inputs.on_mesh(thickness_misfit, layered_solid(inputs.model)).worst

    def describe(layer: int) -> Notice:
        place = prisms.plan.world(prisms.plan.centres[worst[layer].argmax()])
        text = (
            f"The mesh misses the thickness of layer {layer + 1} near {format_point(place)}, by "
            f"{format_share(worst[layer].max())} of its mean, and so may miss a window in it. "
        )
        text += "Raise the node limit (mesh.max_nodes)." if is_adapted else REMEDY
        return Notice("averaged-raster", text, place, is_weak_case=not is_adapted)

    return listed(np.flatnonzero(worst.max(axis=1) > _MISFIT), describe)


def slanted_fractures(model: Model) -> list[Notice]:
    """On fractures that no mesh of a layered site follows."""

    def describe(position: int) -> Notice:
        ref, place = PartRef("fractures", position), model.fractures[position].points[0]
        text = (
            f"{model.label(ref)} at {format_point(place)} is no upright trace, so the mesh cannot "
            "follow it. It jumps any gap narrower than a cell, to a boundary, a layer or another "
            "fracture, and the tolerance does not cover that."
        )
        return Notice("fracture-gap", sentence(text), place, (ref,))

    fractures = model.fractures if model.layers else ()
    return listed((i for i, each in enumerate(fractures) if not is_upright(each)), describe)
