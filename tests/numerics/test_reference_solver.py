"""The reference solver against closed forms and independent answers, and its random models."""

import json
from pathlib import Path

import numpy as np
import pytest
from reference import answers, solve_reference
from reference.profiles import profile, profile_errors, read_profile
from reference.random_models import random_model
from reference.well_posed import ill_posed_places
from scipy.special import ellipk

import barrier_gui

CASES = Path(__file__).parent / "cases"
ACROSS = [{"side": "left", "pressure": 1}, {"side": "right", "pressure": 0}]


def square(**parts):
    return {"version": 1, "domain": {"box": [[0, 0], [1, 1]]}, "boundaries": ACROSS} | parts


def barrier(resistance, *points):
    return {"points": list(points), "aperture": resistance, "permeability": 1}


def fracture(conductance, *points):
    return {"points": list(points), "aperture": 1, "permeability": conductance}


def flow(model):
    return solve_reference(model).total_flow


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def test_layers_and_overlapping_barriers_add_in_series_at_utm_coordinates():
    x, y = 615850.25, 5846925.5
    wall = {"points": [[x + 50, y - 9], [x + 50, y + 99]], "aperture": 0.5, "permeability": 1e-14}
    reference = solve_reference(
        {
            "domain": {"box": [[x, y], [x + 200, y + 80]]},
            "permeability": [[1e-12, 0], [0, 7e-12]],
            "viscosity": 1e-3,
            "thickness": 12,
            "zones": [
                {"box": [[x + 100, y], [x + 200, y + 80]], "permeability": 1e-13},
                {"box": [[x + 150, y], [x + 300, y + 80]], "permeability": 1e-11},
            ],
            "barriers": [wall, wall],
            "boundaries": [{"side": "left", "pressure": 3e5}, {"side": "right", "pressure": 1e5}],
        }
    )
    flux = 2e5 / 1e-3 / (100 / 1e-12 + 2 * 0.5 / 1e-14 + 50 / 1e-13 + 50 / 1e-11)
    assert reference.outflow / (flux * 80 * 12) == pytest.approx([-1, 1], rel=1e-7)
    before, after = reference.pressure([[x + 49.999999, y + 7], [x + 50.000001, y + 7]])
    assert before - after == pytest.approx(flux * 2 * 1e-3 * 0.5 / 1e-14, rel=1e-6)


def test_a_full_tensor_turns_the_flow_along_a_parallelogram():
    # Under p = 1 − x the flux is (2, 1), which runs along the two impermeable edges.
    domain = {"polygon": [[0, 0], [1, 0.5], [1, 1.5], [0, 1]]}
    assert flow(square(domain=domain, permeability=[[2, 1], [1, 3]])) == pytest.approx(2)


def test_a_fracture_adds_in_parallel():
    model = square(fractures=[fracture(30, [-1, 0.3], [2, 0.3])], viscosity=2, thickness=5)
    assert flow(model) == pytest.approx((1 + 30) * 5 / 2)


@pytest.mark.parametrize("depth", [0.2, 0.5, 0.999])
def test_a_sheet_pile_passes_the_flow_of_its_conformal_map(depth):
    reference = solve_reference(
        {
            "domain": {"box": [[-5, 0], [5, 1]]},
            "barriers": [barrier(1e9, [0, 1], [0, 1 - depth])],
            "boundaries": [
                {"side": "top", "pressure": 0},
                {"line": [[-5, 1], [0, 1]], "pressure": 1},
            ],
        }
    )
    parameter = np.sin(np.pi * depth / 2) ** 2
    exact = ellipk(1 - parameter) / (2 * ellipk(parameter))
    assert abs(reference.total_flow / exact - 1) < reference.uncertainty <= 1e-3


def test_a_gap_is_closed_only_within_the_snap_distance():
    def walled(gap, **settings):
        return flow(square(barriers=[barrier(1e8, [0.5, 0], [0.5, 1 - gap])], **settings))

    assert walled(5e-5) == pytest.approx(1e-8, rel=1e-3)
    # A slit in a long channel; the square's nearer ends add about 1%.
    assert walled(2e-4) == pytest.approx(1 / (1 + 4 / np.pi * np.log(2 / np.pi / 2e-4)), rel=0.02)
    assert walled(2e-4, snap=1e-3) == pytest.approx(1e-8, rel=1e-3)


@pytest.mark.parametrize("gap", [1e-13, 1e-7, 5e-5])
def test_fractures_join_within_the_snap_distance(gap):
    halves = [fracture(1e4, [0, 0.5], [0.4, 0.5]), fracture(1e4, [0.4 + gap, 0.5], [1, 0.5])]
    assert flow(square(fractures=halves)) == pytest.approx(1e4 + 1, rel=1e-5)


def test_a_sealed_compartment_keeps_its_level_beside_a_strong_fracture():
    model = square(
        barriers=[barrier(1e9, [0.3, 0], [0.3, 1]), barrier(3e9, [0.7, 0], [0.7, 1])],
        fractures=[fracture(1e9, [0.4, 0.2], [0.6, 0.7]), fracture(1e9, [0, 0.5], [0.2, 0.5])],
    )
    reference = solve_reference(model)
    assert reference.outflow * 4e9 == pytest.approx([-1, 1], rel=1e-5)
    assert reference.pressure([[0.5, 0.9]]) == pytest.approx(0.75, abs=1e-6)


def test_recharge_is_per_unit_area_and_inflow_per_unit_of_section():
    boundaries = [{"side": "left", "pressure": 0}, {"side": "right", "inflow": 3}]
    domain = {"box": [[0, 0], [2, 1]]}
    model = square(domain=domain, boundaries=boundaries, sources=[{"rate": 8}], thickness=4)
    reference = solve_reference(model)
    assert reference.outflow == pytest.approx([28, -12])
    assert reference.total_flow == pytest.approx(28)
    x = np.linspace(0, 2, 9)
    assert reference.pressure(np.column_stack([x, x / 2])) == pytest.approx(7 * x - x**2)


def test_a_well_between_two_rivers_matches_its_images():
    rivers = [{"side": "left", "pressure": 0}, {"side": "right", "pressure": 0}]
    well = {"point": [0.3, 0], "rate": 2}
    model = square(domain={"box": [[0, -3], [1, 3]]}, boundaries=rivers, wells=[well], thickness=4)
    reference = solve_reference(model)
    assert reference.outflow == pytest.approx([1.4, 0.6])
    x, y = np.random.default_rng(0).uniform([0, -0.5], [1, 0.5], (200, 2)).T
    image, source = (np.cosh(np.pi * y) - np.cos(np.pi * (x + at)) for at in (0.3, -0.3))
    exact = 2 / 4 / (4 * np.pi) * np.log(image / source)
    error = np.abs(reference.pressure(np.column_stack([x, y])) - exact).mean()
    assert error < 1e-3 * reference.pressure_range


def test_a_boundary_that_gives_and_takes_reports_both():
    # Equal and opposite inflows on the right: each odd cosine mode reaches the left damped by cosh.
    halves = [{"box": [[1, 0], [1, 0.5]], "inflow": 1}, {"box": [[1, 0.5], [1, 1]], "inflow": -1}]
    reference = solve_reference(square(boundaries=[ACROSS[0], *halves]), 1e-4)
    modes = np.pi * np.arange(1, 20, 2)
    through_left = np.sum(4 / modes**2 / np.cosh(modes))
    assert reference.outflow == pytest.approx([0, -0.5, 0.5], abs=1e-8)
    assert reference.entering == pytest.approx([through_left, 0.5, 0], abs=1e-4)
    assert reference.leaving == pytest.approx([through_left, 0, 0.5], abs=1e-4)


def test_flow_to_a_round_hole_is_radial():
    angles = np.linspace(0, 2 * np.pi, 181)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    outer, inner = circle.tolist(), (circle / 4).tolist()
    model = {
        "domain": {"polygon": outer[:-1], "holes": [inner[:-1]]},
        "boundaries": [{"line": outer, "pressure": 1}, {"line": inner, "pressure": 0}],
    }
    assert flow(model) == pytest.approx(2 * np.pi / np.log(4), rel=1e-3)


@pytest.mark.parametrize(("name", "outflow"), case("contrasts/outflow").items())
def test_contrasts_match_their_references(name, outflow):
    model = case(f"contrasts/{name}")
    reference = solve_reference(model, 3e-4)
    assert reference.outflow[0] == pytest.approx(outflow, rel=1e-3)
    known = [read_profile(CASES / f"contrasts/{name}.probe-{number}.csv") for number in (1, 2)]
    profiles = [profile(reference, probe) for probe in model["probes"]]
    assert profile_errors(profiles, known).max() < 1e-3


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_a_damage_zone_gives_half_to_each_side(side):
    assert flow(case(f"contrasts/damage-zone-{side}")) == pytest.approx(5.5, rel=1e-6)


def test_a_bent_damage_zone_conducts_round_its_bend():
    # The energy of p = 1 − x is an upper bound, which the strong fracture makes a close one.
    upper = 1 + 100 / (2 * np.hypot(0.5, 0.6))
    assert upper * (1 - 1e-3) < flow(case("contrasts/bent-damage-zone")) < upper


@pytest.mark.parametrize("path", sorted(CASES.glob("refused/*.json")), ids=lambda path: path.stem)
def test_joints_that_miss_by_a_rounding_error_are_solved(path):
    assert solve_reference(json.loads(path.read_text())).uncertainty <= 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_the_uncertainty_of_a_random_model_covers_its_error(seed, tmp_path):
    model = random_model(seed)
    (tmp_path / "model.json").write_text(json.dumps(model))
    barrier_gui.load(tmp_path / "model.json")
    usual, fine = solve_reference(model), solve_reference(model, 5e-5)
    points = answers.sample_points(model, seed)
    pressure = np.abs(usual.pressure(points) - fine.pressure(points)).mean() / fine.pressure_range
    flows = np.abs(usual.outflow - fine.outflow).max() / fine.total_flow
    assert max(pressure, flows) < usual.uncertainty <= 1e-3


CHESSBOARD = [{"box": [[0.5, 0.5], [corner, corner]], "permeability": 99} for corner in (0.2, 0.8)]
LINE = [0.2, 0.5], [0.8, 0.5]


@pytest.mark.parametrize(
    ("parts", "place"),
    [
        ({"boundaries": [ACROSS[0], {"side": "top", "pressure": 0}]}, [0, 1]),
        ({"zones": CHESSBOARD}, [0.5, 0.5]),
        (
            {"barriers": [barrier(1, *LINE)], "wells": [{"point": [0.4, 0.5], "rate": 1}]},
            [0.4, 0.5],
        ),
        ({"barriers": [barrier(1, [0.5, 0], [0.5, 0.9998])]}, [0.5, 0.9998]),
        (
            {"barriers": [barrier(1, [0.5, 0], [0.5, 0.5])], "fractures": [fracture(1, *LINE)]},
            [0.5, 0.5],
        ),
    ],
)
def test_places_without_a_defined_answer_are_found(parts, place):
    assert ill_posed_places(square(**parts)) == pytest.approx(np.array([place]))


def test_the_cache_keeps_an_answer_until_its_model_changes(tmp_path, monkeypatch):
    model = square()
    monkeypatch.setattr(answers, "random_model", lambda seed: model)
    first = answers.reference_answer(0, tmp_path)
    assert first.pressure == pytest.approx(1 - first.points[:, 0])
    with monkeypatch.context() as patch:
        patch.delattr(answers, "solve_reference")
        assert answers.reference_answer(0, tmp_path).total_flow == first.total_flow
    model["thickness"] = 3
    assert answers.reference_answer(0, tmp_path).total_flow == pytest.approx(3)
