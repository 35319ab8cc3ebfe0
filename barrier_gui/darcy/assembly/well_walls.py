"""The walls of the wells that have a radius, as points on each well's own side of the barriers."""

from dataclasses import dataclass

import numpy as np

from barrier_gui.cutting.cut_cells import CellPoints
from barrier_gui.cutting.facets import distances_to, is_screened
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.near_field import NearField, near_field, wall_directions
from barrier_gui.model.point_sources import well_radius

# The part of a fracture that a mesh misses beside a well is about this share of a cell long.
_UNSEEN_FRACTURE = 0.1
_TRIAL_POINTS = 16


@dataclass(frozen=True, eq=False)
class WellWalls:
    """By well: its `position` in the model, and the `resistance` between it and its wall's points.

    It `is_held` at the pressure `given`, or else takes that as its flow. `well` says whose each of
    the `points` is.
    """

    position: np.ndarray
    resistance: np.ndarray
    is_held: np.ndarray
    given: np.ndarray
    near_fields: tuple[NearField, ...]
    well: np.ndarray
    points: CellPoints

    @property
    def weights(self) -> np.ndarray:
        """Each point's share of its wall."""
        return 1 / np.bincount(self.well)[self.well]

    @property
    def conductances(self) -> np.ndarray:
        """Between each point and its well."""
        return self.weights / self.resistance[self.well]

    @property
    def cells(self) -> np.ndarray:
        """One cell of each wall."""
        return self.points.cell[np.searchsorted(self.well, np.arange(len(self.position)))]


def well_walls(inputs: AssemblyInputs) -> WellWalls | None:
    """None if no well in the domain has a radius."""
    model, mesh = inputs.model, inputs.mesh
    found: dict[int, NearField] = {}
    for position, well in enumerate(model.wells):
        if radius := well_radius(model, well):
            near = _near_field(inputs, np.subtract(well.point, mesh.origin), radius)
            found |= {position: near} if near else {}
    if not found:
        return None
    wells, fields = [model.wells[position] for position in found], tuple(found.values())
    kept = [_is_on_own_side(inputs, near) for near in fields]
    cells = np.concatenate([near.cells[keep] for near, keep in zip(fields, kept, strict=True)])
    places = np.vstack([near.barycentric[keep] for near, keep in zip(fields, kept, strict=True)])
    return WellWalls(
        position=np.array(list(found)),
        resistance=np.array([_with_fractures(inputs, near) for near in fields]),
        is_held=np.array([well.rate is None for well in wells]),
        given=np.array([w.pressure if w.rate is None else w.rate / model.thickness for w in wells]),
        near_fields=fields,
        well=np.arange(len(fields)).repeat([keep.sum() for keep in kept]),
        points=CellPoints(cells, inputs.cuts.subregion_at(cells, places), places),
    )


def _near_field(inputs: AssemblyInputs, centre: np.ndarray, radius: float) -> NearField | None:
    """A well that straddles two zones draws on the more permeable one."""
    around = centre + radius * wall_directions(len(centre), _TRIAL_POINTS)
    cells = inputs.mesh.locate(np.vstack([centre, around]))[0]
    if cells[0] < 0:
        return None
    tensors = inputs.cell_mobility[cells[cells >= 0]]
    best = tensors[np.einsum("nii->n", tensors).argmax()].tolist()
    return inputs.on_mesh(near_field, tuple(centre.tolist()), radius, tuple(map(tuple, best)))


def _is_on_own_side(inputs: AssemblyInputs, near: NearField) -> np.ndarray:
    is_own = ~is_screened(inputs.barriers.sealed, near.centre, near.wall)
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
