from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.analysis.inspection import (
    cell_centres,
    cut_cells_of_kind,
    inspect_cell,
    nearest_cut_cell,
)
from barrier_gui.darcy import solve
from barrier_gui.files.examples import load_example
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Well

SIDES = (Boundary(side="left", pressure=1), Boundary(side="right", pressure=0))


def wall(x=0.54, resistance=2.0, **changes):
    barrier = Feature(((x, 0), (x, 1)), resistance, 1)
    model = Model(
        Box((0, 0), (1, 1)), barriers=(barrier,), boundaries=SIDES, mesh=MeshSettings(0.2)
    )
    return replace(model, **changes)


def coarse(name, size, **changes):
    return replace(load_example(name), mesh=MeshSettings(size), **changes)


def inspected(solution, kind="all"):
    cells = [inspect_cell(solution, cell) for cell in cut_cells_of_kind(solution, kind)[:60]]
    assert cells
    return cells


def stiffness_of(vertices):
    """Of unit mobility, from the hat functions' own definition."""
    matrix = np.column_stack([np.ones(len(vertices)), vertices])
    gradients = np.linalg.inv(matrix)[1:].T
    return gradients @ gradients.T * abs(np.linalg.det(matrix)) / (2 if len(vertices) == 3 else 6)


def test_a_singly_cut_triangle_obeys_the_papers_formulas():
    for cell in inspected(solve(wall(thickness=3))):
        stiffness, chord = 3 * stiffness_of(cell.vertices), cell.arms[0] @ cell.vertices
        pivot = stiffness[2, 2] + 3 * np.linalg.norm(chord[1] - chord[0]) / 2
        assert cell.has_lone_vertex
        assert list(cell.vertices[:, 0] > 0.54) in ([0, 0, 1], [1, 1, 0])
        assert cell.stiffness == pytest.approx(stiffness)
        update = np.outer(stiffness[2], stiffness[2]) / pivot
        assert cell.modified == pytest.approx(stiffness - update, abs=1e-7)
        assert cell.offsets == pytest.approx([0, stiffness[2] @ cell.nodal_pressure / pivot])


@pytest.mark.parametrize(("name", "size"), [("regular", 0.11), ("cube", 0.25)])
def test_a_junction_obeys_the_coupled_formula(name, size):
    for cell in inspected(solve(coarse(name, size, zones=())), "junction"):
        count, stiffness = cell.subregion_count, stiffness_of(cell.vertices)
        incidence, laplacian = np.eye(count)[cell.vertex_subregion, 1:], 0
        for (one, other), conductance in cell.couplings.items():
            drop = (np.eye(count)[one] - np.eye(count)[other])[1:]
            laplacian = laplacian + conductance * np.outer(drop, drop)
        forces = incidence.T @ stiffness
        response = np.linalg.solve(forces @ incidence + laplacian, forces)
        assert cell.modified == pytest.approx(stiffness - forces.T @ response, abs=1e-7)


def test_the_network_balances_at_its_hidden_node_and_reduces_to_the_modified_matrix():
    for cell in inspected(solve(wall())):
        leaving = {"before": np.zeros(4), "after": np.zeros(4)}
        for stage, currents in leaving.items():
            for branch in getattr(cell.network, stage):
                currents[[branch.start, branch.end]] += branch.current, -branch.current
        assert leaving["before"][:3] == pytest.approx(cell.stiffness @ cell.nodal_pressure)
        assert leaving["after"] == pytest.approx([*cell.modified @ cell.nodal_pressure, 0])


def test_a_well_in_the_cell_shows_as_a_load_on_the_hidden_node():
    solution = solve(wall())
    cell = max(inspected(solution), key=lambda each: each.piece_shares @ each.piece_subregion)
    inside = cell.pieces[cell.piece_subregion == 1][0].mean(axis=0)
    pumped = solve(wall(wells=(Well(tuple(inside @ cell.vertices), 2.0),)))
    # The offset raises the well's own pressure by 1 − φ_γ, and lowers that of γ_in.
    assert inspect_cell(pumped, cell.cell).network.hidden_load == pytest.approx(
        -2 * (1 - inside[2])
    )


@pytest.mark.parametrize("method", ["condensed", "enriched", "plain", "chords"])
@pytest.mark.parametrize(("name", "size"), [("regular", 0.11), ("cube", 0.25)])
def test_the_section_is_what_the_solution_holds_along_its_line(name, size, method):
    solution = solve(coarse(name, size, method=method))
    for cell in inspected(solution, "junction") + inspected(solution, "lone"):
        section = cell.section
        widths = np.diff(section.shares)[:, 0]
        assert widths.sum() == pytest.approx(1, abs=1e-4)
        middles = section.ends[0] + np.outer(section.shares.mean(1), np.diff(section.ends, axis=0))
        is_clear = widths > 1e-3
        sample = solution.sample(middles[is_clear] @ cell.vertices)
        assert section.recovered.mean(axis=1)[is_clear] == pytest.approx(sample.recovered)


def test_a_barrier_along_mesh_edges_still_shows_its_jump():
    solution = solve(wall(0.5, 1.0, mesh=MeshSettings(0.25, "structured"), method="enriched"))
    for cell in inspected(solution):
        jumps = np.abs(np.diff(cell.section.recovered.ravel())[1::2])
        assert jumps == pytest.approx([0.5], abs=1e-6)


def test_a_click_finds_the_cell_under_it_or_else_the_nearest():
    solution = solve(wall())
    cells = solution.cuts.cells
    for cell in inspected(solution):
        near_a_corner = np.array([0.96, 0.02, 0.02]) @ cell.vertices
        assert nearest_cut_cell(solution, near_a_corner, cells) == cell.cell
    distances = np.linalg.norm(cell_centres(solution, cells) - (0.1, 0.9), axis=1)
    assert nearest_cut_cell(solution, np.array([0.1, 0.9]), cells) == cells[distances.argmin()]


def test_the_kinds_of_cut_in_3d_are_told_apart():
    solution = solve(coarse("cube", 0.25))
    assert {int(cell.vertex_subregion.sum()) for cell in inspected(solution, "lone")} == {1}
    assert {int(cell.vertex_subregion.sum()) for cell in inspected(solution, "even")} == {2}
    assert not any(cell.is_singly_cut for cell in inspected(solution, "junction"))
