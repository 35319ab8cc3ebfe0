"""Paths in aquifers, their times, and capture zones, against closed forms. In m and days."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.integrate import quad
from scipy.optimize import brentq
from sites import DAY, HEAD, WAYS, days, fault, inflows, island, permeability, site

from barrier_gui.analysis.paths.capture_zones import capture_zones, require_zones, summarise_zones
from barrier_gui.analysis.paths.release_points import inflow_points
from barrier_gui.analysis.paths.tracing import summarise_paths, trace_paths
from barrier_gui.darcy import solve
from barrier_gui.model import (
    Aquifer,
    Boundary,
    Box,
    Feature,
    Leakage,
    ModelError,
    Particle,
    PartRef,
    River,
    Source,
    Well,
    Zone,
)
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.pictures.marks import build_marks

POROSITY, YEAR = 0.25, 365 * DAY
LEFT, RIGHT = Boundary(side="left", pressure=25 * HEAD), Boundary(side="right", pressure=20 * HEAD)
SHORE = (Boundary(box=Box((-2000, -2000), (2000, 2000)), pressure=20 * HEAD),)
BOTH_ANSWERS = pytest.mark.parametrize("way", ["condensed", "accurate"])


def strip(**parts):
    """Left to itself, it has a Darcy flux of 0.05 m/d."""
    return site(**{"boundaries": (LEFT, RIGHT), "porosity": POROSITY, "size": 25, **parts})


def path_from(model, point, direction="forward"):
    return trace_paths(solve(model), [Particle(point, direction=direction)])[0]


def pore_share(zone):
    """The zone's water over what the well pumps in its time."""
    return zone.shape.area * 20 * POROSITY / (zone.rate * zone.time)


def test_times_and_marks_in_both_directions():
    """At 0.2 m/d, and at 0.5 m/d through a zone with a porosity of 0.1."""
    zone = Zone(Box((600, 0), (800, 400)), permeability(10), porosity=0.1)
    particles = Particle((400, 150)), Particle((400, 150), direction="backward")
    model = strip(zones=(zone,), particles=particles, travel_times=(500 * DAY, 2200 * DAY))
    down, up = paths = trace_paths(solve(model))
    assert (down.fate, up.fate, up.part) == ("outflow", "inflow", PartRef("boundaries", 0))
    assert [down.time / DAY, up.time / DAY] == pytest.approx([2400, 2000], rel=1e-3)
    assert [mark.point[0] for mark in down.marks + up.marks] == pytest.approx([500, 960, 300], 1e-3)
    assert "Path 2 comes from boundary 1 in 5.48 yr." in summarise_paths(model, paths)
    (marks,) = build_marks(model, ViewOptions(), None, paths=paths)
    assert {dot.label for dot in marks.dots if dot.label} == {"1.37 yr", "6.02 yr"}


def test_a_time_in_a_block(channel):
    model = channel(3, 0.2, porosity=0.3)
    assert path_from(model, (0.2, 0.4, 0.6)).time == pytest.approx(0.8 * 0.3, rel=1e-3)


@BOTH_ANSWERS
def test_water_in_a_fracture_moves_at_its_own_speed(way):
    fracture = Feature(((0, 207), (1000, 207)), 0.01, permeability(1e5))
    path = path_from(strip(fractures=(fracture,), **WAYS[way]), (990, 207), "backward")
    assert path.time / DAY == pytest.approx(990 / (1e5 * 0.005), rel=0.05)


@BOTH_ANSWERS
@pytest.mark.parametrize("aquifer", [None, Aquifer(0)])
def test_radial_travel_times_and_zones(way, aquifer):
    """Thiem's well, and Dupuit's, whose aquifer thins towards it."""

    def time_from(radius):
        def thickness(r):
            return np.sqrt(20**2 - 800 / (np.pi * 10) * np.log(1000 / r)) if aquifer else 20

        return DAY * quad(lambda r: 2 * np.pi * r * thickness(r) * POROSITY / 800, 0.2, radius)[0]

    radii, wells = (40, 400), (Well((0, 0), -800 / DAY, radius=0.2),)
    parts = {"boundaries": SHORE, "wells": wells, "aquifer": aquifer, "size": None, **WAYS[way]}
    solution = solve(strip(domain=island(1000), travel_times=[*map(time_from, radii)], **parts))
    for radius, zone in zip(radii, capture_zones(solution), strict=True):
        turns = np.arange(12)
        paths = trace_paths(solution, radius * np.column_stack([np.cos(turns), np.sin(turns)]))
        assert [path.time for path in paths] == pytest.approx([zone.time] * 12, rel=0.02)
        assert np.hypot(*shapely.get_coordinates(zone.shape).T) == pytest.approx(radius, rel=0.02)


@BOTH_ANSWERS
def test_a_zone_in_uniform_flow_has_its_width_and_stagnation_point(way):
    """The outline holds the heads of an endless aquifer, which carries 0.4 m²/d."""
    corners = shapely.box(-3000, -1500, 1000, 1500).exterior.segmentize(100).coords
    x, y = np.array(corners).T
    heads = (-0.4 * x + 200 / (2 * np.pi) * np.log(np.hypot(x, y))) / (10 * 20)
    model = strip(
        domain=Box((-3000, -1500), (1000, 1500)),
        boundaries=(Boundary(line=list(corners), pressure=heads * HEAD),),
        wells=(Well((0, 0), -200 / DAY),),
        travel_times=(50 * DAY, 80 * YEAR),
        size=None,
        **WAYS[way],
    )
    small, large = capture_zones(solve(model))
    for x in (0, -300, -1500):
        half = brentq(lambda y, x=x: 0.4 * y - 200 / (2 * np.pi) * np.arctan2(y, x), 1, 1e3)
        width = large.shape.intersection(shapely.LineString([(x, -1500), (x, 1500)])).length
        assert width == pytest.approx(2 * half, rel=0.02)
    assert large.shape.bounds[2] == pytest.approx(200 / (2 * np.pi * 0.4), rel=0.04)
    assert [pore_share(small), pore_share(large)] == pytest.approx([1, 1], rel=0.005)
    assert large.shape.contains(small.shape)


def test_zones_among_faults_and_wells_hold_the_water_that_reaches_each_well():
    seal, leaky = fault((703, 120), (703, 280), resistance=1e10), ((560, 0), (620, 330))
    wells = Well((700, 200), -100 / DAY), Well((480, 215), pressure=22 * HEAD, radius=0.3)
    barriers = seal, fault(*leaky, resistance=30)
    solution = solve(strip(barriers=barriers, wells=wells, travel_times=(30 * DAY, 3 * YEAR)))
    zones = capture_zones(solution)
    assert [pore_share(zone) for zone in zones] == pytest.approx([1] * 4, rel=0.02)
    assert all(zone.shape.is_valid and not zone.caution for zone in zones)
    assert zones[0].shape.bounds[2] <= 703
    assert zones[1].shape.intersection(zones[3].shape).area < 0.002 * zones[1].shape.area
    starts = np.random.default_rng(0).uniform((200, 50), (750, 350), (100, 2))
    paths = trace_paths(solution, starts)
    for zone in zones[1::2]:
        arrives = [path.part == zone.well and path.time < zone.time for path in paths]
        assert sum(arrives) > 5
        assert np.sum(arrives != shapely.contains_xy(zone.shape, *starts.T)) <= 1


def test_a_house_well_has_a_long_thin_zone():
    well = Well((700, 200), -0.2 / DAY)
    (zone,) = capture_zones(solve(strip(wells=(well,), travel_times=(5 * YEAR,))))
    assert zone.shape.contains(shapely.Point(well.point))
    assert zone.shape.bounds[0] == pytest.approx(700 - 0.2 * 5 * 365, abs=2)
    assert pore_share(zone) == pytest.approx(1, rel=0.05)


def test_with_recharge_a_zone_grows_to_the_area_that_feeds_the_well():
    model = strip(
        boundaries=(RIGHT,),
        sources=(Source(0.001 / DAY),),
        wells=(Well((700, 200), -100 / DAY),),
        travel_times=(10 * YEAR, 300 * YEAR),
    )
    for zone in capture_zones(solve(model)):
        filled = 1 - np.exp(-0.001 * zone.time / DAY / (20 * POROSITY))
        assert zone.shape.area == pytest.approx(100 / 0.001 * filled, rel=0.02)


def test_a_zone_stops_at_a_river_that_feeds_the_well_and_says_when_it_meets_the_edge():
    river = River(((600, 0), (600, 400)), 20 * HEAD, 10, days(0.01))
    model = strip(rivers=(river,), wells=(Well((700, 200), -100 / DAY),), travel_times=(9 * YEAR,))
    (zone,) = capture_zones(solve(replace(model, boundaries=(replace(LEFT, pressure=20 * HEAD),))))
    assert zone.shape.intersection(shapely.box(0, 0, 580, 400)).area < 0.05 * zone.shape.area
    (zone,) = capture_zones(solve(replace(model, rivers=(), travel_times=(50 * YEAR,))))
    assert "cut off by the model's edge" in summarise_zones(model, [zone])


def test_a_well_with_too_little_water_has_the_zone_of_what_it_gets():
    parts = {"aquifer": Aquifer(0), "wells": (Well((0, 0), -1e5 / DAY, radius=0.2),)}
    model = strip(domain=island(300), boundaries=SHORE, travel_times=(YEAR / 2,), **parts)
    (zone,) = capture_zones(solve(model))
    rate, radius = np.pi * 10 * 20**2 / np.log(300 / 0.2), np.sqrt(zone.shape.area / np.pi)
    volume = quad(
        lambda r: 2 * np.pi * r * 20 * np.sqrt(np.log(r / 0.2) / np.log(1500)), 0.2, radius
    )
    assert zone.rate * DAY == pytest.approx(rate, rel=0.02)
    assert volume[0] * POROSITY == pytest.approx(rate * 365 / 2, rel=0.03)


@pytest.mark.parametrize(("stage", "fate"), [(22, "outflow"), (20.2, "river")])
def test_a_path_ends_at_a_river_only_if_that_takes_most_of_its_water(stage, fate):
    """Each half of the strip conducts 0.4 m/d, and the bed 1 m/d."""
    river = River(((500, 0), (500, 400)), stage * HEAD, 5, days(5))
    head = (0.4 * 25 + 0.4 * 20 + stage) / 1.8
    starts = np.column_stack([np.full(20, 100), np.linspace(10, 390, 20)])
    paths = trace_paths(solve(strip(rivers=(river,))), starts)
    assert {path.fate for path in paths} == {fate}
    if fate == "river":
        assert [path.points[-1, 0] for path in paths] == pytest.approx([500] * 20)
    else:
        shares = [dict(path.exchanges)[PartRef("rivers", 0)] for path in paths]
        assert np.mean(shares) == pytest.approx((head - stage) / (0.4 * (25 - head)), rel=0.05)


def test_a_river_beside_a_sealing_fault_feeds_only_its_own_side():
    river = River(((498, 0), (498, 400)), 30 * HEAD, 5, days(1))
    model = strip(rivers=(river,), barriers=(fault((500, 0), (500, 400), resistance=1e10),))
    solution = solve(model)
    paths = trace_paths(solution, inflow_points(solution, 10))
    assert {(path.part, path.caution) for path in paths} == {(PartRef("boundaries", 0), "")}
    assert trace_paths(solution, [Particle((200, 200), direction="backward")])[0].fate == "river"


def test_a_path_under_leakage_ends_where_half_of_its_water_has_left():
    """With no fixed head anywhere, the flow falls as exp(−x/λ), where λ² = kDc."""
    leakage, inflow = Leakage(20 * HEAD, days(100)), Boundary(side="left", inflow=0.05 / DAY)
    path = path_from(strip(leakage=(leakage,), boundaries=(inflow,)), (10, 200))
    assert path.fate == "leakage"
    assert path.length == pytest.approx(np.sqrt(200 * 100) * np.log(2), rel=0.03)


def test_a_boundary_with_a_resistance_passes_its_own_flow():
    solution = solve(strip(boundaries=(LEFT, replace(RIGHT, resistance=days(100)))))
    (path,) = trace_paths(solution, [(500, 100)])
    assert inflows(solution, "boundaries")[0] == pytest.approx(0.025 * 20 * 400)
    assert path.time / DAY == pytest.approx(500 * POROSITY / 0.025, rel=1e-3)


def test_under_a_water_table_water_speeds_up_and_dry_ground_has_no_path():
    """Dupuit's strip, with 20 m of water on the left and 5 m on the right."""
    sides = replace(LEFT, pressure=20 * HEAD), replace(RIGHT, pressure=5 * HEAD)
    path = path_from(strip(boundaries=sides, aquifer=Aquifer(0)), (0, 200))
    volume, flow = 1000 * 2 / 3 * (20**3 - 5**3) / (20**2 - 5**2), 10 * (20**2 - 5**2) / 2000
    assert path.time / DAY == pytest.approx(POROSITY * volume / flow, rel=0.005)
    wall = fault((500, 0), (500, 400), resistance=1e10)
    model = strip(aquifer=Aquifer(22), barriers=(wall,))
    assert path_from(model, (900, 200)).ending(model) == "starts in dry ground, at (900, 200)"


def test_without_a_porosity_paths_have_no_times_and_the_user_is_told():
    model = strip(porosity=None, wells=(Well((700, 200), -100 / DAY),), travel_times=(YEAR,))
    solution = solve(model)
    (path,) = trace_paths(solution, [(600, 200)])
    assert (path.fate, path.time, path.marks) == ("well", None, ())
    assert "need the rock's porosity" in summarise_zones(model, capture_zones(solution))
    with pytest.raises(ModelError, match="porosity"):
        require_zones(solution)
