from dataclasses import replace

import numpy as np
import pytest
import shapely

from barrier_gui.analysis.norms import manufactured_model
from barrier_gui.analysis.paths.release_points import inflow_points
from barrier_gui.analysis.paths.tracing import summarise_paths, trace_paths
from barrier_gui.darcy import solve
from barrier_gui.model import (
    Boundary,
    Feature,
    MeshSettings,
    Model,
    PartRef,
    Polygon,
    Source,
    Well,
)
from barrier_gui.model.editing.planes import Attitude, rectangle

RIGHT = PartRef("boundaries", 1)
DRAINED = Boundary(side="left", pressure=0), Boundary(side="right", pressure=0)


def sealing(*points):
    return Feature(points, 1, 1e-8)


def spread_of(solution, count=20):
    return trace_paths(solution, inflow_points(solution, count))


def crosses(path, barrier):
    """Independent of the program: shapely in 2D, and a rectangle's own axes in 3D."""
    corners = np.array(barrier.points)
    if corners.shape[1] == 2:
        line = shapely.LineString(np.vstack([path.points, path.points[-1:]]))
        return line.crosses(shapely.LineString(corners))
    along, down = corners[1] - corners[0], corners[3] - corners[0]
    place = (path.points - corners[0]) @ np.linalg.inv([along, down, np.cross(along, down)])
    turns = np.flatnonzero(place[:-1, 2] * place[1:, 2] < 0)
    before, after = place[turns], place[turns + 1]
    met = (before + (after - before) * before[:, 2:] / (before[:, 2:] - after[:, 2:]))[:, :2]
    return bool(np.any(np.all((met > 0) & (met < 1), axis=1)))


@pytest.mark.parametrize("dimension", [2, 3])
def test_paths_go_straight_through_a_leaky_wall(stepped, dimension):
    starts = np.random.default_rng(0).uniform(0.05, 0.4, (6, dimension))
    for start, path in zip(starts, trace_paths(stepped[dimension], starts), strict=True):
        assert (path.fate, path.part) == ("outflow", RIGHT)
        assert path.length == pytest.approx(1 - start[0], abs=1e-4)
        assert np.abs(path.points[:, 1:] - start[1:]).max() < 1e-3


@pytest.mark.parametrize("permeability", [1e4, 1, 1e-3])
def test_the_papers_method_lets_paths_through_leaky_walls(channel, permeability):
    wall = Feature(((0.5, 0), (0.5, 1)), 1, permeability)
    paths = spread_of(solve(channel(barriers=(wall,))), 10)
    assert [path.part for path in paths] == [RIGHT] * 10
    ends = sorted(path.points[-1, 1] for path in paths)
    assert ends == pytest.approx(np.arange(0.05, 1, 0.1), abs=0.02)


@pytest.mark.parametrize("kind", ["unstructured", "structured"])
@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_paths_round_a_tip_spread_out_again(channel, kind, method):
    """The flow is mirrored about the wall, so each path leaves at the height where it entered."""
    wall = sealing((0.5, 0.5), (0.5, 1))
    paths = spread_of(solve(channel(size=0.04, kind=kind, barriers=(wall,), method=method)))
    assert [path.part for path in paths] == [RIGHT] * 20
    assert not any(crosses(path, wall) for path in paths)
    assert max(abs(path.points[-1, 1] - path.points[0, 1]) for path in paths) < 0.03


@pytest.mark.parametrize("seed", range(6))
def test_no_path_passes_a_network_of_sealing_barriers(channel, seed):
    random = np.random.default_rng(seed)
    starts = random.uniform(0.2, 0.8, (8, 1, 2))
    lines = np.clip(starts + random.uniform(-0.17, 0.17, (8, 3, 2)), 0.1, 0.9)
    if seed % 2:
        lines = np.round(lines * 20) / 20  # through nodes, along edges, and onto one another
    barriers = tuple(sealing(*line) for line in lines.tolist())
    kind = "structured" if seed % 2 else "unstructured"
    solution = solve(channel(kind=kind, barriers=barriers))
    paths = spread_of(solution)
    assert [path.part for path in paths] == [RIGHT] * 20
    # These start in cut cells, a hair from a barrier.
    beside = lines[:, :2].mean(axis=1) + random.normal(0, 1e-3, (8, 2))
    paths += trace_paths(solution, beside)
    assert not any(crosses(path, barrier) for path in paths for barrier in barriers)


@pytest.mark.parametrize("seed", range(2))
def test_no_path_passes_sealing_planes(channel, seed):
    random = np.random.default_rng(seed)
    attitudes = [
        Attitude(
            random.uniform(0.4, 0.6, 3), random.uniform(-50, 50), random.uniform(50, 90), 0.5, 0.5
        )
        for _ in range(3)
    ]
    barriers = tuple(sealing(*rectangle(attitude)) for attitude in attitudes)
    paths = spread_of(solve(channel(3, 0.1, barriers=barriers)))
    assert [path.part for path in paths] == [RIGHT] * 20
    assert not any(crosses(path, barrier) for path in paths for barrier in barriers)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gap", [1e-3, 1e-2])
def test_paths_pass_a_gap_narrower_than_a_cell_if_the_water_does(channel, seed, gap):
    place = 0.5 + 0.013 * seed
    barriers = sealing((0.3, 0), (0.3, 0.3), (place, 1 - gap)), sealing((0.7, 1), (0.7, 0.4))
    solution = solve(channel(seed=seed, barriers=barriers))
    assert solution.outflow[1] > 0.05
    paths = spread_of(solution, 10)
    assert [path.part for path in paths] == [RIGHT] * 10
    assert not any(crosses(path, barrier) for path in paths for barrier in barriers)


def test_paths_that_miss_the_solutions_flow_carry_a_caution(channel):
    solution = solve(channel())
    assert trace_paths(solution, [(0.2, 0.3)])[0].caution == ""
    terms = [
        t._replace(entering=2 * t.entering, leaving=2 * t.leaving) for t in solution.budget.terms
    ]
    doubled = replace(solve(channel()), budget=replace(solution.budget, terms=terms))
    assert "paths are rough" in summarise_paths(doubled.model, trace_paths(doubled, [(0.2, 0.3)]))


def test_a_path_with_no_way_round_is_said_to_have_stalled(channel):
    model = channel(barriers=(sealing((0.5, 1e-6), (0.5, 1)),))
    (path,) = trace_paths(solve(model), [(0.2, 0.3)])
    assert (path.fate, path.part) == ("stalled", PartRef("barriers", 0))
    assert 0.45 < path.points[:, 0].max() <= 0.5
    assert summarise_paths(model, [path]).startswith("Path 1 stalled against barrier 1 at (0.")


def test_still_water_and_starts_outside(channel):
    solution = solve(channel(boundaries=(Boundary(side="left", pressure=3),)))
    assert inflow_points(solution, 5) == []
    assert [p.fate for p in trace_paths(solution, [(0.5, 0.5), (2, 2)])] == ["stalled", "outside"]


@pytest.mark.parametrize("dimension", [2, 3])
def test_all_inflow_ends_at_the_only_well(channel, dimension):
    well = Well((0.52, 0.47, 0.5)[:dimension], -1)
    model = channel(dimension, 0.05 * dimension, boundaries=DRAINED, wells=(well,))
    for path in spread_of(solve(model), 12):
        assert (path.fate, path.part) == ("well", PartRef("wells", 0))
        assert path.points[-1] == pytest.approx(well.point)


def test_a_well_takes_its_share_of_the_paths(channel):
    """The left side lets in 1, and the well pumps 0.3."""
    sides = Boundary(side="left", inflow=1), Boundary(side="right", pressure=0)
    paths = spread_of(solve(channel(boundaries=sides, wells=(Well((0.4, 0.5), -0.3),))), 40)
    assert abs(sum(path.fate == "well" for path in paths) - 12) <= 1
    assert all(path.is_complete for path in paths)


def test_a_well_beside_a_sealing_barrier_is_fed_from_its_own_side(channel):
    wall = sealing((0.5, 0), (0.5, 1))
    model = channel(boundaries=DRAINED, barriers=(wall,), wells=(Well((0.495, 0.5), -1),))
    paths = spread_of(solve(model))
    assert {path.fate for path in paths} == {"well"}
    assert max(path.points[:, 0].max() for path in paths) <= 0.5


@pytest.mark.parametrize("supply", [{"wells": (Well((0.5, 0.5), 1),)}, {"sources": (Source(1),)}])
def test_injected_water_divides_between_two_drains(channel, supply):
    paths = spread_of(solve(channel(boundaries=DRAINED, **supply)), 40)
    assert all(path.fate == "outflow" for path in paths)
    assert abs(sum(path.part == RIGHT for path in paths) - 20) <= 2


@pytest.mark.parametrize(
    "points", [((0, 0.43), (1, 0.43)), ((0, 0.43, 0), (1, 0.43, 0), (1, 0.43, 1), (0, 0.43, 1))]
)
def test_a_fracture_carries_its_share_of_the_paths(channel, points):
    """It conducts as much as all the rock, so half of the water goes along it, and that of the
    cells that it cuts is drawn in it too."""
    dimension = len(points[0])
    size = {2: 0.05, 3: 0.1}[dimension]
    paths = spread_of(solve(channel(dimension, size, fractures=(Feature(points, 1e-3, 1e3),))), 40)
    assert not any(path.caution or path.part != RIGHT for path in paths)
    inside = [path for path in paths if np.median(np.abs(path.points[:, 1] - 0.43)) < 1e-9]
    assert 18 <= len(inside) <= 24


def test_paths_keep_out_of_holes_on_a_map_grid():
    offset = np.array([615850, 5846925])
    outline = (np.array([(0, 0), (100, 0), (100, 60), (0, 60)]) + offset).tolist()
    hole = (np.array([(40, 20), (60, 25), (55, 40), (42, 38)]) + offset).tolist()
    sides = Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)
    model = Model(Polygon(outline, (hole,)), boundaries=sides, mesh=MeshSettings(4))
    for path in spread_of(solve(model)):
        assert path.part == RIGHT
        assert model.domain.shape.buffer(1e-6).contains(shapely.LineString(path.points))


def test_paths_do_not_depend_on_the_scale_of_the_permeability(channel):
    model = channel(barriers=(sealing((0.4, 0.2), (0.6, 0.8)),))
    tight = replace(model.barriers[0], permeability=1e-26)
    scaled = replace(model, permeability=1e-18, barriers=(tight,))
    (one,), (other,) = (trace_paths(solve(each), [(0.1, 0.45)]) for each in (model, scaled))
    assert one.points == pytest.approx(other.points, abs=1e-6)


def test_the_viscosity_does_not_bend_the_paths_of_a_manufactured_solution():
    model = manufactured_model("a", 11)
    same_resistance = replace(model.barriers[0], permeability=100 * model.barriers[0].permeability)
    viscous = replace(model, viscosity=100, barriers=(same_resistance,))
    plain, thick = (trace_paths(solve(each), [(0.3, 0.4)])[0].points for each in (model, viscous))
    assert plain.shape == thick.shape
    assert np.allclose(plain, thick, atol=0.01)
