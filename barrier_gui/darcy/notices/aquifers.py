"""Notices on rivers, dry ground and rasters."""

from bisect import bisect
from collections.abc import Iterator

import numpy as np
from shapely import LineString

from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.raster_means import permeability_in_cells
from barrier_gui.darcy.notices.listing import REMEDY, listed
from barrier_gui.darcy.results.fields import Fields
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.model import Model, Notice, PartRef, format_point, format_share
from barrier_gui.model.river_courses import river_courses
from barrier_gui.model.wording import sentence

_NOTABLE = 1e-3  # of a length or an area
_CONFLUENCE = 6  # cells that two rivers may share where they join
_TIED = 10  # times what a cell of rock conducts
_DOUBTFUL = 0.05  # share of the flow's energy that a raster's detail within the cells leaves open


def clipped_rivers(model: Model) -> list[Notice]:
    """On rivers that leave the domain."""
    if not model.rivers:
        return []
    _, moved, outside, shares, skirts = river_courses(model)

    def describe_moved(position: int) -> Notice:
        ref, place = PartRef("rivers", position), moved[position]
        text = (
            f"{model.label(ref)} lies just outside the domain, as at {format_point(place)}. Such "
            "points were moved onto the outline."
        )
        return Notice("clipped", sentence(text), place, (ref,), is_note=True)

    def describe(position: int) -> Notice:
        ref, place = PartRef("rivers", position), outside[position].point_on_surface().coords[0]
        remedy = " If it is meant to bound the site, raise the snap distance." * bool(
            skirts[position]
        )
        if shares[position] > 1 - 1e-9:
            text = f"{model.label(ref)} near {format_point(place)} lies outside the domain"
            return Notice("ignored", sentence(f"{text}, and has no effect.{remedy}"), place, (ref,))
        text = (
            f"{format_share(shares[position])} of {model.label(ref)} lies outside the domain, as "
            f"at {format_point(place)}, and exchanges no water."
        )
        return Notice("clipped", text + remedy, place, (ref,), is_note=not remedy)

    is_lost = shares > 1 - 1e-9
    groups = is_lost, ~is_lost & (shares > _NOTABLE)
    notices = [notice for rows in groups for notice in listed(np.flatnonzero(rows), describe)]
    return notices + listed(moved, describe_moved)


def tangled_rivers(model: Model) -> list[Notice]:
    """On rivers that cross themselves, or run back along their own course."""

    def describe(position: int) -> Notice:
        ref, points = PartRef("rivers", position), model.rivers[position].points
        counts = range(2, len(points) + 1)
        last = bisect(counts, False, key=lambda count: not LineString(points[:count]).is_simple)
        text = (
            f"{model.label(ref)} meets its own course after {format_point(points[last])}. What "
            "passes between its two stretches there is missing from its gain and its loss."
        )
        return Notice("close-rivers", sentence(text), points[last], (ref,))

    tangled = [i for i, river in enumerate(model.rivers) if not LineString(river.points).is_simple]
    return listed(tangled, describe)


def disconnected_rivers(system: FlowSystem) -> list[Notice]:
    """On rivers and drains under which the pressure has fallen below the floor."""
    model, mesh = system.inputs.model, system.inputs.mesh
    names = [each.collection for each in system.exchanges]
    if "rivers" not in names:
        return []
    rows, count = system.exchanges[names.index("rivers")], len(model.rivers)
    is_off = system.conductances[names.index("rivers")] == 0
    whole, off = (np.bincount(rows.position, rows.conductance * way, count) for way in (1, is_off))

    def describe(position: int) -> Notice:
        own = np.flatnonzero(is_off & (rows.position == position))
        cell, _, barycentric = rows.points.where(own[[len(own) // 2]])
        ref, place = PartRef("rivers", position), mesh.world(mesh.position(cell, barycentric)[0])
        state = "is dry" if model.rivers[position].is_drain else "is disconnected from the aquifer"
        stretch = f"about {format_share(off[position] / whole[position])} of its length"
        text = f"{model.label(ref)} {state} over {stretch}, as at {format_point(place)}."
        return Notice("disconnected", sentence(text), place, (ref,), is_note=True)

    return listed(np.flatnonzero(off > _NOTABLE * whole), describe)


def close_rivers(system: FlowSystem) -> list[Notice]:
    """On rivers that share more cells than a confluence does, and so trade water within them."""
    model, mesh = system.inputs.model, system.inputs.mesh
    rows = next((each for each in system.exchanges if each.collection == "rivers"), None)
    if rows is None or len(model.rivers) < 2:
        return []
    cell, river = np.divmod(
        np.unique(rows.points.cell * len(model.rivers) + rows.position), len(model.rivers)
    )
    shared = np.flatnonzero(np.diff(cell) == 0)
    pairs = np.column_stack([river[shared], river[shared + 1]])
    pairs, first, counts = np.unique(pairs, axis=0, return_index=True, return_counts=True)

    def describe(row: int) -> Notice:
        refs = tuple(PartRef("rivers", int(position)) for position in pairs[row])
        place = mesh.world(mesh.points[mesh.cells[cell[shared[first[row]]]]].mean(axis=0))
        text = (
            f"{model.label(refs[0])} runs within a cell of {model.label(refs[1])} near "
            f"{format_point(place)}, so the flow between them is unresolved. {REMEDY}"
        )
        return Notice("close-rivers", sentence(text), place, refs, is_weak_case=True)

    return listed(np.flatnonzero(counts > _CONFLUENCE), describe)


def rivers_on_fractures(system: FlowSystem) -> list[Notice]:
    """On rivers in cells that a very conductive fracture ties together."""
    inputs, mesh, pieces = system.inputs, system.inputs.mesh, system.inputs.fractures
    rows = next((each for each in system.exchanges if each.collection == "rivers"), None)
    if rows is None or len(pieces.cell) == 0:
        return []
    rock = inputs.cell_mobility[pieces.cell, 0, 0] * mesh.cell_sizes(pieces.cell)
    tied = pieces.cell[inputs.fracture_conductances[pieces.owner] > _TIED * rock]
    met = np.flatnonzero(np.isin(rows.points.cell, tied))

    def describe(row: int) -> Notice:
        cell, _, barycentric = rows.points.where(np.array([row]))
        ref, place = (
            PartRef("rivers", int(rows.position[row])),
            mesh.world(mesh.position(cell, barycentric)[0]),
        )
        text = (
            f"{inputs.model.label(ref)} meets a fracture at {format_point(place)}. The flow "
            f"between them depends on the size of the cells. {REMEDY}"
        )
        return Notice("close-rivers", sentence(text), place, (ref,), is_weak_case=True)

    return listed(met[np.unique(rows.position[met], return_index=True)[1]], describe)


def dry_ground(fields: Fields) -> list[Notice]:
    """On where the water table has reached the base."""
    if fields.aquifer is None:
        return []
    mesh, (cells, measures, thickness) = fields.cuts.mesh, fields.saturated_elements()
    dry = measures * (thickness < fields.aquifer.dry_thickness)
    if dry.sum() <= _NOTABLE * measures.sum():
        return []
    centres = mesh.centres[cells[dry > 0]]
    middle = np.average(centres, axis=0, weights=dry[dry > 0])
    place = mesh.world(centres[np.linalg.norm(centres - middle, axis=1).argmin()])
    text = (
        f"{format_share(dry.sum() / measures.sum())} of the aquifer is dry, as at "
        f"{format_point(place)}. A head at or below the base there is no water level, and nothing "
        "that takes water gets any."
    )
    return [Notice("dry", text, place)]


def eased_seals(inputs: AssemblyInputs) -> list[Notice]:
    """On barriers whose resistance was lowered."""
    model = inputs.model

    def describe(position: int) -> Notice:
        ref, place = PartRef("barriers", position), model.barriers[position].points[0]
        text = (
            f"Under a water table, {model.label(ref)} at {format_point(place)} resists only "
            f"{model.quantities.resistance.format(inputs.most_resistance, 2)}. That still seals "
            "it, and keeps the level behind it within the arithmetic."
        )
        return Notice("eased-seal", text, place, (ref,), is_note=True)

    return listed(np.flatnonzero(inputs.barrier_resistances >= inputs.most_resistance), describe)


def ragged_rasters(inputs: AssemblyInputs) -> Iterator[Notice]:
    """On rasters whose data end just inside the outline."""
    for key, grid in inputs.grids.items():
        if (place := grid.filled_edge) is not None:
            text = (
                f"The raster of {key} ends less than a pixel short of the outline, as at "
                f"{format_point(place)}. The nearest pixel holds there."
            )
            yield Notice("clipped", text, place, is_note=True)


def averaged_raster(inputs: AssemblyInputs, fields: Fields) -> list[Notice]:
    """On a raster of permeability that varies much within the cells which set the flow."""
    if (grid := inputs.grids.get("permeability")) is None:
        return []
    mesh, doubt = inputs.mesh, inputs.on_mesh(permeability_in_cells, grid).doubt
    cells = np.arange(len(mesh.cells))
    slopes = fields.slope(cells, inputs.cuts.subregion_at(cells, np.full((len(cells), 3), 1 / 3)))
    energy = mesh.measures * inputs.cell_mobility[:, 0, 0] * np.sum(slopes**2, axis=1)
    doubtful = energy * doubt * (inputs.coefficients.materials(mesh.centres + mesh.origin) == 0)
    if not doubtful.sum() > _DOUBTFUL * energy.sum():
        return []
    place, name = mesh.world(mesh.centres[doubtful.argmax()]), inputs.model.quantities.permeability
    text = (
        f"The raster of {name.name.lower()} varies within the cells, as at {format_point(place)}. "
        f"Their means lose thin layers and channels. {REMEDY}"
    )
    return [Notice("averaged-raster", text, place, is_weak_case=True)]
