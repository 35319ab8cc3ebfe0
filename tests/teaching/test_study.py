from dataclasses import replace

import pytest

from barrier_gui.analysis.convergence import MESH_COUNTS, finest_nodes, run_study
from barrier_gui.analysis.norms import manufactured_model
from barrier_gui.files.examples import load_example
from barrier_gui.model import Boundary, Box, Feature, Model, Source
from barrier_gui.runtime import Cancelled, Monitor

SIDES = (Boundary(side="left", pressure=1), Boundary(side="right", pressure=0))


def last(model, count):
    return list(run_study(model, count))[-1]


def test_example_1_gives_the_papers_errors_and_orders():
    study = last(load_example("convergence-b"), 3)
    assert [row.divisions for row in study.rows] == [11, 21, 41]
    assert study.rows[2].paper == (5.88e-2, 1.38e-3, 9.66e-2)
    for row in study.rows:
        assert row.errors == pytest.approx(row.paper, rel=0.05)
    assert study.orders()[2] == pytest.approx([0.50, 1.67, 0.89], abs=0.05)


def test_the_exact_solution_serves_in_3d_and_for_the_enriched_method():
    study = last(replace(manufactured_model("oblique", 3), method="enriched"), 3)
    assert study.is_exact and study.rows[0].paper is None
    assert study.orders()[2][1:] == pytest.approx([2, 1], abs=0.25)


def test_an_edited_example_is_compared_with_its_finest_result():
    model = load_example("convergence-a")
    study = last(replace(model, barriers=(Feature(((0.4, 0), (0.6, 1)), 1, 1),)), 3)
    assert not study.is_exact
    assert [row.errors is None for row in study.rows] == [False, False, True]


def test_a_smooth_problem_shows_the_orders_of_linear_elements():
    study = last(Model(Box((0, 0), (1, 1)), boundaries=SIDES, sources=(Source(10),)), 4)
    assert study.orders()[1] == pytest.approx([2, 2, 1], abs=0.2)


def test_the_continuous_pressure_is_measured_against_the_broken_one():
    wall = Feature(((0.4, 0), (0.6, 1)), 1, 1)
    study = last(Model(Box((0, 0), (1, 1)), boundaries=SIDES, barriers=(wall,)), 4)
    orders = [row[0] for row in study.orders()[1:3]]
    assert sum(orders) / 2 == pytest.approx(0.5, abs=0.15)


def test_round_off_has_no_order():
    study = last(Model(Box((0, 0), (1, 1)), boundaries=SIDES), 3)
    assert study.orders() == [[None] * 3] * 3


def test_the_largest_3d_study_keeps_to_a_modest_size():
    slab = Model(Box((0, 0, 0), (1000, 1000, 20)))
    for model in (load_example("cube"), manufactured_model("oblique", 3), slab):
        assert finest_nodes(model, max(MESH_COUNTS)) <= 250_000


def test_a_cancelled_study_keeps_its_finished_rows():
    steps = []
    with pytest.raises(Cancelled):
        monitor = Monitor(is_cancelled=lambda: len(steps) == 2)
        for step in run_study(load_example("convergence-a"), 6, monitor):
            steps.append(step)
    assert len(steps[-1].rows) == 2
