"""Choices about the whole model, which the menus and the editor offer."""

from dataclasses import replace

from barrier_gui.model import KINDS, Model
from barrier_gui.model.limits import MAX_REFINE

METHOD_TITLES = {
    "condensed": "The paper's method",
    "enriched": "Enriched",
    "plain": "Plain FEM (for teaching)",
    "chords": "Independent chords (for teaching)",
}
REFINEMENTS = {0: "None", 1: "1 level"} | {n: f"{n} levels" for n in range(2, MAX_REFINE + 1)}
UNIT_SYSTEMS = {"none": "No dimensions", "head": "Head", "pressure": "Pressure"}


def method_name(method: str) -> str:
    """Its title, without the remark in brackets."""
    return METHOD_TITLES[method].partition(" (")[0]


def needs_site_tools(model: Model) -> bool:
    """Whether it has units, or anything that the window leaves out for a model without them."""
    return bool(
        model.units.system != "none"
        or any(getattr(model, name) for name, kind in KINDS.items() if kind.is_for_sites)
        or model.aquifer
        or model.layers
        or model.rasters
        or model.porosity
        or model.travel_times
        or model.time
        or any(zone.porosity for zone in model.zones)
        or any(well.radius for well in model.wells)
        or any(entry.resistance or isinstance(entry.pressure, tuple) for entry in model.boundaries)
        or any(particle.direction != "forward" for particle in model.particles)
    )


def with_new_seed(model: Model) -> Model:
    return replace(model, mesh=replace(model.mesh, seed=(model.mesh.seed + 1) % 2**31))


def with_refinement(model: Model, levels: int) -> Model:
    return replace(model, mesh=replace(model.mesh, refine=levels))
