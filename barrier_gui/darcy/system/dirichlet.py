"""Fixed pressures, applied to each side of a barrier separately."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from barrier_gui.cutting.cut_cells import UNCUT
from barrier_gui.cutting.tolerances import shift_length
from barrier_gui.darcy.assembly.boundary import Contacts
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.methods.discretisation import Discretisation, Method
from barrier_gui.meshing.topology import local_faces

# A barrier with this share of one cell's resistance changes the pressure there by as little, and
# a boundary may fix the node behind it.
_TRANSPARENT = 0.05
_ROUNDING = 100  # displacements of the cut mesh: a shorter contact is made by that displacement


class DirichletValues(NamedTuple):
    """The unknowns that a fixed pressure sets, and their values in Pa.

    There is a row for each unknown of each contact, so an unknown can have several. `share` is the
    row's part of its unknown's outflow, and `point` (rows, d) is the node's local position.
    `contacts` are those with a fixed pressure, `ignored` those too small to count, and `unheld`
    those that have no unknown on their own side.
    """

    unknown: np.ndarray
    entry: np.ndarray
    pressure: np.ndarray
    share: np.ndarray
    point: np.ndarray
    contacts: Contacts
    ignored: Contacts
    unheld: Contacts


def dirichlet_values(
    inputs: AssemblyInputs, method: Method, discretisation: Discretisation
) -> DirichletValues:
    """A barrier limits a fixed pressure to the unknowns on its own side.

    A mere sliver of contact fixes nothing, or a pressure would reach round a barrier that ends
    where its entry does, or between two that were meant to meet on the boundary.
    """
    mesh, model, boundary = inputs.mesh, inputs.model, inputs.boundary
    is_fixed = np.array([*(entry.is_fixed for entry in model.boundaries), False])
    contacts = inputs.contacts.where(is_fixed[boundary.entries[inputs.contacts.facet]])
    width = contacts.measure / boundary.measures[contacts.facet] ** (1 - 1 / (mesh.dimension - 1))
    rounding = _ROUNDING * shift_length(mesh)
    is_slit = _is_slit(contacts, width, discretisation, model.snap_distance)
    least = np.where(is_slit | boundary.is_at_end_of_entry[contacts.facet], model.snap_distance, 0)
    counts = (contacts.subregion == UNCUT) | (width > np.maximum(least, rounding))
    # In 3D, any barrier that crosses an entry's edge may clip a facet's corner. That is no gap.
    is_gap = ~counts & (width > rounding) & (is_slit | (mesh.dimension == 2))
    ignored, contacts = contacts.where(is_gap), contacts.where(counts)

    nodes = mesh.boundary_facets[contacts.facet]
    unknowns, owns = discretisation.unknowns_on(contacts), np.ones(nodes.shape, dtype=bool)
    cut = np.flatnonzero(contacts.subregion != UNCUT)
    subregion = contacts.subregion[cut, None]
    on_facet = local_faces(mesh.dimension)[mesh.boundary_faces[contacts.facet[cut]]]
    owns[cut] = discretisation.owns[subregion, on_facet]
    owns[cut] |= _is_transparent(inputs, method)[subregion]

    contact = np.nonzero(owns)[0]
    unknown, points = unknowns[owns], mesh.points[nodes[owns]]
    entry, measure = boundary.entries[contacts.facet[contact]], contacts.measure[contact]
    beside = contacts.positions(mesh)[contact] + mesh.origin
    return DirichletValues(
        unknown=unknown,
        entry=entry,
        pressure=inputs.coefficients.boundary_pressure(entry, points + mesh.origin, beside),
        share=measure / np.bincount(unknown, measure)[unknown],
        point=points,
        contacts=contacts,
        ignored=ignored,
        unheld=contacts.where(owns.sum(axis=1) == 0),
    )


def _is_slit(
    contacts: Contacts, width: np.ndarray, discretisation: Discretisation, snap: float
) -> np.ndarray:
    """Whether a contact lies between barriers, and no wider one beside it sets its unknowns."""
    cuts, mesh = discretisation.cuts, discretisation.cuts.mesh
    if np.all(width[contacts.subregion != UNCUT] > snap):
        return np.zeros(len(width), dtype=bool)
    on_facet = local_faces(mesh.dimension)[mesh.boundary_faces[contacts.facet]]
    cells = mesh.boundary_cells[contacts.facet]
    unknowns = discretisation.unknowns_on(contacts)
    joint_width = np.bincount(unknowns.ravel(), width.repeat(mesh.dimension))[unknowns].max(axis=1)
    is_slit = (contacts.subregion != UNCUT) & (joint_width <= snap)
    of_nodes = cuts.vertex_subregion[cuts.rank[cells[is_slit], None], on_facet[is_slit]]
    is_slit[is_slit] = np.all(of_nodes != contacts.subregion[is_slit, None], axis=1)
    # A barrier that touches the boundary at a shallow angle may do so at a node.
    ends = unknowns[:, :-1].ravel(), unknowns[:, 1:].ravel()
    links = sparse.coo_array((np.ones(len(ends[0])), ends), discretisation.matrix.shape)
    stretch = connected_components(links, directed=False)[1][unknowns[:, 0]]
    is_short = (np.bincount(stretch, width) <= snap)[stretch]
    return is_slit | (is_short & (contacts.subregion != UNCUT))


def _is_transparent(inputs: AssemblyInputs, method: Method) -> np.ndarray:
    """For each subregion, whether its cell's barriers resist too little to have a far side."""
    cuts = inputs.cuts
    cells = cuts.subregion_cell[cuts.arms.behind]
    rock = cuts.mesh.cell_sizes(cells) ** (cuts.mesh.dimension - 1) / inputs.rock_conductances
    resists = (inputs.resistances > _TRANSPARENT * rock) & method.sees_barriers
    return np.bincount(cells[resists], minlength=len(cuts.rank))[cuts.subregion_cell] == 0
