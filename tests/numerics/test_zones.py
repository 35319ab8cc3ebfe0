"""The mesh follows the zones; a structured one that cannot says so."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from problems import notices_of, total_flow, unit_model

from barrier_gui import solve
from barrier_gui.darcy import Solver
from barrier_gui.model import Box, Polygon, Zone

SLANTED = Polygon([(0.2, 0.1), (0.8, 0.3), (0.6, 0.9), (0.45, 0.5)])


def measure_in(region, mesh):
    return mesh.measures[region.contains(mesh.centres + mesh.origin)].sum()


@pytest.mark.parametrize("seed", range(12))
def test_cells_fill_overlapping_polygons_exactly(seed):
    random, origin = np.random.default_rng(seed), (615850.0, 5846925.0) if seed % 2 else (0, 0)
    hulls = [shapely.MultiPoint(random.uniform(-10, 110, (6, 2))).convex_hull for _ in range(4)]
    # Round numbers meet the nodes, the boundary and each other.
    rings = [shapely.get_coordinates(hull).round(-1 if seed % 3 else 9) for hull in hulls]
    shapes = [shape for shape in map(shapely.Polygon, rings) if shape.is_valid]
    zones = [Zone(Polygon(shapely.get_coordinates(shape) + origin), 2) for shape in shapes]
    mesh = Solver().mesh(unit_model(size=5, domain=Box(origin, np.add(origin, 100)), zones=zones))
    assert mesh.measures.sum() == pytest.approx(1e4)
    for zone, shape in zip(zones, shapes, strict=True):
        inside = (shape & shapely.box(0, 0, 100, 100)).area
        assert measure_in(zone.region, mesh) == pytest.approx(inside, abs=0.01)


@pytest.mark.parametrize("kind", ["structured", "unstructured"])
@pytest.mark.parametrize("seed", range(3))
def test_cells_fill_overlapping_blocks_exactly(seed, kind):
    corners = np.random.default_rng(seed).uniform(-0.1, 1.1, (3, 2, 3))
    zones = [Zone(Box(*pair), 2) for pair in corners]
    mesh = Solver().mesh(unit_model(3, 0.15, kind, zones=zones))
    for zone, pair in zip(zones, corners.clip(0, 1), strict=True):
        assert measure_in(zone.region, mesh) == pytest.approx(np.ptp(pair, axis=0).prod(), abs=1e-6)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("kind", ["structured", "unstructured"])
def test_aquitard_far_thinner_than_a_cell_is_exact(dimension, kind):
    layer = Zone(Box((0.53, -1, -1)[:dimension], (0.5302, 2, 2)[:dimension]), 1e-6)
    solution = solve(unit_model(dimension, 0.15, kind, zones=[layer]))
    assert total_flow(solution) == pytest.approx(1 / (0.9998 + 200), rel=1e-6)
    assert solution.warnings == []


@pytest.mark.parametrize("permeability", [1e-6, 1e6])
@pytest.mark.parametrize("method", ["condensed", "enriched"])
@pytest.mark.parametrize("kind", ["structured", "unstructured"])
def test_pressure_stays_between_its_boundary_values(kind, method, permeability):
    solution = solve(unit_model(kind=kind, method=method, zones=[Zone(SLANTED, permeability)]))
    assert -1e-9 < solution.nodal_pressure.min() < solution.nodal_pressure.max() < 1 + 1e-9
    assert bool(notices_of(solution, "averaged-zone")) == (kind == "structured")


def test_both_remedies_for_an_averaged_zone_agree():
    model = unit_model(kind="structured", zones=[Zone(SLANTED, 1e-6)])
    accurate = solve(replace(model, tolerance=0.002))
    unstructured = solve(replace(model, mesh=replace(model.mesh, kind="unstructured")))
    assert accurate.warnings == unstructured.warnings == []
    assert total_flow(unstructured) == pytest.approx(total_flow(accurate), rel=0.02)


def test_zone_too_thin_for_any_mesh_is_reported():
    film = Zone(Box((0.5, 0), (0.5 + 1e-7, 1)), 1e-12)
    assert "too thin for any mesh" in solve(unit_model(zones=[film])).warnings[0]


def test_zones_that_touch_in_a_point_warn_and_are_never_reached_until_they_overlap():
    """A chessboard conducts the geometric mean, 100, and no mesh comes near that."""

    def chessboard(overlap):
        squares = Box((0, 0), (0.5 + overlap, 0.5 + overlap)), Box((0.5, 0.5), (1, 1))
        return unit_model(size=0.05, zones=[Zone(square, 1e4) for square in squares])

    (notice,) = notices_of(solve(chessboard(0)), "coarse-mesh")
    assert notice.place == pytest.approx((0.5, 0.5))
    accurate = solve(replace(chessboard(0), tolerance=0.01))
    assert (accurate.error.reached, accurate.error.flow) == (False, 1)
    assert accurate.notices[0].place == pytest.approx((0.5, 0.5), abs=1e-3)
    for overlap in (0.01, -0.01):
        assert solve(replace(chessboard(overlap), tolerance=0.01)).error.reached
