"""The viewport, the probe plot and the budget, driven by mouse in the real window."""

from dataclasses import replace

import numpy as np
import pyogrio
import pytest
from matplotlib.image import imread
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton
from vtkmodules.util.numpy_support import vtk_to_numpy

from barrier_gui.files.examples import load_example
from barrier_gui.gui.exchange import saving
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.model import Box, Feature, MeshSettings, Particle, PartRef, Probe, Well
from barrier_gui.model.editing.planes import attitude_of
from barrier_gui.scenes.pictures.build import build_picture

FAULT = PartRef("barriers", 0)


class Viewer:
    """Looks at the viewport and points into it. Places are local points of the model."""

    def __init__(self, qtbot, workbench, hand, solved):
        self._qtbot, self._hand, self._solved = qtbot, hand, solved
        self.viewport, self.panes = workbench.viewport, workbench.viewport.panes

    def settle(self, model=None):
        solution = self._solved(model)
        self._qtbot.waitUntil(lambda: self.viewport.is_idle, timeout=30_000)
        QApplication.processEvents()
        return solution

    def pixel(self, place, pane=1):
        return self.panes.position_of(np.append(place, 0)[:3], pane).toTuple()

    def click(self, place):
        self._hand.click(self.pixel(place), self.panes)

    def knob(self, words):
        (knob,) = [each.knob for each in self.viewport.handles.shown() if words in each.knob.hint]
        return knob

    def drag(self, *places):
        self._hand.drag(*map(self.pixel, places), widget=self.panes)
        self.settle()

    def drawn(self, pane):
        """The points and the pressures that VTK holds."""
        dataset, scale = self.panes.actors[pane].sheet.dataset, self.panes.picture.scale
        shares = vtk_to_numpy(dataset.GetPointData().GetScalars())
        return np.array(dataset.points), scale.low + shares * (scale.high - scale.low)

    def colour(self, place, pane):
        image = self.panes.interactor.grabFramebuffer()
        column, row = (round(x * image.devicePixelRatio()) for x in self.pixel(place, pane))
        return np.array(image.pixelColor(column, row).getRgb())


@pytest.fixture
def viewer(qtbot, workbench, hand, solved):
    return Viewer(qtbot, workbench, hand, solved)


@pytest.fixture
def walled(square):
    """The pressure is 1 − x/2 before the wall and ½ − x/2 after it, exactly."""
    return replace(square, barriers=(Feature(((0.5, 0), (0.5, 1)), 1, 1),), method="enriched")


@pytest.fixture
def block(walled):
    wall = Feature(((0.5, -1, -1), (0.5, 2, -1), (0.5, 2, 2), (0.5, -1, 2)), 1, 1)
    probes = (Probe(((0, 0.1, 0.1), (1, 0.1, 0.1))),)
    domain, mesh = Box((0, 0, 0), (1, 1, 1)), MeshSettings(0.25, "structured")
    return replace(walled, domain=domain, barriers=(wall,), probes=probes, mesh=mesh)


@pytest.mark.parametrize("most_triangles", [10**6, 50])
def test_both_panes_render_the_field_where_the_camera_says(viewer, walled, most_triangles):
    solution = viewer.settle(walled)
    viewer.viewport.show_view(contours=False)
    picture = build_picture(solution, viewer.viewport.director.options, most_triangles)
    viewer.panes.show_scene(walled, picture, viewer.panes.marks)
    for pane, x, pressure in ((0, 0.2, 0.9), (0, 0.8, 0.1), (1, 0.48, 0.76), (1, 0.52, 0.24)):
        expected = picture.scale.paint(np.array([pressure]))[0]
        assert viewer.colour((x, 0.8), pane) == pytest.approx(expected, abs=5)


def test_the_hat_is_visible(window):
    def ink(text):
        image = QImage(60, window.fontMetrics().height(), QImage.Format.Format_Grayscale8)
        image.fill(0)
        with QPainter(image) as painter:
            painter.setFont(window.workbench.viewport.readout.font())
            painter.setPen(Qt.GlobalColor.white)
            painter.drawText(image.rect(), 0, typeset(text))
        return sum(bytes(image.constBits()))

    assert ink("p̂_h") > 1.05 * ink("p_h")


def test_hovering_reads_out_both_pressures(viewer, hand, walled):
    viewer.settle(walled)
    hand.move(viewer.pixel((0.2, 0.8), 0), viewer.panes)
    words = viewer.viewport.readout.text().split()
    values = [float(words[words.index(typeset(name)) + 2]) for name in ("p_h", "p̂_h")]
    assert values == pytest.approx([0.9, 0.9], abs=0.005)


def test_zoom_keeps_the_point_under_the_pointer_and_a_drag_pans(viewer, hand, walled):
    viewer.settle(walled)
    before, pixel = viewer.panes.view.pixel, QPointF(*viewer.pixel((0.3, 0.7)))
    buttons = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    wheel = QWheelEvent(
        pixel, pixel, QPoint(), QPoint(0, 240), *buttons, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(viewer.panes.interactor, wheel)
    assert viewer.panes.view.pixel < before / 1.5
    assert viewer.pixel((0.3, 0.7)) == pytest.approx(pixel.toTuple())
    hand.drag(pixel.toTuple(), (pixel.x() + 30, pixel.y()), widget=viewer.panes)
    assert viewer.pixel((0.3, 0.7))[0] == pytest.approx(pixel.x() + 30)


def test_a_dragged_barrier_refills_the_same_vtk_arrays(viewer, hand, walled):
    viewer.settle(walled)
    dataset = viewer.panes.actors[1].sheet.dataset
    array = dataset.GetPoints().GetData()
    hand.drag((0.5, 0.8), (0.6, 0.8), (0.7, 0.8))
    wall = viewer.settle().model.barriers[0].points[0][0]
    assert wall == pytest.approx(0.7, abs=0.02)
    assert viewer.panes.actors[1].sheet.mapper.GetInput().GetPoints().GetData() is array
    points, pressure = viewer.drawn(1)
    before = points[:, 0] < wall - 1e-5
    assert pressure[before] == pytest.approx(1 - points[before, 0] / 2, abs=1e-5)


def test_a_stale_picture_is_marked(viewer, workbench, walled):
    viewer.settle(walled)
    assert viewer.viewport.overlay.state.badge == ""
    workbench.solving.set_automatic(False)
    workbench.document.edit(replace(walled, domain=Box((-1, 0), (1, 1))), "Widen")
    assert viewer.viewport.overlay.state.badge == "Out of date"
    assert "Out of date" in workbench.probe_plot.readout.text()
    workbench.solving.solve_now()
    viewer.settle()
    assert viewer.viewport.overlay.state.badge == ""
    assert viewer.drawn(0)[0][:, 0].max() == 2


def test_the_probe_plot_follows_a_dragged_probe_with_the_solver_off(
    viewer, workbench, hand, walled
):
    viewer.settle(walled)
    (plot,) = workbench.probe_plot.plots
    x, y = workbench.probe_plot.view.panels[0].lines[1].getData()
    (step,) = np.flatnonzero(np.diff(y) < -0.2)
    assert (x[step], x[step + 1], y[step], y[step + 1]) == pytest.approx((0.5, 0.5, 0.75, 0.25))
    assert plot.crossings == [(pytest.approx(0.5), "barriers", "barrier 1")]
    workbench.solving.set_automatic(False)
    hand.press(viewer.pixel((1, 0.45)), viewer.panes)
    hand.move(viewer.pixel((0.4, 0.45)), viewer.panes)
    (plot,) = workbench.probe_plot.plots
    assert plot.curves[1].y[-1] == pytest.approx(0.8, abs=0.005)
    assert plot.crossings == []
    hand.keys("Esc")
    assert workbench.document.model == walled
    hand.release(viewer.pixel((0.4, 0.45)), viewer.panes)
    assert not workbench.document.undo_stack.canUndo()


def test_references_pins_overlays_and_the_plots_readout(viewer, workbench, hand, walled):
    probes, example = workbench.probe_plot, load_example("single-vertical")
    other = viewer.settle(walled)
    viewer.settle(example.with_added("probes", Probe(((0, 0.2), (1, 0.2)), "<b>low")))
    probes.pin("Wall", other)
    probes.set_overlay("check", "Check", other)
    labels = [[curve.label for curve in plot.curves[2:]] for plot in probes.plots]
    assert labels == [["Reference", "Wall", "Check"], ["Wall", "Check"]]
    assert "<b>low" in probes.view.panels[1].getAxis("bottom").label.toPlainText()
    probes.set_overlay("check", "Check", None)
    workbench.panels["Probe"].raise_()
    probes.view.grab()
    box = probes.view.panels[1].getViewBox()
    place = probes.view.mapFromScene(box.mapViewToScene(QPointF(0.2, 0.5)))
    hand.move(place.toTuple(), probes.view)
    assert float(probes.readout.text().rpartition("Wall = ")[2]) == pytest.approx(0.9, abs=0.005)
    probes.clear_pins()
    assert len(probes.view.panels[1].lines) == 2


def test_the_slice_moves_and_turns_in_both_panes(viewer, hand, block):
    viewer.settle(block)
    toolbar = viewer.viewport.toolbar
    hand.push(toolbar.widgetForAction(toolbar.presets["X"]))
    start = viewer.knob("move the slice").position
    for x, pressure in ((0.8, 0.1), (0.2, 0.9)):
        viewer.drag(viewer.knob("move the slice").position, (x, *start[1:]))
        for pane in (0, 1):
            points, drawn = viewer.drawn(pane)
            assert points[:, 0] == pytest.approx(x, abs=0.02)
            assert drawn == pytest.approx(pressure, abs=0.01)
    knob = viewer.knob("strike of the slice")
    viewer.drag(knob.position, *knob.orbit(np.array([-15, -30])))
    points = viewer.drawn(1)[0]
    normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
    assert normal * np.sign(normal[0]) == pytest.approx((0.75**0.5, -0.5, 0), abs=0.06)


def test_a_cutaway_stays_open_towards_the_viewer(viewer, hand, block):
    viewer.settle(block)
    hand.choose(viewer.viewport.toolbar.inside, "Cut-away")
    assert viewer.drawn(1)[0][:, 1].min() > 0.5
    hand.drag((20, 40), (200, 40), (460, 40), widget=viewer.panes)  # half a turn
    assert viewer.drawn(1)[0][:, 1].max() < 0.6


def test_a_fault_plane_is_picked_moved_and_turned(viewer, workbench, hand, block):
    document = workbench.document
    viewer.settle(block)
    viewer.click((0.2, 0, 0.6))
    assert document.selection == ()
    viewer.click((0.5, 0, 0.6))  # where it meets the front face
    assert document.selection == (FAULT,)

    hand.press(viewer.pixel((0.5, 0.5, 0.5)), viewer.panes)
    hand.move(viewer.pixel((0.7, 0.5, 0.5)), viewer.panes)
    live = viewer.settle()
    assert document.is_dragging
    assert live.jumps.corners[..., 0] == pytest.approx(0.7, abs=0.02)
    hand.release(viewer.pixel((0.7, 0.5, 0.5)), viewer.panes)

    knob = viewer.knob("dip of barrier 1")
    viewer.drag(knob.position, *knob.orbit(np.array([10, 20])))
    assert attitude_of(document.model.barriers[0].points).dip == pytest.approx(70, abs=3)
    assert document.undo_stack.count() == 2
    document.undo_stack.setIndex(0)
    assert document.model == block


def test_a_probe_end_is_dragged_in_the_block(viewer, workbench, block):
    viewer.settle(block)
    aside = -0.7 * viewer.panes.view.axes[0] + (1, 0.1, 0.1)
    viewer.drag((1, 0.1, 0.1), aside)
    assert workbench.document.model.probes[0].points[1] == pytest.approx(aside.clip(0, 1), abs=0.02)
    assert workbench.probe_plot.plots[0].curves[1].y[-1] == pytest.approx(
        1 - aside[0] / 2, abs=0.01
    )


def test_a_click_on_a_slice_picks_its_point(viewer, qtbot, workbench, block):
    viewer.settle(block)
    viewer.viewport.show_inside("slice")
    place = (0.2, viewer.knob("move the slice").position[1], 0.8)
    workbench.picking = "test"
    with qtbot.waitSignal(workbench.point_picked) as picked:
        viewer.click(place)
    assert picked.args[0] == pytest.approx(place, abs=0.02)
    assert workbench.document.selection == ()


def test_particles_are_released_by_a_click_and_from_the_inflow(viewer, workbench, hand, walled):
    paths = viewer.viewport.paths
    viewer.settle(walled)
    hand.menu("Model", "Flow paths", "Release particles by clicking")
    viewer.click((0.2, 0.7))
    viewer.settle()
    assert paths.paths[0].points[-1] == pytest.approx((1, 0.7), abs=0.01)
    hand.keys("Esc")
    assert workbench.picking is None
    hand.menu("Model", "Flow paths", "Release particles from the inflow")
    viewer.settle()
    viewer.settle()
    assert paths.summary == "Paths end: 21 at boundary 2."
    sealed = replace(walled.barriers[0], permeability=1e-9)
    workbench.document.edit(workbench.document.model.with_parts({FAULT: sealed}), "Seal")
    viewer.settle()
    assert (
        "21 of 21 paths reach no well or outflow. Path 1 stalled" in viewer.viewport.readout.text()
    )
    hand.menu("Model", "Flow paths", "Remove all particles")
    assert paths.paths == []


def test_capture_zones_follow_the_travel_times_and_ask_for_a_porosity(viewer, workbench, walled):
    paths, well = viewer.viewport.paths, Well((0.75, 0.5), -0.1)
    viewer.settle(replace(walled, wells=(well,), travel_times=(0.01,)))
    assert "need the rock's porosity" in viewer.viewport.readout.text()
    for change in ({"porosity": 0.2}, {"travel_times": (0.02,)}):
        workbench.document.edit(replace(workbench.document.model, **change), "Edit")
        viewer.settle()
        (zone,) = paths.zones
        time = workbench.document.model.travel_times[0]
        assert 0.2 * zone.shape.area == pytest.approx(0.1 * time, rel=0.01)
        assert len(viewer.viewport.panes.marks[0].lines_on_top["capture"]) > 10


def test_the_budget_lists_flows_and_follows_the_selection(viewer, qtbot, workbench, hand, walled):
    """One wall in two pieces, which take a quarter and three quarters of the flow of ½."""
    ends = ((0.5, 0), (0.5, 0.25)), ((0.5, 0.25), (0.5, 1))
    viewer.settle(replace(walled, barriers=tuple(Feature(piece, 1, 1) for piece in ends)))
    dock = workbench.panels["Budget"]
    dock.raise_()
    panel, rows = dock.widget(), dock.widget().barriers.model()
    qtbot.waitUntil(lambda: rows.rowCount() == 2 and panel.is_idle)
    shown = [[rows.index(row, column).data() for column in (0, 1, 3)] for row in range(2)]
    assert shown == [["Barrier 2", "0.375", "0.5"], ["Barrier 1", "0.125", "0.5"]]
    cell = panel.barriers.visualRect(rows.index(1, 0)).center()
    hand.click(cell.toTuple(), panel.barriers.viewport())
    qtbot.waitUntil(lambda: panel.is_idle)
    assert workbench.document.selection == (FAULT,)
    assert viewer.viewport.overlay.place[0] == pytest.approx(0.5)
    assert np.nanmax(panel.plot_area.view.panels[0].shown.curves[0].x) == pytest.approx(0.25)
    workbench.document.select([FAULT, PartRef("barriers", 1)])
    assert panel.summary.text().startswith("Across the 2 selected barriers: 0.5.")
    assert viewer.viewport.overlay.place is None


def test_figures_and_layers_are_exported(viewer, qtbot, hand, walled, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "ask_where_to_save", lambda bench, name, filters: tmp_path / name)
    viewer.settle(walled.with_added("particles", Particle((0.1, 0.5))))

    def choose_size():
        dialog = QApplication.activeModalWidget()
        dialog.down.setValue(400)
        dialog.across.setValue(640)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    QTimer.singleShot(0, choose_size)
    for caption, name in {
        "Figure of the fields (PNG)…": "fields.png",
        "Probe plot (SVG, PDF)…": "probes.svg",
        "Plot of the jump along a barrier (SVG, PDF)…": "jump.svg",
        "Contours (GIS)…": "contours.gpkg",
        "Flow paths (GIS)…": "paths.gpkg",
    }.items():
        hand.menu("File/Export", caption)
        qtbot.waitUntil((tmp_path / name).exists, timeout=60_000)
    assert imread(tmp_path / "fields.png").shape[:2] == (400, 640)
    assert "Barrier 1" in (tmp_path / "jump.svg").read_text(encoding="utf-8")
    assert pyogrio.read_info(tmp_path / "paths.gpkg")["features"] == 1


def test_a_drag_that_is_not_being_solved_marks_the_plot_out_of_date(viewer, workbench, walled):
    viewer.settle(walled)
    workbench.solving.set_automatic(False)
    workbench.document.drag(replace(walled, permeability=2))
    assert workbench.probe_plot.readout.text().strip() == "Out of date."


def test_a_pinned_curve_stays_while_the_method_changes(viewer, workbench, hand, walled):
    plot = workbench.probe_plot
    pin, clear = [b for b in plot.findChildren(QToolButton) if b.defaultAction()]
    viewer.settle(walled)
    hand.push(pin)
    assert not pin.isEnabled()
    workbench.document.edit(replace(walled, method="plain"), "Change method")
    assert not pin.isEnabled()
    viewer.settle()
    hand.keys("F9")
    first, second = plot.plots[0].curves[2:]
    assert (first.label, second.label) == ("1: Enriched, R = 1", "2: Plain FEM, R = 1")
    assert (first.at(0.2), second.at(0.2)) == pytest.approx((0.9, 0.8))
    hand.push(clear)
    assert len(plot.plots[0].curves) == 2 and pin.isEnabled() and not clear.isEnabled()


def test_handles_give_way_while_a_place_is_being_picked(viewer, workbench, walled):
    viewer.settle(walled)
    workbench.picking = "cell"
    assert not viewer.viewport.overlay.knobs
    workbench.picking = None
    assert len(viewer.viewport.overlay.knobs) == 2


def test_a_name_never_reaches_the_undo_buttons_tooltip(viewer, workbench, square):
    viewer.settle(replace(square, probes=(Probe(((0.2, 0.4), (0.8, 0.4)), "<h1>A"),)))
    viewer.drag((0.2, 0.4), (0.25, 0.5), (0.3, 0.6))
    assert workbench.document.undo_stack.undoText() == "Move probe"
