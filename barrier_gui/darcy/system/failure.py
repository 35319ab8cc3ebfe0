"""Says why a linear system could not be solved, and where."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from barrier_gui.cutting.facets import distances_to
from barrier_gui.darcy.assembly.inputs import AssemblyInputs
from barrier_gui.darcy.linear.matrices import NotConverged
from barrier_gui.darcy.methods.discretisation import Discretisation
from barrier_gui.model import PartRef, SolveError, format_point

# Double precision has sixteen digits. A smaller contrast leaves enough of them.
_TOO_LARGE = 1e10


@contextmanager
def explaining_failure(inputs: AssemblyInputs, discretisation: Discretisation) -> Iterator[None]:
    """Turns NotConverged into a SolveError that the user can act on."""
    try:
        yield
    except NotConverged as failure:
        mesh = inputs.cuts.mesh
        unknown = (
            discretisation.matrix.diagonal().argmax()
            if failure.unknown is None
            else failure.unknown
        )
        point = mesh.points[discretisation.node_of(unknown)]
        steps = f" in {failure.steps:,} iterations" if failure.steps else ""
        subject = f"the pressure near {format_point(mesh.world(point))} did not converge{steps}"
        raise SolveError(f"{subject}: {_cause(inputs, point)}") from failure


def _cause(inputs: AssemblyInputs, point: np.ndarray) -> str:
    ratio, comparison = max(_contrasts(inputs), default=(1.0, ""))
    if ratio > _TOO_LARGE:
        return f"{comparison.format(f'{ratio:.0e}')}, which is beyond the arithmetic; reduce that"
    barriers = inputs.barriers.sealed
    distances = distances_to(barriers, point)
    mesh, remedy = inputs.cuts.mesh, "try another mesh seed or size"
    size = mesh.cell_diameters(mesh.locate(point[None])[0])[0]
    near = np.unique(barriers.owners[distances < size])[:3]
    if len(near) == 0:
        return f"no contrast explains it, so the cells there may be badly shaped; {remedy}"
    names = " and ".join(inputs.model.label(PartRef("barriers", int(each))) for each in near)
    return f"the cells there are cut into slivers by {names}; {remedy}"


def _contrasts(inputs: AssemblyInputs) -> Iterator[tuple[float, str]]:
    """The model's largest ratios, each with a sentence that has {} in its place."""
    model = inputs.model

    def name(collection: str, position: int | np.integer) -> str:
        label = model.label(PartRef(collection, int(position)))
        return label.replace("{", "{{").replace("}", "}}")

    mobilities = np.linalg.eigvalsh(inputs.coefficients.material_mobilities(model.dimension))
    best, worst = mobilities[:, -1].argmax(), mobilities[:, 0].argmin()
    rock = [f"layer {i + 1}" for i in range(len(model.layers or ()))] or ["the rock"]
    materials = rock + [name("zones", i) for i in range(len(model.zones))]
    least, tightest = mobilities[worst, 0], materials[worst]
    comparison = f"{materials[best]} conducts {{}} times as well as {tightest}"
    if best == worst:
        comparison = f"{tightest} conducts {{}} times as well one way as another"
    yield mobilities[best, -1] / least, comparison
    if model.fractures:
        best = inputs.fracture_conductances.argmax()
        ratio = inputs.fracture_conductances[best] / (least * model.mesh_size)
        yield (
            ratio,
            f"{name('fractures', best)} conducts {{}} times as well as a cell of {tightest}",
        )
    if model.barriers:
        resistances = inputs.barrier_resistances
        one, other = resistances.argmax(), resistances.argmin()
        comparison = (
            f"{name('barriers', one)} resists {{}} times as much as {name('barriers', other)}"
        )
        yield resistances[one] / resistances[other], comparison
