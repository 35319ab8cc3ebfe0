"""A layered site's mesh: the plan's triangles, extruded through sublayers into tetrahedra."""

from collections.abc import Sequence

import numpy as np

from barrier_gui.layers import Solid
from barrier_gui.meshing.mesh import Mesh, Prisms
from barrier_gui.model import Model, ModelError
from barrier_gui.model.limits import MAX_NODES
from barrier_gui.model.values import permeability_tensor

# For each layer, how far down it each of its sublayers ends: shares that rise to 1.
Sublayers = tuple[tuple[float, ...], ...]

_FEWEST_SUBLAYERS = 8  # through the whole site, so that a wall can end part-way
_MOST_IN_A_LAYER = 40
# With a triangle's corners in ascending order, and 3 to 5 below them. Every tetrahedron has one
# vertical edge, so a flat one still follows a pressure that is the same at every depth. Neighbours
# agree on their diagonal, which runs down from the lower number to the higher.
_TETRAHEDRA = np.array([[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]])


def first_sublayers(model: Model, solid: Solid) -> Sublayers:
    """An even number in each layer. In rock scaled to be isotropic, none is thicker than wide."""
    assert model.layers
    boxes = [entry.box for entry in model.boundaries if entry.box and entry.box.dimension == 3]
    breaks = np.array([corner[2] for box in boxes for corner in (box.low, box.high)])
    sublayers = []
    for position, (layer, thickness) in enumerate(
        zip(model.layers, solid.thicknesses, strict=True)
    ):
        *horizontal, vertical = np.diag(permeability_tensor(layer.permeability, 3))
        by_shape = thickness * (min(horizontal) / vertical) ** 0.5 / model.mesh_size
        wanted = max(
            min(by_shape, _MOST_IN_A_LAYER), _FEWEST_SUBLAYERS * thickness / solid.thicknesses.sum()
        )
        count = 2 * max(round(wanted / 2), 1) * (2 if model.mesh.refine else 1)
        shares = np.arange(1, count + 1) / count
        top, bottom = solid.surfaces[position : position + 2]
        if isinstance(top, float) and isinstance(bottom, float) and thickness:
            shares = _with_breaks(shares, (top - breaks) / (top - bottom))
        sublayers.append(tuple(shares.tolist()))
    return tuple(sublayers)


def halved(sublayers: Sublayers, chosen: Sequence[bool] | np.ndarray) -> Sublayers:
    """`chosen` follows all the sublayers, from the top down."""
    result, counts = [], [len(shares) for shares in sublayers]
    for shares, is_split in zip(
        sublayers, np.split(np.asarray(chosen), np.cumsum(counts)[:-1]), strict=True
    ):
        middles = (np.append(0, shares[:-1]) + shares) / 2
        result.append(tuple(np.sort(np.append(shares, middles[is_split])).tolist()))
    return tuple(result)


def extruded_mesh(plan: Mesh, solid: Solid, sublayers: Sublayers) -> Mesh:
    """Where a layer pinches out, its nodes merge, and the cells that would be flat are left out."""
    origin = np.array(solid.bounds.low)
    layer = np.repeat(np.arange(len(sublayers)), [len(shares) for shares in sublayers])
    if (count := len(plan.points) * (len(layer) + 1)) > MAX_NODES[3]:
        raise ModelError("mesh.size", f"would make {count:,} nodes; the limit is {MAX_NODES[3]:,}")
    surfaces, shares = (
        solid.levels(plan.points + plan.origin) - origin[2],
        np.concatenate(sublayers),
    )
    inner = surfaces[layer + 1] + (1 - shares)[:, None] * (surfaces[layer] - surfaces[layer + 1])
    elevations = np.vstack([surfaces[0], inner]).T.copy()

    # Numbered column by column, which keeps the plan's spatial order.
    is_new = np.ones(elevations.shape, dtype=bool)
    is_new[:, 1:] = elevations[:, 1:] < elevations[:, :-1]
    nodes = (np.cumsum(is_new, dtype=np.int32) - 1).reshape(is_new.shape)
    columns = nodes[np.sort(plan.cells, axis=1)].swapaxes(1, 2)
    cells = np.concatenate([columns[:, :-1], columns[:, 1:]], axis=2)[:, :, _TETRAHEDRA]
    is_solid = (columns[:, :-1] != columns[:, 1:])[:, :, ::-1]
    cell_column, cell_sublayer, _ = np.nonzero(is_solid)
    used, cells = np.unique(cells[is_solid], return_inverse=True)
    node_column = np.nonzero(is_new)[0][used]
    points = np.column_stack([plan.points[node_column], elevations[is_new][used]])
    prisms = Prisms(
        plan, sublayers, elevations, node_column, cell_column, cell_sublayer, layer[cell_sublayer]
    )
    return Mesh.in_given_order(origin, points, cells.reshape(-1, 4).astype(np.int32), prisms)


def _with_breaks(shares: np.ndarray, breaks: np.ndarray) -> np.ndarray:
    """With levels where a boundary's box ends, in place of those that lie nearly there."""
    breaks = np.unique(breaks[(breaks > 1e-6) & (breaks < 1 - 1e-6)].round(12))
    is_apart = np.abs(shares[:, None] - breaks).min(axis=1, initial=1) > 0.25 / len(shares)
    return np.union1d(shares[is_apart | (shares == 1)], breaks)
