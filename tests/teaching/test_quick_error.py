"""The comparison of a quick answer with the accurate one, and its words."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.analysis.quick_error import quick_error
from barrier_gui.analysis.verdict import answer_title, describe_quick_error
from barrier_gui.darcy import ErrorEstimate, solve, solve_to_tolerance
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Well

SIDES = (Boundary(side="left", pressure=1), Boundary(side="right", pressure=0))


def wall(resistance, **changes):
    barrier = Feature(((0.54, 0), (0.54, 1)), resistance, 1)
    model = Model(
        Box((0, 0), (1, 1)), barriers=(barrier,), boundaries=SIDES, mesh=MeshSettings(0.1)
    )
    return replace(model, **changes)


def compared(model):
    error = quick_error(solve(model), solve_to_tolerance(replace(model, tolerance=0.01)))
    return error, describe_quick_error(error, model)


def test_every_figure_is_right_where_both_answers_are_known():
    # Plain FEM gives 1 − x. The truth is 1 − x/2 on the left of the wall, and (1 − x)/2 beyond.
    model = wall(1, method="plain")
    error, words = compared(model)
    x = solve(model).split.points[:, 0]
    is_clear = np.abs(x - 0.54) > 1e-6
    expected = np.where(x < 0.54, -x / 2, (1 - x) / 2)
    assert error.difference[is_clear] == pytest.approx(expected[is_clear], abs=1e-3)
    assert error.pressure == pytest.approx((0.54**2 + 0.46**2) / 4, rel=0.02)
    assert error.largest == pytest.approx(0.27, abs=1e-3)
    assert error.largest_place[0] == pytest.approx(0.54, abs=1e-3)
    assert words == "flow 100% high, pressure within 13%"


def test_the_flow_through_a_wall_in_a_block():
    plane = Feature(((0.54, 0, 0), (0.54, 1, 0), (0.54, 1, 1), (0.54, 0, 1)), 3, 1)
    block = Model(Box((0, 0, 0), (1, 1, 1)), barriers=(plane,), boundaries=SIDES, method="plain")
    error, _ = compared(replace(block, mesh=MeshSettings(0.3, "structured")))
    assert error.total_flow == pytest.approx(3)


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (wall(1e12), "flow about zero,"),
        (wall(1e12, method="plain"), "leaks through a seal,"),
        (wall(1, boundaries=(Boundary(side="left", pressure=1e5),)), "flow about zero,"),
        (wall(1, boundaries=(SIDES[0], Boundary(side="top", pressure=0))), "true flow unbounded,"),
    ],
)
def test_a_flow_of_nothing_or_without_bound_gets_no_percentage(model, start):
    assert compared(replace(model, mesh=MeshSettings(0.1, max_nodes=3000)))[1].startswith(start)


def test_a_well_is_left_out_of_the_pressure_and_its_division_is_reported():
    sides = (Boundary(side="left", pressure=0), Boundary(side="right", pressure=0))
    model = wall(1e8, boundaries=sides, wells=(Well((0.25, 0.5), -1),), method="plain")
    error, words = compared(model)
    # Unseen, the wall lets a quarter of the well's water come from the right.
    assert words.startswith("flows off by up to 25%")
    assert np.hypot(*np.subtract(error.largest_place, (0.25, 0.5))) >= 0.2


def test_the_words_claim_no_more_than_the_accurate_answer_knows():
    model = wall(1, method="enriched")
    quick = solve(model)
    rough = replace(quick, error=ErrorEstimate(0.04, 0.02, False))
    words = describe_quick_error(quick_error(quick, rough), model)
    assert words == "flow within 4%, pressure within 2%"
    assert answer_title(rough) == "Accurate answer, 1% not reached: about 4% off"
    blind = replace(quick, error=ErrorEstimate(1, 0.02, False))
    assert describe_quick_error(quick_error(quick, blind), model).startswith("flow error unknown,")
    assert answer_title(blind).endswith("not reached: error unknown")


def test_the_figures_do_not_depend_on_position_or_scale():
    tip = wall(1, barriers=(Feature(((0.53, 0.4), (0.53, 1)), 1e6, 1),))
    far = replace(
        tip,
        domain=Box((615850, 5846925), (615851, 5846926)),
        barriers=(Feature(((615850.53, 5846925.4), (615850.53, 5846926)), 1e6, 1e-18),),
        permeability=1e-18,
    )
    here, there = (compared(model)[0] for model in (tip, far))
    assert (there.pressure, there.total_flow) == pytest.approx(
        (here.pressure, here.total_flow), rel=0.05
    )
