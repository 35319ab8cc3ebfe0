"""Wells with a radius or a held pressure, the observations beside them, and drawdown."""

from dataclasses import replace

import numpy as np
import pytest
from problems import notices_of, unit_model
from scipy.special import k0, k1
from sites import (
    DAY,
    HEAD,
    WAYS,
    days,
    fault,
    heads,
    inflows,
    island,
    observed,
    observed_heads,
    permeability,
    site,
)

from barrier_gui import SolveError, solve
from barrier_gui.model import Boundary, Box, Feature, Leakage, Well, Zone

ways = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
T, Q, R = 200.0, 500.0, 1000.0
SHORE = [Boundary(box=Box((-2 * R, -2 * R), (2 * R, 2 * R)), pressure=50 * HEAD)]


def pumped_island(well=None, **more):
    return site(
        island(R), boundaries=SHORE, wells=[well or Well((0, 0), -Q / DAY, radius=0.1)], **more
    )


def thiem(distance):
    return Q / (2 * np.pi * T) * np.log(R / np.asarray(distance))


def drawdown_in_well(solution):
    return 50 - solution.wells[0].pressure / HEAD


@pytest.mark.parametrize("radius", [0.05, 30])
@pytest.mark.parametrize(("size", "seed"), [(100, 0), (37, 1), (12, 2)])
def test_thiem_holds_at_the_radius_and_beside_it_on_any_mesh(size, seed, radius):
    distances = radius * np.array([1, 2, 5])
    points = observed((0, 0), *np.outer(distances, (0.6, 0.8)))
    well = Well((0, 0), -Q / DAY, radius=radius)
    solution = solve(pumped_island(well, size=size, seed=seed, observations=points))
    assert drawdown_in_well(solution) == pytest.approx(thiem(radius), rel=0.002)
    assert 50 - observed_heads(solution) == pytest.approx(thiem([radius, *distances]), rel=0.003)
    assert inflows(solution, "wells") == pytest.approx([-Q], rel=1e-10)


@ways
def test_well_that_holds_a_head_reports_thiems_rate(way):
    well = Well((0, 0), pressure=(50 - thiem(0.1)) * HEAD, radius=0.1)
    solution = solve(pumped_island(well, **way))
    assert solution.wells[0].rate * DAY == pytest.approx(-Q, rel=0.003)
    assert solution.budget.relative_imbalance < 1e-8


@ways
def test_de_glee_in_a_leaky_aquifer(way):
    length, distances = (T * 200) ** 0.5, np.array([0.2, 10, 100, 300])
    model = site(
        Box((-1500, -1500), (1500, 1500)),
        size=40,
        leakage=[Leakage(50 * HEAD, days(200))],
        wells=[Well((0, 0), -Q / DAY, radius=0.2)],
        observations=observed(*np.outer(distances, (0.6, 0.8))),
        **way,
    )
    expected = Q / (2 * np.pi * T) * k0(distances / length) / (0.2 / length * k1(0.2 / length))
    np.testing.assert_allclose(
        50 - observed_heads(solve(model)), expected, atol=0.002 * expected[0]
    )


def test_anisotropic_rock_makes_the_well_an_ellipse():
    """With T of 4 : 1/4, an ellipse of 2 : 1/2 is a circle, and the well's radius counts 1.25."""
    outline = type(island(R))(np.array(island(R).points) * (2, 0.5))
    rock = np.diag([permeability(40), permeability(2.5)])
    solution = solve(replace(pumped_island(size=20), domain=outline, permeability=rock))
    assert drawdown_in_well(solution) == pytest.approx(thiem(0.125), rel=0.005)


@pytest.mark.parametrize("distance", [0.0, 2.0, 150.0])
def test_well_beside_a_seal_has_its_image(distance):
    """On the seal, half of the wall draws on half of the island."""
    seal = fault((0, -2 * R), (0, 2 * R), resistance=1e12)
    model = pumped_island(Well((distance, 0), -Q / DAY, radius=0.1), barriers=[seal])
    mirrored = np.log((R**4 - distance**4) / R**4) * Q / (2 * np.pi * T)
    solution = solve(replace(model, tolerance=0.005))
    expected = thiem(0.1) + thiem(2 * distance or 0.1) + mirrored
    assert solution.error.reached
    assert drawdown_in_well(solution) == pytest.approx(expected, rel=0.005)
    assert heads(solution, [(-5, 0)]) == pytest.approx(50, abs=1e-5)
    assert bool(notices_of(solve(model), "crowded-well")) == (distance < 10)


@pytest.mark.parametrize("way", [{}, {"tolerance": 0.005}])
def test_well_on_an_open_fracture_draws_through_it(way):
    """A perfect conductor of length L acts as a well of radius L/4."""
    conduit = Feature(((-100, 0), (100, 0)), 0.01, permeability(1e10))
    solution = solve(pumped_island(fractures=[conduit], size=15, **way))
    assert drawdown_in_well(solution) == pytest.approx(thiem(50), rel=0.005 if way else 0.08)


def test_well_in_a_gravel_pack_smaller_than_a_cell():
    pack = Zone(island(1.0, 40), permeability(1000))
    solution = solve(pumped_island(zones=[pack], tolerance=0.005))
    assert drawdown_in_well(solution) == pytest.approx(
        thiem(1) + (thiem(0.1) - thiem(1)) / 100, rel=0.005
    )


@pytest.mark.parametrize("size", [0.2, 0.1])
def test_well_in_a_block_is_a_sphere(size):
    """At the centre of a cube whose faces are held, the images add −1.7476/4π (Madelung)."""
    faces = [Boundary(box=Box((0, 0, 0), (1, 1, 1)), pressure=0)]
    model = unit_model(3, size, boundaries=faces, wells=[Well((0.5, 0.5, 0.5), 1, radius=0.01)])
    assert solve(model).wells[0].pressure == pytest.approx((100 - 1.7476) / (4 * np.pi), rel=0.005)


@ways
def test_drawdown_leaves_out_what_the_wells_do_not_cause(way):
    ring = (*island(R).points, island(R).points[0])
    sloping = [Boundary(line=ring, pressure=[(50 + x / 100) * HEAD for x, _ in ring])]
    drawdown = solve(replace(pumped_island(**way), boundaries=sloping)).drawdown
    np.testing.assert_allclose(heads(drawdown, [(300, 0), (0, -600)]), thiem([300, 600]), rtol=0.02)
    assert drawdown.wells[0].pressure / HEAD == pytest.approx(thiem(0.1), rel=0.005)


def test_no_drawdown_where_only_wells_hold_a_level():
    wells = [Well((x, 200), pressure=x * 100, radius=0.1) for x in (300, 700)]
    with pytest.raises(SolveError, match="no drawdown: only wells hold a pressure"):
        _ = solve(site(wells=wells)).drawdown


def test_confined_well_that_would_empty_the_aquifer_says_so():
    solution = solve(pumped_island(Well((0, 0), -20 * Q / DAY, radius=0.1)))
    assert f"draws the head {20 * thiem(0.1):.3g} m below" in solution.warnings[0]
    assert solve(pumped_island()).warnings == []
