"""Notices on the levels in wells, and on the water that they get."""

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.results.wells import WellResult
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.model import Model, Notice, PartRef, format_point
from barrier_gui.model.point_sources import DEFAULT_RADIUS
from barrier_gui.model.units import WATER_WEIGHT
from barrier_gui.model.wording import sentence

_CONTRAST = 2.0  # between the cells round a well; a smaller one changes its level little


def dry_wells(model: Model, wells: tuple[WellResult, ...]) -> list[Notice]:
    """On wells that cannot get their water, or were to hold a level below the base."""
    flow = model.quantities.flow

    def describe(position: int) -> Notice:
        well, result = model.wells[position], wells[position]
        gets = flow.format(max(-result.rate, 0), 3)
        text = f"cannot be held below the aquifer's base. At the base it gets {gets}."
        if well.rate is not None:
            text = f"gets only {gets} of {flow.format(-well.rate, 3)}: its level is at the base."
        if well.radius is None:
            text += f" That is for a radius of {DEFAULT_RADIUS} m; give it its own."
        return _about_well(model, position, "dry-well", text)

    return listed((i for i, result in enumerate(wells) if result.is_dry), describe)


def deep_drawdowns(model: Model, fields: Fields, wells: tuple[WellResult, ...]) -> list[Notice]:
    """On wells that would empty a confined plan model, if it had a water table."""
    if not wells or model.aquifer or model.dimension == 3 or model.units.system != "head":
        return []
    holders = model.boundaries + model.rivers + model.leakage
    given = [np.min(part.pressure) for part in holders if part.pressure is not None]
    points = fields.cuts.locate([well.point for well in model.wells] - fields.cuts.mesh.origin)
    levels = np.array([result.pressure for result in wells], dtype=float)
    levels = np.where(np.isnan(levels), fields.pressure(*points), levels)
    depths = (min(given, default=-np.inf) - levels) / WATER_WEIGHT
    is_deep = (depths > model.thickness) & [result.rate < 0 for result in wells]

    def describe(position: int) -> Notice:
        depth, thickness = map(
            model.quantities.length.format, (depths[position], model.thickness), (3, 3)
        )
        text = (
            f"draws the head {depth} below the lowest given one, in an aquifer {thickness} thick. "
            "This model is confined, and never runs dry. If the aquifer has a water table, make it "
            "unconfined and give its base."
        )
        return _about_well(model, position, "deep-drawdown", text)

    return listed(np.flatnonzero(is_deep), describe)


def crowded_wells(system: FlowSystem) -> list[Notice]:
    """On wells whose level assumes uniform rock in cells that hold something else."""
    inputs, mesh = system.inputs, system.inputs.mesh
    if not (walls := system.walls):
        return []
    walls_of_site = mesh.boundary_cells[mesh.facing == 0] if mesh.prisms else mesh.boundary_cells
    is_disturbed = inputs.cuts.rank != UNCUT
    is_disturbed[np.append(inputs.fractures.cell, walls_of_site)] = True
    for each in system.exchanges:
        if each.collection == "rivers":
            is_disturbed[each.points.cell] = True
    crowded = []
    for position in walls.position:
        own = walls.points.cell[walls.position[walls.well] == position]
        cells = np.append(own, mesh.neighbours[own])
        cells = cells[cells >= 0]
        mobility = np.einsum("nii->n", inputs.cell_mobility[cells])
        is_uneven = mobility.max() > _CONTRAST * mobility.min()
        if mesh.prisms:  # layers differ anyway, but a screen that ends within one has a steep cone
            well = inputs.model.wells[position]
            is_uneven = len(well.point) == 3 or bool(well.extent and not well.extent.layers)
        if is_disturbed[cells].any() or is_uneven:
            crowded.append(position)

    def describe(position: int) -> Notice:
        is_held = inputs.model.wells[position].rate is None
        text = (
            "has more than uniform rock within a cell of it, so its "
            f"{'rate' if is_held else 'level'} depends on the mesh. {REMEDY}"
        )
        return _about_well(inputs.model, position, "crowded-well", text, is_weak_case=True)

    return listed(crowded, describe)


def _about_well(
    model: Model, position: int, kind: str, text: str, is_weak_case: bool = False
) -> Notice:
    ref, place = PartRef("wells", position), model.wells[position].point
    text = sentence(f"{model.label(ref)} at {format_point(place)} {text}")
    return Notice(kind, text, place, (ref,), is_weak_case=is_weak_case)
