from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.analysis.accuracy import check_accuracy
from barrier_gui.analysis.profiles import profile_error, sampled_profile
from barrier_gui.analysis.verdict import findings
from barrier_gui.darcy import solve
from barrier_gui.files.examples import load_example, reference_profiles
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Probe, Well

SIDES = (Boundary(side="left", pressure=1), Boundary(side="right", pressure=0))


def wall(resistance, **changes):
    barrier = Feature(((0.54, 0), (0.54, 1)), resistance, 1)
    model = Model(
        Box((0, 0), (1, 1)), barriers=(barrier,), boundaries=SIDES, mesh=MeshSettings(0.1)
    )
    return replace(model, **changes)


def checked(model, budget=4000):
    accuracy = check_accuracy(solve(model), budget)
    assert len(accuracy.reference.mesh.points) <= budget
    return accuracy, findings(accuracy, model)


@pytest.mark.parametrize(
    "name",
    ["single-vertical", "single-slanted", "regular", "complex-top-bottom", "complex-left-right"],
)
def test_the_reported_profile_error_is_near_the_true_one(name):
    model = load_example(name)
    accuracy, _ = checked(model, 30_000)
    distance, expected = reference_profiles(model)[0]
    found = sampled_profile(accuracy.solution, model.probes[0].points, len(distance)).recovered
    assert 1 / 1.5 < accuracy.error.profile / profile_error([found], [expected]) < 1.5


def test_every_figure_is_right_where_both_answers_are_known():
    # Plain FEM gives 1 − x. The truth is 1 − x/2 on the left of the wall, and (1 − x)/2 beyond.
    accuracy, (pressure, flow, check) = checked(wall(1, method="plain"))
    x = accuracy.solution.split.points[:, 0]
    is_clear = np.abs(x - 0.54) > 1e-6
    expected = np.where(x < 0.54, -x / 2, (1 - x) / 2)
    assert accuracy.difference[is_clear] == pytest.approx(expected[is_clear], abs=1e-3)
    assert accuracy.error.mean == pytest.approx((0.54**2 + 0.46**2) / 4, rel=0.02)
    assert accuracy.largest == pytest.approx(0.27, abs=1e-3)
    assert accuracy.largest_place[0] == pytest.approx(0.54)
    assert accuracy.error.profile is None
    assert pressure.headline == "The pressure is off by 13%"
    assert flow.headline == "The total flow is 100% too high"
    assert check.headline == "The check is settled"


def test_a_3d_check_finds_the_flow_of_a_wall():
    plane = Feature(((0.54, 0, 0), (0.54, 1, 0), (0.54, 1, 1), (0.54, 0, 1)), 3, 1)
    block = Model(Box((0, 0, 0), (1, 1, 1)), barriers=(plane,), boundaries=SIDES, method="plain")
    accuracy, _ = checked(replace(block, mesh=MeshSettings(0.3, "structured")), 2000)
    assert accuracy.error.total_flow == pytest.approx(3)


def test_a_sealed_model_gets_no_percentage_of_nothing():
    accuracy, (_, flow, _) = checked(wall(1e12))
    assert accuracy.error.total_flow is None
    assert flow.headline == "The flow is about zero"


def test_a_leak_through_a_seal_is_called_one():
    _, (_, flow, _) = checked(wall(1e12, method="plain"))
    assert flow.needs_care and "leaks" in flow.details


def test_a_uniform_pressure_is_reported_as_such():
    model = wall(1, boundaries=(Boundary(side="left", pressure=1e5),))
    _, (pressure, flow, check) = checked(replace(model, probes=(Probe(((0, 0), (1, 1))),)))
    assert (pressure.headline, flow.headline, check.headline) == (
        "The pressure is uniform",
        "The flow is about zero",
        "The check is settled",
    )


def test_a_well_is_left_out_of_the_pressure_and_its_division_is_reported():
    sides = (Boundary(side="left", pressure=0), Boundary(side="right", pressure=0))
    model = wall(1e8, boundaries=sides, wells=(Well((0.25, 0.5), -1),), method="plain")
    accuracy, (pressure, flow, _) = checked(model)
    # Unseen, the wall lets a quarter of the well's water come from the right.
    assert accuracy.error.boundary_flow == pytest.approx(0.25, abs=1e-6)
    assert "divides among the boundaries is off by up to 25%" in flow.details
    assert np.hypot(*np.subtract(accuracy.largest_place, (0.25, 0.5))) >= 0.2
    assert "well" in pressure.details


def test_a_check_coarser_than_the_model_admits_it():
    model = load_example("complex-left-right")
    model = replace(model, method="enriched", mesh=MeshSettings(0.03, refine=6))
    _, (_, _, check) = checked(model, 3000)
    assert check.headline == "The check is not settled"
    assert "Your own mesh has more nodes" in check.details


def test_the_figures_do_not_depend_on_position_or_scale():
    tip = wall(1, barriers=(Feature(((0.53, 0.4), (0.53, 1)), 1e6, 1),))
    far = replace(
        tip,
        domain=Box((615850, 5846925), (615851, 5846926)),
        barriers=(Feature(((615850.53, 5846925.4), (615850.53, 5846926)), 1e6, 1e-18),),
        permeability=1e-18,
    )
    here, there = (checked(model)[0].error for model in (tip, far))
    assert (there.mean, there.total_flow) == pytest.approx((here.mean, here.total_flow), rel=0.05)
