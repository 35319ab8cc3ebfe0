"""Modelling in 3D by mouse."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QDialog

from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import Boundary, Box, Feature, MeshSettings
from barrier_gui.model.editing.planes import attitude_of


@pytest.fixture
def block():
    return replace(new_model("block"), mesh=MeshSettings(0.2, "structured"))


def test_draw_a_dipping_fault_solve_and_move_the_slice(hand, qtbot, workbench, solved):
    hand.menu("File", "New", "3D block")
    hand.enter("Size", "0.15")
    hand.take("barriers")
    hand.enter(workbench.canvas.area.options.numbers["dip"], "70")
    hand.drag((0.3, 0), (0.3, 1))
    foot = 0.3 + 1 / np.tan(np.radians(70))
    corners = [(0.3, 0, 1), (0.3, 1, 1), (foot, 1, 0), (foot, 0, 0)]
    assert np.allclose(workbench.document.model.barriers[0].points, corners)
    hand.enter("Resistance", "1e8")
    # Both points have x = 0.5: one under the fault, and one above it.
    sample = solved().sample([(0.5, 0.5, 0.1), (0.5, 0.5, 0.9)])
    assert sample.recovered == pytest.approx([1, 0], abs=1e-6)

    hand.take("select")
    hand.keys("Esc")
    viewport = workbench.viewport
    viewport.show_inside("slice")
    qtbot.waitUntil(lambda: viewport.is_idle)
    before = viewport.director.options.slice_plane((1, 1, 1))
    knob = viewport.handles.shown()[0].knob
    ends = np.array([knob.position, knob.position + 0.25 * np.array(before.normal)])
    hand.drag(*viewport.panes.view.project(ends)[:, :2], widget=viewport.panes.interactor)
    after = viewport.director.options.slice_plane((1, 1, 1))
    assert np.subtract(after.point, before.point) @ before.normal == pytest.approx(0.25, abs=0.03)


def test_sections_patches_zones_and_wells(hand, workbench, solved, block):
    solved(block)
    canvas, document = workbench.canvas, workbench.document
    numbers = canvas.area.options.numbers
    hand.choose(canvas.projection, "Section (y, z)")
    hand.take("boundaries")
    hand.choose(canvas.area.options.kind, "Inflow")
    hand.choose(canvas.area.options.side, "Left")
    hand.enter(numbers["value"], "4")
    hand.click((0.3, 0.3))
    hand.drag((0.2, 0.2), (0.7, 0.7))
    hand.enter("Inflow", "8")
    assert document.model.boundaries[1:] == (
        Boundary(side="left", inflow=4),
        Boundary(box=Box((0, 0.2, 0.2), (0, 0.7, 0.7)), inflow=8),
    )

    hand.choose(canvas.projection, "Section (x, z)")
    hand.take("zones")
    hand.enter(numbers["end"], "0.5")
    hand.drag((0.2, 0), (0.6, 0.4))
    assert document.model.zones[0].region == Box((0.2, 0, 0), (0.6, 0.5, 0.4))
    hand.take("fractures")
    hand.drag((0.1, 0.9), (0.8, 0.6))
    assert document.model.fractures[0].points[1:3] == ((0.8, 0, 0.6), (0.8, 0.5, 0.6))
    hand.take("wells")
    hand.enter(numbers["level"], "0.75")
    hand.click((0.8, 0.2))
    hand.enter("Rate", "-1")
    assert document.model.wells[0].point == (0.8, 0.75, 0.2)
    assert solved().outflow[0] == pytest.approx(0.75 * 4 + 0.25 * 8 - 1)


def test_a_plane_is_typed_turned_and_stays_flat_when_a_corner_is_dragged(
    hand, window, workbench, block
):
    document = workbench.document
    document.reset(block)
    hand.menu("Model", "Add a plane by strike and dip…")
    dialog = window.findChild(QDialog)
    dialog.fields["Dip (°)"][0].set_value(120)
    dialog.accept()
    assert "0 to 90" in dialog.problem.text() and not document.model.barriers
    dialog.fields["Dip (°)"][0].set_value(60)
    dialog.accept()
    hand.enter("Strike (°)", "90")
    top = 0.5 + 3**0.5 / 4
    assert np.allclose(document.model.barriers[0].points[:2], [(0, 0.75, top), (1, 0.75, top)])
    hand.drag((0, 0.75), (0.2, 0.6))
    points = document.model.barriers[0].points
    assert points[0][:2] == (0.2, 0.6) and attitude_of(points)[1:3] == pytest.approx((90, 60))


def test_extrusion_is_one_undo_step(hand, window, workbench, solved, square):
    wall = Feature(((0.5, 0), (0.5, 1)), 1, 1)
    flat = replace(square, barriers=(wall,), method="enriched", mesh=MeshSettings(0.2))
    solved(flat)
    hand.menu("Model", "Extrude to 3D…")
    hand.enter(window.findChild(QDialog).fields["Top z"][0], "0.5")
    assert solved().outflow[1] == pytest.approx(0.5 / 2)
    assert workbench.canvas.projection.isVisible()
    assert not workbench.canvas.tool_actions["hole"].isEnabled()
    hand.menu("Edit", "Undo Extrude to 3D")
    assert solved().model == flat
