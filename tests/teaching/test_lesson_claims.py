"""What the lessons say, held against what the solver gives for their own models."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.analysis.convergence import run_study
from barrier_gui.analysis.inspection import cut_cells_of_kind, inspect_cell
from barrier_gui.analysis.quick_error import quick_error
from barrier_gui.darcy import solve, solve_to_tolerance
from barrier_gui.gui.teaching.lessons.texts import LESSONS

STEPS = {step.heading: step for make in LESSONS.values() for step in make()}


def solved(heading):
    return solve(STEPS[heading].model)


def jump_on_probe(solution):
    y = solution.model.probes[0].points[0][1]
    return -np.diff(solution.sample([(0.5399, y), (0.5401, y)]).recovered)[0]


def cells(heading, kind):
    solution = solved(heading)
    return [inspect_cell(solution, cell) for cell in cut_cells_of_kind(solution, kind)]


def test_plain_elements_see_nothing_and_the_method_finds_half():
    plain, ours = solved("Plain FEM sees nothing"), solved("The paper's method")
    assert plain.nodal_pressure == pytest.approx(1 - plain.mesh.points[:, 0])
    assert plain.unknowns == ours.unknowns
    assert jump_on_probe(ours) == pytest.approx(0.5, abs=0.05)


def test_the_two_limits_of_the_update():
    for cell in cells("Sealed", "lone"):
        assert np.abs(cell.modified[2]).max() < 5e-4
    changes = [np.abs(cell.modified - cell.stiffness).max() for cell in cells("Invisible", "lone")]
    assert np.median(changes) < 0.002


def test_the_junction_seals_and_the_shortcut_leaks():
    (junction,) = cells("A sealed T junction", "junction")
    assert (junction.subregion_count, len(junction.couplings)) == (3, 3)
    assert np.abs(junction.modified).max() < 5e-4
    assert jump_on_probe(solved("A sealed T junction")) == pytest.approx(1, abs=1e-4)
    assert jump_on_probe(solved("The shortcut leaks")) < 0.9


def test_the_stated_orders():
    orders = {
        heading: np.array(list(run_study(STEPS[heading].model, 4))[-1].orders()[1:])
        for heading in ("The paper's table", "Beyond the paper")
    }
    assert np.all(np.abs(orders["The paper's table"] - (0.5, 1.3, 0.5)) <= (0.05, 0.2, 0.15))
    assert np.all(np.abs(orders["Beyond the paper"][:, 1:] - (2, 1)) <= 0.05)


def test_the_weak_cases_are_weak_and_the_cure_cures():
    tip, zone = solved("A free tip"), solved("A fracture beside a barrier")
    assert [notice.is_weak_case for notice in tip.notices] == [True]
    accurate = solve_to_tolerance(replace(tip.model, tolerance=0.01))
    place = quick_error(tip, accurate).largest_place
    assert accurate.error.reached
    assert np.hypot(*np.subtract(place, (0.5, 0.5))) < 0.15
    assert zone.outflow[1] < 1.5 and any("dropped" in text for text in zone.warnings)
    assert solved("The cure").outflow[1] == pytest.approx(2)


def test_a_two_against_two_cut_still_gives_rank_one():
    even = cells("Two against two", "even")
    assert {np.linalg.matrix_rank(each.stiffness - each.modified, 1e-12) for each in even} == {1}
