"""Sections under dams, against the closed forms of Harr and Khosla for deep ground."""

from dataclasses import replace

import numpy as np
import pytest
from sites import HEAD, WAYS, days, fault, permeability, site

from barrier_gui.analysis.uplift import exit_gradients, uplifts
from barrier_gui.darcy import solve
from barrier_gui.model import Boundary, Box, Polygon, Units, Uplift, Zone

DROP = 6.0
GROUND = Box((-100, -100), (100, 0))


def section(heel, toe, *piles, tailwater=0.0, domain=GROUND, size=2.0, **parts):
    beds = (
        Boundary(line=((-100, 0), (heel, 0)), pressure=(tailwater + DROP) * HEAD),
        Boundary(line=((toe, 0), (100, 0)), pressure=tailwater * HEAD),
    )
    barriers = tuple(fault(*pile, resistance=1e8) for pile in piles)
    return site(domain, size=size, **{"boundaries": beds, "barriers": barriers, **parts})


def floor(*points):
    return (Uplift(points or ((-10, 0), (10, 0))),)


def test_a_flat_floor_has_the_arccos_diagram_and_no_bound_at_its_toe():
    solution = solve(section(-10, 10, uplifts=floor(), tolerance=0.005))
    (uplift,), (toe,) = uplifts(solution), exit_gradients(solution)
    assert uplift.mean == pytest.approx(HEAD * DROP / 2, rel=0.005)
    assert uplift.force == pytest.approx(HEAD * DROP * 10, rel=0.005)
    assert uplift.total_force == pytest.approx(20 * uplift.force)
    assert uplift.resultant == pytest.approx((-2.5, 0), abs=0.05)
    exact = DROP / np.pi * np.arccos(uplift.points[:, 0] / 10)
    assert uplift.pressure / HEAD == pytest.approx(exact, abs=0.02 * DROP)
    assert uplift.warnings == ()
    assert (toe.part.position, toe.gradient, toe.place) == (1, None, (10, 0))
    assert "impermeable stretch at more than a right angle" in toe.warning


@pytest.mark.parametrize(("way", "error"), [("condensed", 0.2), ("accurate", 0.02)])
@pytest.mark.parametrize("stretch", [1, 2])
def test_a_sheet_pile_has_an_exit_gradient_of_h_over_pi_d(way, error, stretch):
    """Scaling x turns layered ground into isotropic ground, and keeps vertical gradients."""
    rock = (permeability(10 / stretch**2), 0), (0, permeability(10))
    model = section(0, 0, ((0, 0), (0, -10)), permeability=rock, **WAYS[way])
    (beside,) = exit_gradients(solve(model))
    assert beside.gradient == pytest.approx(DROP / (np.pi * 10), rel=error)
    assert 0 < beside.place[0] < 5
    assert ("quick answer" in beside.warning) == (way == "condensed")


def test_a_pile_at_the_toe_has_khoslas_uplift_and_gradient():
    down_and_up = floor((-10, 0), (10, 0), (10, -8), (10, 0))
    model = section(-10, 10, ((10, 0), (10, -8)), uplifts=floor() + down_and_up, tolerance=0.005)
    solution, ratio = solve(model), (1 + np.hypot(1, 20 / 8)) / 2
    (uplift, round_pile), (toe,) = uplifts(solution), exit_gradients(solution)
    at_pile = DROP / np.pi * np.arccos((ratio - 2) / ratio)
    assert uplift.pressure[-1] / HEAD == pytest.approx(at_pile, rel=0.01)
    assert toe.gradient == pytest.approx(DROP / (8 * np.pi * ratio**0.5), rel=0.03)
    # A pile takes no uplift, but is pushed downstream, and has the tailwater behind its top.
    assert round_pile.force == pytest.approx(uplift.force)
    assert round_pile.thrust > 0
    assert round_pile.pressure[-1] / HEAD == pytest.approx(0, abs=0.01)


def test_a_sunken_floor_also_carries_the_weight_of_the_water():
    notch = (10, 0), (10, -3), (-10, -3), (-10, 0)
    domain = Polygon(((-100, 0), (-100, -100), (100, -100), (100, 0), *notch))
    model = section(-10, 10, domain=domain, tailwater=1, uplifts=floor(*notch))
    solution = solve(model)
    assert uplifts(solution)[0].mean / HEAD == pytest.approx(1 + DROP / 2 + 3, rel=0.01)
    assert exit_gradients(solution)[0].gradient > 0
    (in_pascals,) = uplifts(solve(replace(model, units=Units("pressure"))))
    assert in_pascals.mean / HEAD == pytest.approx(1 + DROP / 2, rel=0.02)
    assert "no gravity" in in_pascals.basis


@pytest.mark.parametrize(
    ("points", "tailwater", "told"),
    [
        (((-10, 0), (0, 0), (10, 4)), 5, "outside the domain for 10.8 m, from (0.0"),
        (((-10, 2), (10, 2)), 5, "outside the domain for 20 m"),
        (((-10, 0), (0, 0), (10, -4)), 5, "leaves the outline for 10.8 m"),
        (((-10, 0), (10, 0)), -20, "same datum"),
    ],
)
def test_a_line_that_is_not_under_water_on_the_outline_is_reported(points, tailwater, told):
    model = section(-10, 10, size=8, tailwater=tailwater, uplifts=floor(*points))
    (warning,) = uplifts(solve(model))[0].warnings
    assert told in warning


def tilted(sign):
    return tuple(tuple(permeability(k) for k in row) for row in ((10, 5 * sign), (5 * sign, 10)))


def wedge(conductivity):
    return (Zone(Polygon(((30, 0), (60, -20), (100, -20), (100, 0))), permeability(conductivity)),)


@pytest.mark.parametrize(
    ("tip", "parts", "told"),
    [
        ((-4, -10), {}, "a barrier at more than a right angle."),
        ((4, -10), {}, ""),
        ((0, -10), {"permeability": tilted(1)}, "once anisotropy is scaled out"),
        ((4, -10), {"zones": wedge(1)}, "zones of different permeability"),
        ((4, -10), {"zones": wedge(100)}, ""),
    ],
)
def test_the_angle_decides_whether_the_gradient_is_bounded(tip, parts, told):
    (found,) = exit_gradients(solve(section(0, 0, ((0, 0), tip), size=5, **parts)))
    assert told in found.warning
    assert (found.gradient is None) == bool(told)


def test_a_re_entrant_corner_a_step_and_a_filter():
    pit = Polygon(((-100, 0), (-100, -100), (100, -100), (100, -9), (20, -9), (20, 0)))
    upstream = section(-10, 10).boundaries[0]
    bed = Boundary(line=((20, 0), (20, -9), (100, -9)), pressure=0)
    (corner,) = exit_gradients(solve(site(pit, size=5, boundaries=(upstream, bed))))
    assert "(20, -9), where the outline has a re-entrant corner" in corner.warning
    assert "different heads" in exit_gradients(solve(section(0, 0, size=5)))[0].warning
    filtered = replace(section(-10, 10).boundaries[1], resistance=days(1))
    (toe,) = exit_gradients(solve(section(-10, 10, boundaries=(upstream, filtered))))
    assert 0 < toe.gradient < DROP / (1 * 10)  # the whole drop over the filter alone
