from dataclasses import replace

import numpy as np
import pytest
from problems import notices_of, total_flow, unit_model, wall

from barrier_gui import ModelError, SolveError, solve
from barrier_gui.darcy import Solver
from barrier_gui.meshing import generate
from barrier_gui.meshing.simplices import facet_measures
from barrier_gui.model import Boundary, Box, Polygon, Well
from barrier_gui.runtime import Cancelled, Monitor

dimensions = pytest.mark.parametrize("dimension", [2, 3])
kinds = pytest.mark.parametrize("kind", ["structured", "unstructured"])


def surface_measure(mesh):
    return facet_measures(mesh.points[mesh.boundary_facets]).sum()


@dimensions
@kinds
def test_mean_edge_is_the_mesh_size(dimension, kind):
    model = unit_model(dimension, kind=kind)
    mesh = Solver().mesh(model)
    assert mesh.mean_edge_length == pytest.approx(model.mesh.size, rel=0.15)
    assert mesh.measures.min() > 0
    assert mesh.measures.sum() == pytest.approx(1)


@dimensions
def test_mesh_depends_on_the_seed_and_not_on_features(dimension):
    model = unit_model(dimension, 0.15)
    points = Solver().mesh(model).points
    assert np.array_equal(Solver().mesh(replace(model, barriers=[wall(dimension)])).points, points)
    assert not np.array_equal(Solver().mesh(unit_model(dimension, 0.15, seed=1)).points, points)


@dimensions
@kinds
def test_patches_have_their_true_size(dimension, kind):
    patch = Boundary(box=Box((0,) * dimension, (0.27, 0.13, 0.31)[:dimension]), inflow=1)
    model = unit_model(dimension, 0.2, kind, boundaries=[patch, Boundary(side="right", pressure=0)])
    area = 0.27 + 0.13 if dimension == 2 else 0.27 * 0.13 + 0.27 * 0.31 + 0.13 * 0.31
    assert solve(model).outflow == pytest.approx((-area, area), rel=1e-9)


def test_line_selects_a_stretch_of_a_slanted_outline():
    domain = Polygon([(0, 0), (4, 0), (4, 3)])
    stretch = Boundary(line=[(0.8, 0.6), (2.4, 1.8)], inflow=1)
    model = unit_model(
        size=0.3, domain=domain, boundaries=[stretch, Boundary(side="right", pressure=0)]
    )
    assert solve(model).outflow == pytest.approx((-2, 2))


def test_polygon_without_straight_sides_still_has_a_left_and_a_right():
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    solution = solve(
        unit_model(size=0.05, domain=Polygon(np.column_stack([np.cos(angles), np.sin(angles)])))
    )
    # A quarter turn swaps the held and the closed arcs, so the conductance is its own reciprocal.
    assert total_flow(solution) == pytest.approx(1, rel=0.03)
    left, _ = notices_of(solution, "rough-side")
    assert "from (-0.70711, 0.70711) to (-0.70711, -0.70711)" in left.text


def test_hole_that_touches_the_outline():
    domain = Polygon(
        [(0, 0), (0.5, 0), (1, 0), (1, 1), (0, 1)], [[(0.5, 0), (0.7, 0.4), (0.3, 0.4)]]
    )
    assert Solver().mesh(unit_model(size=0.1, domain=domain)).measures.sum() == pytest.approx(0.92)


@dimensions
@kinds
def test_refinement_halves_the_size_at_a_well_and_leaves_no_crack(dimension, kind):
    point = (0.41, 0.53, 0.47)[:dimension]
    model = unit_model(dimension, 0.15, kind, refine=4, wells=[Well(point, 1)])
    mesh = Solver().mesh(model)
    assert mesh.cell_sizes(mesh.locate([point])[0])[0] == pytest.approx(0.15 / 16, rel=0.45)
    assert surface_measure(mesh) == pytest.approx(2 * dimension)
    assert mesh.measures.sum() == pytest.approx(1)


def test_meshing_can_be_cancelled():
    stages = []
    monitor = Monitor(on_stage=stages.append, is_cancelled=lambda: "meshing" in stages)
    with pytest.raises(Cancelled):
        Solver().mesh(unit_model(3, 0.012), monitor)


def test_a_failing_mesher_is_an_error_with_its_words(monkeypatch):
    monkeypatch.setattr(generate.unstructured, "PLAN_FILE", "misplaced")
    with pytest.raises(SolveError, match=r"the mesher failed .*plan"):
        Solver().mesh(unit_model(3))


@dimensions
def test_a_sliver_of_a_domain_is_refused_before_it_is_meshed(dimension):
    sliver = Box((0,) * dimension, (1, 2e-9, 1)[:dimension])
    with pytest.raises(ModelError, match="limit"):
        Solver().mesh(unit_model(dimension, 0.1, domain=sliver))
