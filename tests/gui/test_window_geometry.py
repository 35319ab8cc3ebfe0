"""Making and reshaping parts, without a window."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.darcy import solve
from barrier_gui.gui.canvas.camera import PLAN, CanvasCamera
from barrier_gui.gui.canvas.segments import ModelSegments
from barrier_gui.gui.canvas.snapping import Snapper
from barrier_gui.gui.canvas.tools.conditions import with_condition
from barrier_gui.gui.canvas.tools.handles import VertexHandles
from barrier_gui.gui.canvas.tools.outline_walk import RingWalk
from barrier_gui.gui.widgets import parse_number
from barrier_gui.gui.window.templates import TEMPLATES, new_model
from barrier_gui.model import (
    Boundary,
    Box,
    Feature,
    MeshSettings,
    Model,
    ModelError,
    PartRef,
    Polygon,
    Source,
    Zone,
)
from barrier_gui.model.editing.domain import with_domain, with_hole
from barrier_gui.model.editing.extrusion import extruded
from barrier_gui.model.editing.moving import moved, turned
from barrier_gui.model.editing.planes import Attitude, attitude_of, rectangle, with_slope
from barrier_gui.model.editing.sweeping import swept
from barrier_gui.model.editing.vertices import without_vertex
from barrier_gui.model.outline import stretches

CUBE = Box((0, 0, 0), (1, 1, 1))


def test_a_plane_that_strikes_north_dips_east():
    corners = rectangle(Attitude((0, 0, 0), 0, 45, 4, 2 * 2**0.5))
    assert np.allclose(corners, [(-1, -2, 1), (-1, 2, 1), (1, 2, -1), (1, -2, -1)])


@pytest.mark.parametrize("dip", [0, 12.5, 60, 90])
@pytest.mark.parametrize("strike", [0, 37, 90, 180, 301])
def test_an_attitude_is_read_back_from_its_corners(strike, dip):
    given = Attitude((615850.0, 5846925.0, -300.0), strike, dip, 900, 400)
    found = attitude_of(rectangle(given))
    assert (found.strike + 1) % 360 - 1 == pytest.approx(strike, abs=1e-6)
    assert found[2:] == pytest.approx(given[2:], abs=1e-6)
    assert found.centre == pytest.approx(given.centre, abs=1e-6)


def test_turning_is_counter_clockwise_about_the_centre():
    upright = turned(Feature(((0, 0), (2, 0)), 1, 1), 90)
    assert upright.points == ((1, -1), (1, 1))


def test_an_oblique_dipping_fault_drawn_from_wall_to_wall_seals():
    points, triangles = swept(((0.2, 0), (0.5, 1)), 2, 1, 0, 70, CUBE)
    assert attitude_of(points).dip == pytest.approx(70)
    block = replace(new_model("block"), mesh=MeshSettings(0.2))
    solution = solve(block.with_added("barriers", Feature(points, 1, 1e-9, triangles=triangles)))
    assert abs(solution.outflow[1]) < 1e-7


def test_a_new_dip_keeps_the_trace_the_depths_and_the_walls():
    trace = ((0.2, 0), (0.5, 1))
    upright = Feature(swept(trace, 2, 1, 0)[0], 1, 1)
    dipping = with_slope(upright, 45, (0.5, 1), CUBE)
    # Half a unit down is half a unit square to the trace, and a little more along the wall.
    run = 0.5 * np.hypot(0.3, 1)
    corners = [(0.2, 0, 1), (0.5, 1, 1), (0.5 + run, 1, 0.5), (0.2 + run, 0, 0.5)]
    assert np.allclose(dipping.points, corners)
    assert np.allclose(with_slope(dipping, 90, (0, 1), CUBE).points, upright.points)


def test_extrusion_keeps_the_flow_per_unit_height(square):
    flat = replace(
        square,
        thickness=4,
        permeability=((2, 0), (0, 1)),
        barriers=(Feature(((0.5, 0), (0.5, 0.4), (0.5, 1)), 1, 2),),
        boundaries=(Boundary(box=Box((-1, 0), (0, 1)), pressure=1), square.boundaries[1]),
        mesh=MeshSettings(0.2),
        method="enriched",
    )
    block, notes = extruded(flat, 0, 0.5)
    # In series: rock 1/2 and barrier 1/2, over a wall of area 1/2.
    assert solve(block).outflow[1] == pytest.approx(0.5)
    assert notes == []


def test_extrusion_keeps_recharge_and_leaves_the_lid_closed(square):
    inlet = Boundary(box=Box((0, 0), (0.25, 0.25)), inflow=1)
    flat = replace(square, boundaries=(square.boundaries[1], inlet), mesh=MeshSettings(0.25))
    block, _ = extruded(replace(flat, thickness=2, sources=(Source(3),)), 0, 2)
    assert solve(block).outflow[0] == pytest.approx(0.5 * 2 + 3)


def test_extrusion_names_the_polygon_that_it_cannot_take(square):
    model = square.with_added("zones", Zone(Polygon(((0, 0), (1, 0), (0, 1))), 2, "Clay"))
    with pytest.raises(ModelError, match='zone 1 "Clay"'):
        extruded(model, 0, 1)


def test_holes_are_cut_edited_and_removed():
    holed = with_hole(Box((0, 0), (4, 4)), Polygon(((1, 1), (2, 1), (1, 2))))
    assert holed.measure == 15.5
    assert moved(holed, (3, 0)).holes[0][0][0] >= 4
    assert without_vertex(holed, 5).measure == 16
    assert with_hole(holed, Box((3, 3), (5, 5))).measure == 14.5
    with pytest.raises(ModelError, match="one piece"):
        with_hole(holed, Box((3, -1), (3.5, 5)))


def test_conditions_stay_on_an_outline_that_moves():
    entry = Boundary(line=((1, 1), (0, 2)), pressure=1)
    model = Model(Polygon(((0, 0), (2, 0), (0, 2))), boundaries=(entry,))
    wider = with_domain(model, Polygon(((0, 0), (6, 0), (0, 2))))
    (held,) = [piece[:2] for piece in stretches(wider) if piece.entry == 0]
    assert np.allclose(held, ((3, 1), (0, 2)))


def test_a_stretch_runs_round_corners_and_past_the_start_of_the_ring():
    walk = RingWalk(Box((0, 0), (2, 1)), np.zeros(2))
    assert walk.between(0.5, -1.5) == ((0.5, 1), (0, 1), (0, 0), (0.5, 0))
    assert walk.side_at(5.5) == ((0, 1), (0, 0))


def test_a_new_condition_replaces_those_that_it_hides(square):
    changed = with_condition(square, Boundary(side="left", inflow=2))
    assert changed.boundaries == (square.boundaries[1], Boundary(side="left", inflow=2))
    assert (
        with_condition(square, Boundary(side="left", inflow=0)).boundaries == square.boundaries[1:]
    )
    masked = with_condition(square, Boundary(line=((0, 0), (0, 0.5)), inflow=0))
    assert len(masked.boundaries) == 3


def test_a_well_is_never_snapped_out_of_the_domain():
    model = Model(Box((0.01, 0), (1, 1)))
    snapper = Snapper(ModelSegments(model, PLAN), CanvasCamera(scale=100), {"grid"})
    assert snapper.snap_inside(np.array([0.39, 0.61]), model).point.tolist() == [0.4, 0.6]
    assert snapper.snap_inside(np.array([0.02, 0.61]), model).point.tolist() == [0.02, 0.61]


def test_crowded_vertices_leave_room_to_seize_the_line(square):
    trace = Feature([(x, 0.5) for x in np.linspace(0, 1, 101)], 1, 1)
    handles = VertexHandles(square.with_added("barriers", trace), PartRef("barriers", 0), PLAN)
    middle, end = np.array([0.5, 0.5]), np.array([1, 0.5])
    assert [handles.vertex_at(point, reach=0.02) for point in (middle, end)] == [None, 100]
    assert handles.vertex_at(middle, reach=0.002) == 50


def test_a_sketch_that_follows_edits_equals_a_fresh_one(square):
    random = np.random.default_rng(5)

    def trace():
        return Feature(random.random((random.integers(2, 4), 2)), 1, 1)

    model = square.with_added("barriers", *(trace() for _ in range(30)))
    model_segments = ModelSegments(model, PLAN)
    for step in range(20):
        ref = PartRef("barriers", int(random.integers(len(model.barriers))))
        model = model.with_parts({ref: trace()}) if step % 4 else model.without([ref])
        model_segments.update(model)
        followed, fresh = (
            model_segments.strokes["barriers"],
            ModelSegments(model, PLAN).strokes["barriers"],
        )
        assert np.array_equal(followed.segments, fresh.segments)
        assert np.array_equal(followed.owners, fresh.owners)


@pytest.mark.parametrize("template", TEMPLATES)
def test_each_new_model_obeys_darcys_law(template):
    model = new_model(template)
    solution = solve(replace(model, mesh=MeshSettings(model.span / 5)))
    # Head: 10 m/d × 20 m × 800 m × 5 m / 1000 m. Pressure: the same with 100 mD and 10 bar.
    expected = {"head": 800, "pressure": 9.869233e-14 / 1e-3 * 16_000 * 1e3 * 86_400}
    expected["layers"] = (20 * 25 + 0.01 * 10 + 10 * 25) * 2000 * 5 / 3000
    shown = solution.outflow[1] / model.quantities.flow.factor
    assert shown == pytest.approx(expected.get(template, 1))


def test_numbers_are_read_as_people_type_them():
    assert [parse_number(text) for text in (" 1e-14", "0,125", "−2.5")] == [1e-14, 0.125, -2.5]
    for text in ("", "nan", "1e999", "1,000", "ten"):
        with pytest.raises(ValueError, match="“"):
            parse_number(text)
