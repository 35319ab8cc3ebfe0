"""Notices of an accurate answer: what kept it from its tolerance, and what its mesh changed."""

import numpy as np

from barrier_gui.cutting.facets import distances_to
from barrier_gui.cutting.fitted_meshes import StartingMesh
from barrier_gui.darcy.accuracy.refinement import Obstacle
from barrier_gui.darcy.notices.barriers import closed_gaps
from barrier_gui.darcy.notices.listing import listed
from barrier_gui.darcy.results.solution import ErrorEstimate, Solution
from barrier_gui.meshing.mesh import Mesh
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import Model, Notice, PartRef, format_point, format_share
from barrier_gui.model.wording import sentence

_MOST_BLAMED = 5  # places; more would bury the worst
_NEIGHBOURHOOD = 0.03  # of the span


def not_reached(
    solution: Solution, error: ErrorEstimate, errors: np.ndarray, obstacle: Obstacle
) -> list[Notice]:
    """The verdict, and then the places that hold most of the `errors`, which are by cell."""
    model, mesh = solution.model, solution.mesh
    reason = (
        f"Refinement stopped at the node limit of {model.node_limit:,}; raise that limit "
        "(mesh.max_nodes), or ask for less accuracy."
    )
    if obstacle is Obstacle.SMALLEST_CELLS:
        reason = (
            "The flow is concentrated in a point, and converges too slowly however small the cells "
            "there are. Make the parts at that place overlap, or move them apart."
        )
    asked, pressure = format_share(model.tolerance or 0), format_share(error.pressure)
    flow = format_share(error.flow) if error.flow < 1 else "any amount"
    verdict = (
        f"The tolerance of {asked} was not reached: the flow may be off by {flow}, and the "
        f"{model.quantities.pressure.name.lower()} by {pressure}. {reason}"
    )
    blamed = []
    for share, point in _worst_places(mesh, errors):
        place, parts = mesh.world(point), _parts_near(solution, point)
        beside = f", beside {' and '.join(map(model.label, parts))}" if parts else ""
        text = f"{format_share(share)} of the remaining error lies near {format_point(place)}"
        blamed.append(Notice("not-reached", f"{text}{beside}.", place, parts))
    return [Notice("not-reached", verdict, blamed[0].place, places=0), *blamed]


def starting_mesh_notices(model: Model, start: StartingMesh) -> list[Notice]:
    """On gaps and crossings that the mesh leaves unresolved, and on the fractures' closed gaps."""
    mesh, gaps, crossings = start.mesh, start.unresolved, start.open_crossings

    def describe_gap(row: int) -> Notice:
        place = mesh.world(gaps.point[row])
        text = (
            f"The tolerance was not reached: the gap or crossing at {format_point(place)} needs "
            f"cells of {model.quantities.length.format(gaps.size[row], 2)}, which the node limit "
            "does not allow. Close the gap, or raise that limit (mesh.max_nodes)."
        )
        return Notice("not-reached", text, place)

    def describe_crossing(row: int) -> Notice:
        place = mesh.world((crossings.start[row] + crossings.end[row]) / 2)
        fracture = PartRef("fractures", int(crossings.owner[row]))
        barrier = PartRef("barriers", int(crossings.other[row]))
        text = (
            f"{model.label(barrier)} resists less than a layer of rock as thin as "
            f"{model.label(fracture)}, which it crosses at {format_point(place)}. The fracture's "
            "flow there depends on its aperture, which the tolerance does not cover."
        )
        return Notice("open-crossing", sentence(text), place, (fracture, barrier), is_note=True)

    by_width = np.argsort(gaps.size)
    spots = np.floor(gaps.point[by_width] / (_NEIGHBOURHOOD * mesh.span * 10))
    apart = by_width[np.sort(np.unique(spots, axis=0, return_index=True)[1])]
    pairs = np.column_stack([crossings.owner, crossings.other])
    return [
        *listed(apart[:_MOST_BLAMED], describe_gap),
        *listed(np.unique(pairs, axis=0, return_index=True)[1], describe_crossing),
        *closed_gaps(model, mesh, start.fractures.network, "fractures"),
    ]


def _worst_places(mesh: Mesh, errors: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """The share of the errors round each of the worst cells, and its centre."""
    centres, left = mesh.centres, errors / errors.sum()
    found: list[tuple[float, np.ndarray]] = []
    while len(found) < _MOST_BLAMED and left.any():
        point = centres[left.argmax()]
        is_near = lengths(centres - point) < _NEIGHBOURHOOD * mesh.span
        found.append((left[is_near].sum(), point))
        left = left * ~is_near
    return sorted(found, key=lambda each: -each[0])


def _parts_near(solution: Solution, point: np.ndarray) -> tuple[PartRef, ...]:
    """The nearest barrier and the nearest fracture, if they are within a mesh size."""
    parts = []
    for collection, facets in solution.facets.items():
        distances = distances_to(facets, point)
        if distances.min(initial=np.inf) < solution.model.mesh_size:
            parts.append(PartRef(collection, int(facets.owners[distances.argmin()])))
    return tuple(parts)
