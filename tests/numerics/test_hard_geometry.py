"""Geometry on which barrier codes commonly fail. Flows are those of resistances in series."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from problems import (
    barrier,
    fracture,
    notices_of,
    random_network,
    scattered_points,
    sphere,
    total_flow,
    unit_model,
    upright,
    wall,
)

from barrier_gui import ModelError, solve
from barrier_gui.darcy import Solver
from barrier_gui.model import Boundary, Box, Feature, PartRef, Polygon, Well, Zone

dimensions = pytest.mark.parametrize("dimension", [2, 3])
methods = pytest.mark.parametrize("method", ["condensed", "enriched"])
kinds = pytest.mark.parametrize("kind", ["structured", "unstructured"])
SIZE_3D = 1 / 16  # with it, structured grids have a plane of nodes at every twentieth
SOLVER = Solver()  # shares the meshes between the tests


def solved(dimension, kind="unstructured", **parts):
    return SOLVER.solve(unit_model(dimension, SIZE_3D if dimension == 3 else None, kind, **parts))


@dimensions
def test_barrier_on_mesh_nodes_and_edges(dimension):
    solution = solved(dimension, "structured", barriers=[wall(dimension)])
    assert np.any(np.abs(solution.mesh.points[:, 0] - 0.5) < 1e-15)
    assert total_flow(solution) == pytest.approx(1 / 2, rel=0.01)
    assert solution.warnings == []


@dimensions
def test_barriers_in_one_cell_add_their_resistances(dimension):
    pair = [wall(dimension, 0.501), wall(dimension, 0.502)]
    solution = solved(dimension, barriers=pair)
    assert total_flow(solution) == pytest.approx(1 / 3, rel=0.1)
    assert set(notices_of(solution, "strip")[0].parts) == {("barriers", 0), ("barriers", 1)}
    enriched = solved(dimension, barriers=pair, method="enriched")
    assert total_flow(enriched) == pytest.approx(1 / 3, rel=1e-8)
    assert enriched.warnings == []


@dimensions
def test_the_same_barrier_twice(dimension):
    solution = solved(dimension, barriers=[wall(dimension)] * 2)
    assert total_flow(solution) == pytest.approx(1 / 3, rel=0.03)
    assert "Barrier 1 overlaps barrier 2" in solution.warnings[0]


@dimensions
def test_barrier_along_part_of_another(dimension):
    whole, part = wall(dimension), wall(dimension, low=0.2, high=0.6)
    solution = solved(dimension, barriers=[whole, part], method="enriched")
    pieces = [wall(dimension, high=0.2), wall(dimension, low=0.6)]
    pieces.append(wall(dimension, low=0.2, high=0.6, resistance=2))
    in_series = solved(dimension, barriers=pieces, method="enriched")
    assert total_flow(solution) == pytest.approx(total_flow(in_series), rel=1e-9)
    assert 1 / 3 < total_flow(solution) < 0.6 / 2 + 0.4 / 3 + 0.01
    (notice,) = notices_of(solution, "overlap")
    assert notice.parts == (PartRef("barriers", 0), PartRef("barriers", 1))
    assert 0.2 < notice.place[1] < 0.6
    assert not notices_of(in_series, "overlap")


@dimensions
@kinds
@pytest.mark.parametrize("lean", [0, 0.3])
def test_barrier_in_five_segments(dimension, kind, lean):
    points = [(0.5 + lean * (y - 0.5), y) for y in np.linspace(0, 1, 6)]
    whole = solved(dimension, kind, barriers=[upright(dimension, points[0], points[-1])])
    parts = solved(dimension, kind, barriers=[upright(dimension, *e) for e in pairwise(points)])
    np.testing.assert_allclose(parts.nodal_pressure, whole.nodal_pressure, rtol=0, atol=1e-9)
    assert total_flow(parts) == pytest.approx(total_flow(whole), abs=1e-9)
    assert parts.warnings == []


def ending_short(dimension, gap, of):
    if of == "wall":
        return [wall(dimension, high=1 - gap, resistance=1e8)]
    lid = upright(dimension, (0.3, 1), (0.7, 0.6), resistance=1e8)
    return [wall(dimension, high=0.8 - gap, resistance=1e8), lid]


@dimensions
@methods
@pytest.mark.parametrize("of", ["wall", "barrier"])
def test_tiny_gap_is_closed_with_a_note(dimension, method, of):
    solution = solved(dimension, barriers=ending_short(dimension, 1e-6, of), method=method)
    assert 0 < total_flow(solution) < 1e-6
    (notice,) = notices_of(solution, "closed-gap")
    assert notice.place[:2] == pytest.approx((0.5, 1 if of == "wall" else 0.8), abs=1e-5)


def test_snap_distance_is_a_setting():
    barriers = ending_short(2, 0.005, "wall")
    assert total_flow(solved(2, barriers=barriers)) > 0.01
    assert total_flow(solved(2, barriers=barriers, snap=0.01)) < 1e-6
    assert total_flow(solved(2, barriers=ending_short(2, 1e-6, "wall"), snap=0)) > 0.01


@dimensions
@pytest.mark.parametrize("of", ["wall", "barrier"])
def test_unresolved_gap_is_shown(dimension, of):
    gap = {2: 0.02, 3: SIZE_3D}[dimension] / 3
    solution = solved(dimension, barriers=ending_short(dimension, gap, of))
    (notice,) = notices_of(solution, "narrow-gap")
    assert notice.place[:2] == pytest.approx((0.5, 1 if of == "wall" else 0.8), abs=gap)
    assert notice.is_weak_case


def test_gap_at_two_walls_of_a_block_is_closed_in_the_corner_too():
    gap = 1e-6
    corners = [
        (0.5, y, z) for y, z in [(gap, gap), (1 - gap, gap), (1 - gap, 1 - gap), (gap, 1 - gap)]
    ]
    assert total_flow(solved(3, barriers=[barrier(*corners, resistance=1e8)])) < 1e-6


@dimensions
def test_barriers_that_leave_the_domain(dimension):
    barriers = [wall(dimension, low=-1, high=2), wall(dimension, x=3)]
    solution = solved(dimension, barriers=barriers, method="enriched")
    assert total_flow(solution) == pytest.approx(1 / 2, rel=1e-8)
    assert "66.7%" in notices_of(solution, "clipped")[0].text
    (ignored,) = notices_of(solution, "ignored")
    assert "Barrier 2" in ignored.text
    assert "outside" in ignored.text


@dimensions
def test_barrier_a_million_times_longer_than_the_domain(dimension):
    far = upright(dimension, (0.5 - 1e6, -3e6), (0.5 + 1e6, 3e6), resistance=1e8)
    solution = solved(dimension, barriers=[far])
    assert total_flow(solution) == pytest.approx(10**0.5 / 3e8, rel=1e-4)
    assert [notice.kind for notice in solution.notices] == ["clipped"]


@methods
def test_barrier_across_a_hole(method):
    hole = [(0.4, 0.4), (0.6, 0.4), (0.6, 0.6), (0.4, 0.6), (0.4, 0.4)]
    domain = Polygon([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], [hole])
    solution = solved(2, domain=domain, barriers=[wall(2, resistance=1e8)], method=method)
    assert total_flow(solution) == pytest.approx(0.8e-8, rel=1e-4)
    assert notices_of(solution, "clipped")[0].place == pytest.approx((0.5, 0.5))
    assert np.isnan(solution.sample([(0.45, 0.5)]).recovered[0])


@dimensions
def test_barriers_without_effect_are_reported(dimension):
    point = (0.3,) * dimension
    barriers = [
        wall(dimension, x=0),
        upright(dimension, (0, 1), (1, 1)),
        barrier(*[point] * dimension),
    ]
    solution = solved(dimension, barriers=barriers)
    assert total_flow(solution) == pytest.approx(1, rel=1e-9)
    texts = [notice.text for notice in notices_of(solution, "ignored")]
    assert ["along the boundary" in text for text in texts] == [True, True, False]
    assert "zero" in texts[2]


@dimensions
def test_repeated_points_change_nothing(dimension):
    plain = wall(dimension)
    repeated = replace(plain, points=[point for point in plain.points for _ in range(2)])
    flows = [total_flow(solved(dimension, barriers=[each])) for each in (plain, repeated)]
    assert flows[0] == pytest.approx(flows[1], rel=1e-10)


def test_barrier_inside_one_cell_is_reported():
    solution = solved(2, "structured", barriers=[barrier((0.502, 0.502), (0.504, 0.503))])
    assert notices_of(solution, "unseen")


@dimensions
@kinds
def test_flow_falls_as_a_sealing_wall_grows(dimension, kind):
    walls = [wall(dimension, high=tenths / 10, resistance=1e8) for tenths in range(1, 11)]
    flows = [total_flow(solved(dimension, kind, barriers=[each])) for each in walls]
    assert np.all(np.diff([1, *flows]) < 0)
    assert flows[-1] == pytest.approx(1e-8, rel=1e-5)


@dimensions
@kinds
def test_model_on_a_utm_map(dimension, kind):
    shift = np.array([615850, 5846925, 0][:dimension])
    barriers = (wall(dimension, 0.3, high=0.7), *random_network(dimension, 1, False, count=3))
    here = unit_model(dimension, kind=kind, barriers=barriers)
    there = replace(
        here,
        domain=Box(shift, shift + 1),
        barriers=[replace(each, points=each.points + shift) for each in barriers],
    )
    here, there, points = solve(here), solve(there), scattered_points(dimension)
    assert total_flow(there) == pytest.approx(total_flow(here), rel=1e-6)
    expected = here.sample(points).recovered
    np.testing.assert_allclose(there.sample(points + shift).recovered, expected, atol=1e-6)


@dimensions
@methods
def test_tiny_permeabilities(dimension, method):
    def scaled(factor):
        barriers = random_network(dimension, 2, snapped=True)
        channel = replace(upright(dimension, (0.1, 0.2), (0.8, 0.3)), permeability=1e4 * factor)
        return solved(
            dimension,
            permeability=factor,
            barriers=[replace(b, permeability=b.permeability * factor) for b in barriers],
            fractures=[channel],
            method=method,
        )

    usual, tiny = scaled(1), scaled(1e-18)
    np.testing.assert_allclose(tiny.nodal_pressure, usual.nodal_pressure, atol=1e-6)
    assert total_flow(tiny) / 1e-18 == pytest.approx(total_flow(usual), rel=1e-6)


@dimensions
@methods
@pytest.mark.parametrize("side", [0, 1])
def test_well_beside_a_sealing_barrier_feeds_its_own_side(dimension, method, side):
    step = {2: 0.02, 3: SIZE_3D}[dimension] / 10
    well = Well((0.5 + (2 * side - 1) * step, 0.37, 0.61)[:dimension], 1.0)
    sides = [Boundary(side=name, pressure=0) for name in ("left", "right")]
    solution = solved(
        dimension,
        barriers=[wall(dimension, resistance=1e8)],
        wells=[well],
        boundaries=sides,
        method=method,
    )
    assert solution.outflow[side] > 0.999
    assert sum(solution.outflow) == pytest.approx(1, rel=1e-8)


@dimensions
@methods
@kinds
def test_pressure_does_not_reach_round_a_barrier_that_ends_in_a_corner(dimension, method, kind):
    for ends in ([(0, 0), (1, 1)], [(0, 1), (1, 0)], [(0, 0), (0.6, 1)], [(1, 0), (0.4, 1)]):
        barriers = [upright(dimension, *ends, resistance=1e8)]
        flow = total_flow(solved(dimension, kind, barriers=barriers, method=method))
        assert flow == pytest.approx(np.hypot(*np.subtract(*ends)) / 1e8, rel=1e-4)


@dimensions
@methods
@pytest.mark.parametrize("offset", [0, 1e-6, -1e-6])
def test_sheet_pile_between_two_pressures(dimension, method, offset):
    def surface(low, high, pressure):
        return Boundary(
            box=Box((low, 1, 0)[:dimension], (high, 1, 1)[:dimension]), pressure=pressure
        )

    solution = solved(
        dimension,
        "structured",
        boundaries=[surface(0, 0.5, 1), surface(0.5, 1, 0)],
        barriers=[wall(dimension, 0.5 + offset, resistance=1e8)],
        method=method,
    )
    assert total_flow(solution) == pytest.approx(1e-8, rel=1e-4)
    assert not notices_of(solution, "pressure-step")


@methods
@kinds
def test_rectangle_that_ends_on_another_is_sealed(method, kind):
    barriers = [
        upright(3, (0.3, 0), (0.3, 0.6), resistance=1e8),
        upright(3, (0.1, 0.6), (0.9, 0.6), resistance=1e8),
        upright(3, (0.7, 0.6), (0.7, 1), resistance=1e8),
    ]
    solution = solved(3, kind, barriers=barriers, method=method)
    assert total_flow(solution) < 2e-8
    assert not any("outside" in text for text in solution.warnings)


@methods
@pytest.mark.parametrize("rings", [3, 14])
@pytest.mark.parametrize("jitter", [0, 1e-7])
def test_closed_surface_seals(method, rings, jitter):
    """All of a well's flow must pass the shell, at a pressure of R × rate / area."""
    shell = sphere(resistance=1e8, rings=rings, jitter=jitter)
    corners = np.array(shell.points)[np.array(shell.triangles)]
    sides = corners[:, 1:] - corners[:, :1]
    area = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2
    solution = solved(3, barriers=[shell], wells=[Well((0.5, 0.5, 0.5), 1.0)], method=method)
    assert solution.sample([(0.55, 0.5, 0.5)]).recovered[0] == pytest.approx(1e8 / area, rel=1e-2)


@pytest.mark.parametrize("warp", [1e-15, 1e-13, 1e-12, 1e-11, 1e-10, 1e-8, 1e-6, 1e-3])
@dimensions
def test_nearly_flat_barrier_neither_leaks_nor_doubles(warp, dimension):
    random, ticks = np.random.default_rng(0), np.linspace(0, 1, 8)
    grid = np.stack(np.meshgrid(*[ticks] * (dimension - 1)), axis=-1).reshape(-1, dimension - 1)
    heights = 0.37 + 0.2 * grid[:, 0] + random.uniform(-warp, warp, len(grid))
    first = [8 * row + column for row in range(7) for column in range(7)] if dimension == 3 else []
    triangles = [t for i in first for t in ((i, i + 1, i + 9), (i, i + 9, i + 8))]
    sheet = barrier(*np.column_stack([heights, grid]), resistance=1e8, triangles=triangles)
    for method in ("condensed", "enriched"):
        flow = total_flow(solved(dimension, barriers=[sheet], method=method))
        assert flow == pytest.approx(1.04**0.5 / 1e8, rel=1e-3)


def test_concave_and_warped_polygons():
    ell = [(0.5, y, z) for y, z in [(0, 0), (1, 0), (1, 0.4), (0.4, 0.4), (0.4, 1), (0, 1)]]
    rest = [(0.5, y, z) for y, z in [(0.4, 0.4), (1, 0.4), (1, 1), (0.4, 1)]]
    solution = solved(3, barriers=[barrier(*ell), barrier(*rest)], method="enriched")
    assert total_flow(solution) == pytest.approx(1 / 2, rel=1e-8)
    assert solution.warnings == []
    warped = barrier((0.4, 0, 0), (0.6, 1, 0), (0.4, 1, 1), (0.6, 0, 1), resistance=1e8)
    solution = solved(3, barriers=[warped])
    assert total_flow(solution) < 2e-8
    assert notices_of(solution, "warped")


def test_polygon_that_crosses_itself_is_reported():
    bow_tie = barrier((0.5, 0, 0), (0.5, 1, 1), (0.5, 1, 0), (0.5, 0, 1))
    assert "crosses itself" in solved(3, barriers=[bow_tie]).warnings[0]


@kinds
@pytest.mark.parametrize("y", [0, 0.5, 0.123, 1])
def test_fracture_along_edges_or_the_boundary_counts_once(kind, y):
    solution = solved(2, kind, fractures=[fracture((0, y), (1, y), conductance=3)])
    assert total_flow(solution) == pytest.approx(4, rel=1e-8)
    assert solution.warnings == []


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: solve(unit_model(boundaries=[Boundary(side="left", inflow=1)])), "boundaries"),
        (
            lambda: solve(unit_model(boundaries=[Boundary(box=Box((2, 2), (3, 3)), pressure=1)])),
            "boundaries",
        ),
        (lambda: Feature([(0, 0), (1, 1)], 0, 1), "aperture"),
        (lambda: Feature([(0, 0), (1, 1)], 1, float("nan")), "permeability"),
        (lambda: Feature([(0, 0), (1, 1)], float("inf"), 1), "aperture"),
        (lambda: unit_model(permeability=[[1, 2], [2, 1]]), "permeability"),
        (lambda: Zone(Box((0, 0), (1, 1)), -1), "permeability"),
        (lambda: solve(unit_model(size=1e-9)), "mesh.size"),
    ],
)
def test_bad_input_names_its_field(make, field):
    with pytest.raises(ModelError) as raised:
        make()
    assert raised.value.place == field
