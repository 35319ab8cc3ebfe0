"""The meshes of a layered site's accurate answer.

Bisecting flat tetrahedra would leave them without a vertical edge, and too stiff. So the plan is
refined and sublayers are halved, each by its own share of the error, and the site is extruded anew.
"""

from dataclasses import replace

import numpy as np

from barrier_gui.cutting.facets import distances_to, region_facets
from barrier_gui.cutting.fitted_meshes import FittedFractures, Places, StartingMesh, starting_mesh
from barrier_gui.cutting.gaps import barrier_network, fracture_network
from barrier_gui.darcy.accuracy.refinement import Obstacle, refined_mesh
from barrier_gui.darcy.assembly.ground import prisms_of
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.raster_means import thickness_misfit
from barrier_gui.darcy.system.flow_system import FlowSystem
from barrier_gui.layers import Solid, layered_solid, plan_of
from barrier_gui.meshing.bisection import bisect_cells
from barrier_gui.meshing.extrusion import extruded_mesh, first_sublayers, halved
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import Model
from barrier_gui.runtime import Monitor

_CELLS_AT_SCREEN = 5  # radii; they start this wide
_NEAR_PARTIAL_SCREEN = 20  # radii; beyond them, its flow is no longer level
_FOLLOWED = 0.4  # of a layer's mean thickness: the first mesh is nowhere further off
_AIM = 0.8  # of the tolerance, for both directions together
_MINOR = 0.4  # of the other direction's error: a smaller one waits for a later step
_MARKED = 0.7  # of the vertical error lies in the sublayers that are halved
_THINNEST = 1e-3  # of its layer


def layered_starting_mesh(model: Model, base: Mesh, monitor: Monitor) -> StartingMesh:
    """`base` is the plan's. Its tips stay in plan, and its fractures count as unfitted."""
    solid, plan = layered_solid(model), plan_of(model)
    sublayers = first_sublayers(model, solid)
    wells = (replace(well, radius=_CELLS_AT_SCREEN * (well.radius or 0)) for well in plan.wells)
    nodes = max(model.node_limit // (sum(map(len, sublayers)) + 1), 1)
    plan = replace(plan, wells=tuple(wells), mesh=replace(plan.mesh, max_nodes=nodes))
    start, network = (
        starting_mesh(
            plan, _following(base, solid, nodes // 2, monitor), barrier_network(plan), monitor
        ),
        fracture_network(model),
    )
    gaps, height = start.unresolved, solid.bounds.extent[2]
    return start._replace(
        mesh=extruded_mesh(start.mesh, solid, sublayers),
        fractures=FittedFractures(network.sealed[np.arange(0)], network.sealed, network),
        unresolved=Places(np.insert(gaps.point, 2, height / 2, axis=1), gaps.size),
        open_crossings=type(start.open_crossings)(*(each[:0] for each in start.open_crossings)),
    )


def _following(plan: Mesh, solid: Solid, most_nodes: int, monitor: Monitor) -> Mesh:
    """A window in an aquitard that lies between the nodes would leave no trace in any error."""
    while (is_coarse := thickness_misfit(plan, solid).worst.max(axis=0) > _FOLLOWED).any():
        if len(plan.points) + 2 * is_coarse.sum() > most_nodes:
            break
        plan = bisect_cells(plan, 2 * is_coarse, np.zeros(len(plan.points)), monitor)
    return plan


def is_covered_by_screen(system: FlowSystem) -> np.ndarray:
    """The mesh's edges whose error in plan a screen's near field already mends.

    That holds out to halfway to whatever disturbs the cone, if the screen takes whole layers.
    """
    inputs, mesh, walls = system.inputs, system.inputs.mesh, system.walls
    if mesh.prisms is None or walls is None:
        return np.zeros(len(mesh.edges), dtype=bool)
    prisms, plan = mesh.prisms, mesh.prisms.plan
    rivers = [each.points.cell for each in system.exchanges if each.collection == "rivers"]
    cells = np.concatenate([inputs.cuts.cells, inputs.fractures.cell, *rivers])
    disturbed = plan.points[np.unique(plan.cells[prisms.cell_column[cells]])]
    zones = region_facets([zone.region for zone in inputs.model.zones], plan.origin)
    is_near = np.zeros(len(plan.points), dtype=bool)
    for position, near in zip(walls.position, walls.near_fields, strict=True):
        if len(near.centre) == 3:
            continue
        others = [each.centre[:2] for each in walls.near_fields if each is not near]
        clear = lengths(np.vstack([disturbed, *others]) - near.centre).min(initial=np.inf)
        clear = distances_to(zones, near.centre).min(initial=clear)
        extent = inputs.model.wells[position].extent
        reach = _NEAR_PARTIAL_SCREEN * near.radius if extent and not extent.layers else np.inf
        is_near |= lengths(plan.points - near.centre) < min(reach, near.reach, clear / 2)
    columns = prisms.node_column[mesh.edges]
    return is_near[columns].all(axis=1) & (columns[:, 0] != columns[:, 1])


def vertical_shares(inputs: AssemblyInputs, error: np.ndarray, vertical: np.ndarray) -> np.ndarray:
    """By cell, how much of its `error` thinner sublayers would mend; `vertical` edges show some.

    In a tall cell they show little. There, error that the sublayers next to it lack counts too: it
    comes from a level edge, as of a wall, a screen or a river.
    """
    mesh, prisms, tiny = inputs.mesh, prisms_of(inputs.mesh), np.finfo(float).tiny
    layer = np.repeat(np.arange(len(prisms.sublayers)), list(map(len, prisms.sublayers)))
    prism, count = prisms.cell_column * len(layer) + prisms.cell_sublayer, len(prisms.plan.cells)
    errors, volumes = (
        np.bincount(prism, each, count * len(layer)) for each in (error, mesh.measures)
    )
    density = (errors / volumes.clip(min=tiny)).reshape(count, -1)
    least, is_inner = density.copy(), np.flatnonzero(np.diff(layer) == 0)
    least[:, is_inner] = np.minimum(least[:, is_inner], density[:, is_inner + 1])
    least[:, is_inner + 1] = np.minimum(least[:, is_inner + 1], density[:, is_inner])
    stands_out = 1 - (least / density.clip(min=tiny)).ravel()[prism]
    stiffness = np.einsum("nii,nvi,nvi->ni", inputs.cell_mobility, mesh.gradients, mesh.gradients)
    tallness = 1 - stiffness[:, 2] / stiffness.sum(axis=1)
    return np.maximum(vertical / error.clip(min=tiny), stands_out * tallness)


def refined_layers(
    model: Model,
    mesh: Mesh,
    errors: np.ndarray,
    vertical_shares: np.ndarray,
    tips: np.ndarray,
    monitor: Monitor,
) -> Mesh | Obstacle:
    """`errors` are by cell, as shares of the tolerance; so much of each is vertical."""
    prisms = prisms_of(mesh)
    plan, sublayers = prisms.plan, prisms.sublayers
    thickness = np.concatenate([np.diff(shares, prepend=0) for shares in sublayers])
    in_plan = np.bincount(prisms.cell_column, errors * (1 - vertical_shares), len(plan.cells))
    in_depth = np.bincount(prisms.cell_sublayer, errors * vertical_shares, len(thickness))
    in_depth *= thickness > _THINNEST

    chosen, room = np.zeros(len(in_depth), dtype=bool), model.node_limit // len(plan.points)
    if in_depth.sum() > _MINOR * in_plan.sum():
        worst = np.argsort(-in_depth)
        count = np.searchsorted(np.cumsum(in_depth[worst]), _MARKED * in_depth.sum()) + 1
        chosen[worst[: np.clip(room - len(chosen) - 1, 0, count)]] = True
    refined: Mesh | Obstacle = Obstacle.NODE_LIMIT
    if in_plan.sum() > _MINOR * in_depth.sum():
        allowed = max(_AIM - in_depth.sum() + in_depth[chosen].sum() / 2, _AIM / 2)
        limit = model.node_limit // (len(chosen) + chosen.sum() + 1)
        refined = refined_mesh(plan, in_plan * _AIM / allowed, tips, limit, monitor)
    if isinstance(refined, Obstacle):
        if not chosen.any():
            return refined
        refined = plan
    return extruded_mesh(refined, layered_solid(model), halved(sublayers, chosen))
