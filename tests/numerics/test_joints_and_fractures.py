"""Joints that miss by rounding, damage zones, and what the paper's method says of fractures."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from problems import barrier, fracture, notices_of, total_flow, unit_model, upright, wall
from reference import solve_reference

from barrier_gui import SolveError, load, solve
from barrier_gui.cutting.tolerances import SHIFT_DIRECTION
from barrier_gui.files.model_file import format_model
from barrier_gui.model import Boundary, Box, Zone

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("path", sorted((CASES / "refused").iterdir()), ids=lambda path: path.stem)
def test_drawing_that_was_refused_solves(path):
    expected = solve_reference(json.loads(path.read_text())).outflow[1]
    # The enriched method is conforming, so between two pressures its flow is an upper bound.
    assert 0.999 * expected < total_flow(solve(load(path))) < 1.2 * expected
    assert total_flow(solve(replace(load(path), tolerance=0.01))) == pytest.approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize("dimension", [2, 3])
def test_joint_that_misses_by_rounding_acts_as_an_exact_one(dimension):
    random = np.random.default_rng(0)
    for _ in range({2: 60, 3: 6}[dimension]):
        start, joint, end = random.uniform(0.1, 0.9, (3, 2))
        miss, resistance = (
            10 ** random.uniform(-14, -8) * random.normal(size=2),
            10 ** random.uniform(-2, 8),
        )
        flows = []
        for second in (joint, joint + miss):
            legs = [upright(dimension, *leg, resistance) for leg in ((start, joint), (second, end))]
            model = unit_model(dimension, 0.11, "structured", barriers=legs, method="enriched")
            flows.append(total_flow(solve(model)))
        assert flows[1] == pytest.approx(flows[0], rel=1e-5)


@pytest.mark.parametrize(("dimension", "overshoot"), [(2, 1e-7), (2, 2e-5), (3, 1e-6)])
def test_barriers_that_meet_just_outside_a_pressure_boundary_seal_their_wedge(dimension, overshoot):
    apex = (-overshoot, 0.513)
    legs = [upright(dimension, apex, (0.5, y), 1e8) for y in (0, 1)]
    solution = solve(unit_model(dimension, barriers=legs, method="enriched"))
    assert total_flow(solution) < 1e-6
    assert notices_of(solution, "closed-gap")


@pytest.mark.parametrize("method", ["condensed", "enriched"])
@pytest.mark.parametrize("miss", [1e-8, 5e-5])
def test_seal_that_ends_a_hair_from_a_corner_leaves_no_pocket_for_an_inflow(method, miss):
    seal = barrier((0.5, 0.5), (1 - miss, miss), resistance=1e6)
    boundaries = Boundary(side="left", pressure=0), Boundary(side="right", inflow=1)
    solution = solve(unit_model(barriers=[seal], boundaries=boundaries, method=method))
    # Without the seal the highest pressure is 1, and in a sealed pocket it would be near R.
    assert solution.split.recovered.max() < 3
    assert solution.outflow[0] == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("offset", [0, 3e-7, -3e-7])
def test_barrier_along_the_boundary_but_for_rounding_is_ignored(offset):
    solution = solve(unit_model(barriers=[barrier((0, 0), (offset, 1), resistance=1e6)]))
    assert total_flow(solution) == pytest.approx(1)
    assert "along the boundary" in notices_of(solution, "ignored")[0].text


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("tolerance", [None, 0.01])
@pytest.mark.parametrize("side", [(0, 0.5), (0.5, 1)])
def test_each_side_of_a_barrier_gets_half_of_its_damage_zone(dimension, side, tolerance):
    held = [
        Boundary(box=Box((x, side[0], 0)[:dimension], (x, side[1], 1)[:dimension]), pressure=1 - x)
        for x in (0, 1)
    ]
    core = upright(dimension, (0, 0.5), (1, 0.5), resistance=1e9)
    parts = {"barriers": [core], "fractures": [replace(core, permeability=1e5)], "boundaries": held}
    solution = solve(unit_model(dimension, 0.15, method="enriched", tolerance=tolerance, **parts))
    assert total_flow(solution) == pytest.approx(0.5 + 10 / 2, rel=1e-4)


def test_damage_zone_keeps_to_both_sides_at_a_bend():
    """With p = 1 − x, the rock carries 1 and the fracture C over its length: an upper bound."""
    flow = total_flow(solve(load(CASES / "contrasts" / "bent-damage-zone.json")))
    assert flow == pytest.approx(1 + 100 / (2 * np.hypot(0.5, 0.6)), rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_damage_zone_stays_whole_at_joints_that_were_digitised_twice(seed):
    """The legs miss each other by a few millionths, which is about the mesh's own tolerance."""
    random = np.random.default_rng(seed)
    corners = np.column_stack([np.linspace(0, 1, 6), random.uniform(0.3, 0.7, 6)])
    ends = corners[1:] + np.pad(random.normal(0, 3e-6, (4, 2)), [(0, 1), (0, 0)])
    cores = [barrier(*leg, resistance=1e6) for leg in zip(corners, ends, strict=False)]
    zones = [fracture(*core.points, conductance=1e4) for core in cores]
    flow = total_flow(solve(unit_model(size=0.1, barriers=cores, fractures=zones, tolerance=0.01)))
    assert flow == pytest.approx(
        1e4 / np.linalg.norm(np.diff(corners, axis=0), axis=1).sum(), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "kind", "place"),
    [
        ("fracture-short-of-the-side", "fracture-gap", (0.985, 0.5)),
        ("fractures-nearly-meeting", "fracture-gap", (0.5, 0.5)),
        ("fracture-through-a-weak-barrier", "cut-fracture", (0.5, 0.5)),
    ],
)
def test_papers_method_warns_of_what_it_does_to_fractures(name, kind, place):
    model = load(CASES / "contrasts" / f"{name}.json")
    (notice,) = notices_of(solve(model), kind)
    assert not notice.is_note
    assert notice.place == pytest.approx(place, abs=0.011)
    assert solve(replace(model, tolerance=0.01)).warnings == []


def test_fracture_that_jumps_a_gap_in_3d_warns():
    sheet = replace(upright(3, (0, 0.5), (0.95, 0.5)), permeability=1e8)
    (notice,) = notices_of(solve(unit_model(3, 0.2, fractures=[sheet])), "fracture-gap")
    assert notice.place[:2] == pytest.approx((0.95, 0.5), abs=0.05)


def test_pressure_far_outside_its_boundary_values_warns():
    solution = solve(load(CASES / "contrasts" / "fracture-short-of-the-side.json"))
    (notice,) = notices_of(solution, "out-of-range")
    assert not -0.05 < solution.sample([notice.place]).recovered[0] < 1.05


def test_fractures_far_apart_or_joined_give_no_warning():
    lines = [((0, 0.2), (0.6, 0.5)), ((0.59, 0.3), (0.59, 0.8)), ((0.8, 0.2), (1, 0.2))]
    assert solve(unit_model(fractures=[fracture(*line) for line in lines])).warnings == []


def test_island_whose_surroundings_are_lost_in_rounding_solves():
    def with_zone(permeability):
        return unit_model(zones=[Zone(Box((0.2, 0.3), (0.8, 0.6)), permeability)], tolerance=0.01)

    expected = solve_reference(json.loads(format_model(with_zone(1e6)))).outflow[1]
    assert total_flow(solve(with_zone(1e15))) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("tolerance", [None, 0.01])
@pytest.mark.parametrize("conductance", [1e12, 1e14, 1e18])
def test_very_conductive_fracture_acts_as_a_perfect_conductor(conductance, tolerance):
    def with_conduit(conductance):
        conduit = fracture((0.2, 0.3), (0.8, 0.6), conductance=conductance)
        return unit_model(barriers=[wall(2, 0.1)], fractures=[conduit], tolerance=tolerance)

    expected = solve_reference(json.loads(format_model(with_conduit(1e6)))).outflow[1]
    solution = solve(with_conduit(conductance))
    assert total_flow(solution) == pytest.approx(expected, rel=tolerance or 0.025)
    assert solution.budget.relative_imbalance < 1e-6


def test_answer_that_loses_water_has_not_reached_its_tolerance():
    conduit = fracture((0.2, 0.3), (0.8, 0.6), conductance=1e30)
    solution = solve(unit_model(barriers=[wall(2, 0.1)], fractures=[conduit], tolerance=0.01))
    assert notices_of(solution, "imbalance") and not solution.error.reached


def test_failure_names_its_cause_and_its_place(monkeypatch):
    monkeypatch.setattr("barrier_gui.darcy.system.pressure._MOST_ROUNDS", 2)
    conduit = fracture((0.2, 0.3), (0.8, 0.6), conductance=1e16)
    with pytest.raises(SolveError, match=r"near \(0\.\d+, 0\.\d+\) did not converge") as failure:
        solve(unit_model(barriers=[wall(2, 0.1)], fractures=[conduit]))
    assert "fracture 1 conducts" in str(failure.value)


def test_barrier_that_touches_a_pressure_boundary_at_a_shallow_angle_opens_no_slit():
    """The damage zone behind the seal touches the boundary in a point, which passes nothing."""
    bend = (0.2, 1.0), (0.0, 0.25), (0.0005, 0.0)
    seal, zone = barrier(*bend, resistance=1e8), fracture((0.04, 0.4), *bend[1:], conductance=1e3)
    solution = solve(unit_model(barriers=[seal], fractures=[zone], tolerance=0.01))
    assert total_flow(solution) < 1e-7


@pytest.mark.parametrize("turn", [0, 0.002, -0.01])
def test_damage_zone_that_runs_along_the_displacement_of_the_cut_mesh(turn):
    rise = SHIFT_DIRECTION[1] / SHIFT_DIRECTION[0] + turn
    line = (0, 0.1), (1, 0.1 + rise)
    lids = [Boundary(side="bottom", pressure=1), Boundary(side="top", pressure=0)]
    parts = {"barriers": [barrier(*line, resistance=2)], "fractures": [fracture(*line)]}
    model = unit_model(boundaries=lids, **parts)
    expected = solve_reference(json.loads(format_model(model))).outflow[1]
    assert total_flow(solve(replace(model, tolerance=0.01))) == pytest.approx(expected, rel=0.01)
