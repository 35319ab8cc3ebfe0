"""Flows that depend on the pressure: of rivers, of leakage, and through a boundary's resistance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from barrier_gui.cutting.cut_cells import UNCUT, CellPoints
from barrier_gui.darcy.assembly.boundary import Contacts
from barrier_gui.darcy.assembly.ground import ground_contacts
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.assembly.loads import NO_FACE, Load
from barrier_gui.darcy.assembly.river_beds import river_beds

# Times what the best cell conducts. So open a bed holds its pressure, and more would cost digits.
_MOST_OPEN = 1e5
# In cells larger than the leakage factor, the exact integral makes the pressure alternate.
# Spreading a triangle over four times its area lumps it at the vertices; this does just enough.
_LUMPED, _LUMPING = 4.0, 3.0


class Exchange(NamedTuple):
    """Rows with an inflow of `conductance`·(`pressure` − p̂), but of no more than `most`.

    The rows lie in subregions, so nothing passes through a sealing barrier. The other fields are as
    in a `Load`, and `spread` is the `share` that the matrix takes. Storage over a time step is an
    exchange too, with the last step's pressure.
    """

    collection: str
    position: np.ndarray
    points: CellPoints
    conductance: np.ndarray
    pressure: np.ndarray
    most: np.ndarray
    share: np.ndarray
    face: np.ndarray
    spread: np.ndarray

    @property
    def may_alternate(self) -> bool:
        """Whether neighbouring rows may give and take water that only passes between them."""
        return not self.share.any() or bool(np.any(self.spread > self.share))

    def as_load(self, flow: np.ndarray) -> Load:
        """With this inflow in each row."""
        return Load(self.collection, self.position, self.points, flow, self.share, self.face)


def model_exchanges(inputs: AssemblyInputs) -> tuple[Exchange, ...]:
    """One for each collection that has any rows."""
    model = inputs.model
    found = (
        _boundaries(inputs) if any(entry.resistance for entry in model.boundaries) else None,
        _rivers(inputs) if model.rivers else None,
        (_leakage_on_top if model.layers else _leakage)(inputs) if model.leakage else None,
    )
    return tuple(_capped(each, inputs) for each in found if each and len(each.position))


def _boundaries(inputs: AssemblyInputs) -> Exchange:
    entries = inputs.boundary.entries[inputs.contacts.facet]
    resistances = np.array(
        [*(entry.resistance or np.inf for entry in inputs.model.boundaries), np.inf]
    )
    is_open = np.isfinite(resistances)[entries]
    contacts, entry = inputs.contacts.where(is_open), entries[is_open]

    def outside(entry: np.ndarray, points: np.ndarray) -> np.ndarray:
        return inputs.coefficients.given_pressure(entry, points + inputs.mesh.origin)

    return _on_faces(
        inputs, "boundaries", entry, contacts, contacts.measure / resistances[entry], outside
    )


def _leakage_on_top(inputs: AssemblyInputs) -> Exchange:
    parts = inputs.model.leakage
    position, contacts, _, area = ground_contacts(inputs, [each.region for each in parts])
    pressures, resistances = np.array([(each.pressure, each.resistance) for each in parts]).T
    conductance = area / resistances[position]
    return _on_faces(
        inputs, "leakage", position, contacts, conductance, lambda row, _: pressures[row]
    )


def _on_faces(
    inputs: AssemblyInputs,
    collection: str,
    position: np.ndarray,
    contacts: Contacts,
    conductance: np.ndarray,
    outside: Callable[[np.ndarray, np.ndarray], np.ndarray],
) -> Exchange:
    """Each contact becomes d points that have its second moments.

    `outside` gives the pressure from their parts' positions and their local places.
    """
    mesh, count = inputs.mesh, inputs.mesh.dimension
    face, share = (
        mesh.boundary_faces[contacts.facet],
        contacts.measure / inputs.boundary.measures[contacts.facet],
    )
    on_face = np.eye(count + 1)[np.arange(count) + (np.arange(count) >= face[:, None])]
    size = share.clip(min=0) ** (1 / (count - 1)) / (count + 1) ** 0.5
    steps = size[:, None, None] * (on_face - on_face.mean(axis=1, keepdims=True))
    row = np.arange(len(face)).repeat(count)
    contacts = contacts.where(row)._replace(
        centre=contacts.centre[row] + steps.reshape(-1, count + 1)
    )
    return Exchange(
        collection=collection,
        position=position[row],
        points=contacts.points(mesh),
        conductance=conductance[row] / count,
        pressure=outside(position[row], contacts.positions(mesh)),
        most=np.full(len(row), np.inf),
        share=np.zeros(len(row)),
        face=face[row],
        spread=np.zeros(len(row)),
    )


def _rivers(inputs: AssemblyInputs) -> Exchange:
    rows, points, face, rock = river_beds(inputs)
    bed = rows.bed * inputs.model.thickness
    return Exchange(
        collection="rivers",
        position=rows.river,
        points=points,
        conductance=rows.length / (bed + rock),
        pressure=rows.stage,
        most=np.where(np.isnan(rows.floor), np.inf, rows.length / bed * (rows.stage - rows.floor)),
        share=np.zeros(len(bed)),
        face=face,
        spread=np.zeros(len(bed)),
    )


def _leakage(inputs: AssemblyInputs) -> Exchange:
    model, parcels = inputs.model, inputs.parcels["leakage"]
    position, (cell, subregion, share, centre, _) = parcels.by_region()
    resistances = model.thickness * np.array([each.resistance for each in model.leakage])
    conductance = share * inputs.mesh.measures.take(cell) / resistances.take(position)
    rock = np.minimum(inputs.cell_mobility[:, 0, 0], inputs.cell_mobility[:, 1, 1]).take(cell)
    pressure = np.array([each.pressure for each in model.leakage]).take(position)
    if (aquifer := inputs.aquifer) is not None:
        rock = rock * aquifer.in_cells(cell).saturation(pressure).clip(min=aquifer.thin)
    exchange = Exchange(
        collection="leakage",
        position=position,
        points=CellPoints(cell, subregion, centre),
        conductance=conductance,
        pressure=pressure,
        most=np.full(len(cell), np.inf),
        share=share,
        face=np.full(len(cell), NO_FACE),
        spread=share * (_LUMPED - _LUMPING * rock / conductance.clip(min=1e-100)).clip(min=1),
    )
    return exchange if aquifer is None else _lumped(exchange)


def _lumped(exchange: Exchange) -> Exchange:
    """Under a water table each row acts at one point, so a row to be lumped becomes three."""
    is_split = (exchange.spread > exchange.share) & (exchange.points.subregion == UNCUT)
    whole, split = np.flatnonzero(~is_split), np.flatnonzero(is_split)
    rows, centres = np.append(whole, split.repeat(3)), exchange.points.barycentric
    weights = np.append(np.ones(len(whole)), centres[split])
    places = np.vstack([centres[whole], np.tile(np.eye(3), (len(split), 1))])
    return Exchange(
        collection=exchange.collection,
        position=exchange.position[rows],
        points=exchange.points.where(rows)._replace(barycentric=places),
        conductance=exchange.conductance[rows] * weights,
        pressure=exchange.pressure[rows],
        most=exchange.most[rows],
        share=exchange.share[rows] * weights,
        face=exchange.face[rows],
        spread=exchange.spread[rows] * weights,
    )


def _capped(exchange: Exchange, inputs: AssemblyInputs) -> Exchange:
    size, dimension = inputs.model.mesh_size, inputs.mesh.dimension
    best = inputs.coefficients.best_mobility(dimension) * size ** (dimension - 2)
    best += inputs.fracture_conductances.max(initial=0) * size ** (dimension - 3)
    best *= inputs.aquifer.typical if inputs.aquifer else 1.0
    return exchange._replace(conductance=exchange.conductance.clip(0, _MOST_OPEN * best))
