"""The walls of the wells that have a radius, as points on each well's own side of the barriers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints
from barrier_gui.cutting.facets import distances_to, is_screened
from barrier_gui.darcy.assembly.ground import prisms_of
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.near_field import NearField, near_field, wall_directions
from barrier_gui.layers import screen_of
from barrier_gui.model import Well
from barrier_gui.model.point_sources import well_radius

# The part of a fracture that a mesh misses beside a well is about this share of a cell long.
_UNSEEN_FRACTURE = 0.1
_TRIAL_POINTS = 16
_GAUSS = 0.5 + np.array([-1, 1]) / 12**0.5  # two points on a segment of length 1


@dataclass(frozen=True, eq=False)
class WellWalls:
    """By well: its `position` in the model, and its near field, which for a screen is in plan.

    It `is_held` at the pressure `given`, or else takes that as its flow. `well` says whose each of
    the `points` is, and `conductances` are between each point and its well.
    """

    position: np.ndarray
    is_held: np.ndarray
    given: np.ndarray
    near_fields: tuple[NearField, ...]
    well: np.ndarray
    points: CellPoints
    conductances: np.ndarray

    @cached_property
    def resistance(self) -> np.ndarray:
        """Between each well and all of its wall."""
        return 1 / np.bincount(self.well, self.conductances)

    @property
    def weights(self) -> np.ndarray:
        """Each point's share of its wall."""
        return self.conductances * self.resistance[self.well]

    @property
    def cells(self) -> np.ndarray:
        """One cell of each wall."""
        return self.points.cell[np.searchsorted(self.well, np.arange(len(self.position)))]


class _Wall(NamedTuple):
    near: NearField
    cells: np.ndarray
    barycentric: np.ndarray
    conductances: np.ndarray


def well_walls(inputs: AssemblyInputs) -> WellWalls | None:
    """None if no well in the domain has a radius."""
    model = inputs.model
    found: dict[int, _Wall] = {}
    for position, well in enumerate(model.wells):
        if radius := well_radius(model, well):
            make = _screen if len(well.point) < model.dimension else _round_wall
            found |= {position: wall} if (wall := make(inputs, well, radius)) else {}
    if not found:
        return None
    wells, (near_fields, *columns) = (
        [model.wells[i] for i in found],
        zip(*found.values(), strict=True),
    )
    cells, places, conductances = map(np.concatenate, columns)
    return WellWalls(
        position=np.array(list(found)),
        is_held=np.array([well.rate is None for well in wells]),
        given=np.array([w.pressure if w.rate is None else w.rate / model.thickness for w in wells]),
        near_fields=near_fields,
        well=np.arange(len(wells)).repeat([len(wall.cells) for wall in found.values()]),
        points=CellPoints(cells, inputs.cuts.subregion_at(cells, places), places),
        conductances=conductances,
    )


def _round_wall(inputs: AssemblyInputs, well: Well, radius: float) -> _Wall | None:
    """A well that straddles two zones draws on the more permeable one."""
    centre = np.subtract(well.point, inputs.mesh.origin)
    around = centre + radius * wall_directions(len(centre), _TRIAL_POINTS)
    cells = inputs.mesh.locate(np.vstack([centre, around]))[0]
    if cells[0] < 0:
        return None
    tensors = inputs.cell_mobility[cells[cells >= 0]]
    near = _near_field(inputs, centre, radius, tensors[np.einsum("nii->n", tensors).argmax()])
    if near is None:
        return None
    keep = _is_on_own_side(inputs, centre, near.wall)
    conductances = np.full(keep.sum(), 1 / (keep.sum() * _with_fractures(inputs, near)))
    return _Wall(near, near.cells[keep], near.barycentric[keep], conductances)


def _screen(inputs: AssemblyInputs, well: Well, radius: float) -> _Wall | None:
    """The plan's wall, at two depths in each sublayer, with the resistance of the rock there."""
    mesh, prisms = inputs.mesh, prisms_of(inputs.mesh)
    centre = np.subtract(well.point, mesh.origin[:2])[None]
    if (column := prisms.plan.locate(centre)[0]) < 0:
        return None
    levels = prisms.elevations_at(column, centre)[0]
    top, bottom = np.subtract(screen_of(inputs.model, well), mesh.origin[2])
    if (extent := well.extent) is None or (extent.top, extent.bottom) == (None, None):
        # The mesh's own surfaces, which may differ a little from a raster's.
        ends = np.cumsum([0, *map(len, prisms.sublayers)])
        first, last = (extent and extent.layers) or (1, len(prisms.sublayers))
        top, bottom = levels[ends[[first - 1, last]]]
    upper, lower = levels[:-1].clip(bottom, top), levels[1:].clip(bottom, top)
    sublayer = np.flatnonzero(upper > lower).repeat(2)
    if len(sublayer) == 0 or top <= bottom:
        return None
    length = (upper - lower)[sublayer] / 2
    heights = upper[sublayer] - 2 * length * np.tile(_GAUSS, len(sublayer) // 2)
    axis = np.column_stack([centre.repeat(len(heights), axis=0), heights])
    tensors = inputs.cell_mobility[mesh.locate(axis)[0], :2, :2]
    mobility = np.sqrt(np.linalg.det(tensors))
    main = np.argmax(mobility * length)
    near = _near_field(inputs, centre[0], radius, tensors[main] / mobility[main])
    if near is None:
        return None
    down = ((levels[sublayer] - heights) / (levels[sublayer] - levels[sublayer + 1]))[:, None]
    around = prisms.elevations_at(near.cells, near.wall).T
    heights = (1 - down) * around[sublayer] + down * around[sublayer + 1]
    rings = np.concatenate([np.tile(near.wall, (len(axis), 1, 1)), heights[..., None]], axis=2)
    cells, barycentric = mesh.locate(rings.reshape(-1, 3))
    keep = (cells >= 0).reshape(heights.shape)
    if np.any(inputs.cuts.rank[cells] != UNCUT):
        keep &= [_is_on_own_side(inputs, *each) for each in zip(axis, rings, strict=True)]
    conductances = (mobility * length / near.resistance / keep.sum(axis=1).clip(min=1))[
        :, None
    ] * keep
    return _Wall(near, cells[keep.ravel()], barycentric[keep.ravel()], conductances[keep])


def _near_field(
    inputs: AssemblyInputs, centre: np.ndarray, radius: float, tensor: np.ndarray
) -> NearField | None:
    return inputs.on_mesh(
        near_field, tuple(centre.tolist()), radius, tuple(map(tuple, tensor.tolist()))
    )


def _is_on_own_side(inputs: AssemblyInputs, centre: np.ndarray, wall: np.ndarray) -> np.ndarray:
    is_own = ~is_screened(inputs.barriers.sealed, centre, wall)
    return is_own | ~is_own.any()


def _with_fractures(inputs: AssemblyInputs, near: NearField) -> float:
    """The well's resistance, with that of the fractures which it taps in parallel."""
    facets = inputs.fracture_facets
    if len(facets) == 0:
        return near.resistance
    tapped = np.unique(facets.owners[distances_to(facets, near.centre) < near.radius])
    length = _UNSEEN_FRACTURE * inputs.mesh.cell_sizes(near.cells).mean()
    shape = 2 / length if len(near.centre) == 2 else 2 * np.pi / np.log1p(2 * length / near.radius)
    return float(1 / (1 / near.resistance + shape * inputs.fracture_conductances[tapped].sum()))
