"""The canvas and the editor in 2D, driven by mouse and keyboard."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage

from barrier_gui.analysis.profiles import exact_profile
from barrier_gui.gui.style import theme
from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import Background, Boundary, Box, Feature, MeshSettings, Model, PartRef

FIRST_BARRIER = PartRef("barriers", 0)
WALL = Feature(((0.5, 0), (0.5, 1)), 1, 1)
CONTROL = Qt.KeyboardModifier.ControlModifier


def color_at(workbench, place):
    area = workbench.canvas.area
    picture = area.grab().toImage()
    x, y = area.camera.to_screen(place) * picture.devicePixelRatio()
    return picture.pixelColor(int(x), int(y))


def test_draw_solve_probe_and_undo(hand, workbench, solved, square):
    document = workbench.document
    solved(replace(square, probes=(), mesh=MeshSettings(0.03)))
    hand.take("barriers")
    hand.drag((0.505, 0.01), (0.5, 0.5), (0.495, 0.99))
    assert document.model.barriers[0].points == WALL.points  # snapped to the walls and the grid
    hand.enter("Resistance", "1")
    assert solved().outflow[1] == pytest.approx(1 / 2, rel=0.03)

    hand.take("probes")
    hand.draw((0, 0.3), (1, 0.3))
    solution = solved()
    profile = exact_profile(solution, solution.model.probes[0].points)
    assert [crossing.distance for crossing in profile.crossings] == pytest.approx([0.5])
    assert -np.diff(profile.recovered).min() == pytest.approx(1 / 2, rel=0.1)

    for _ in range(3):
        hand.keys("Ctrl+Z")
    assert solved().outflow[1] == pytest.approx(1) and not document.is_modified
    hand.keys("Ctrl+Shift+Z")
    assert document.selection == (FIRST_BARRIER,)


def test_the_field_follows_a_dragged_barrier(hand, workbench, solved, square):
    document = workbench.document
    solved(replace(square, barriers=(WALL,), method="enriched"))
    hand.press((0.5, 0.8))
    hand.move((0.7, 0.81))
    assert document.is_dragging
    # The flow is 1/2, so the pressure is 1 − x/2 up to the wall.
    assert solved().sample([(0.6, 0.5)]).recovered == pytest.approx(0.7)
    hand.keys("Esc")
    hand.release((0.7, 0.81))
    assert document.model.barriers == (WALL,) and not document.is_modified

    hand.drag((0.5, 0.8), (0.4, 0.8), (0.3, 0.79))
    assert np.allclose(document.model.barriers[0].points, [(0.3, 0), (0.3, 1)], atol=1e-15)
    assert document.undo_stack.count() == 1


def test_vertices_are_added_moved_typed_and_removed(hand, window, workbench, square):
    document = workbench.document
    document.reset(square.with_added("barriers", WALL, Feature(((0.77, 0.83), (1, 1)), 1, 1)))
    hand.click((0.5, 0.2))
    hand.double_click((0.5, 0.7))
    hand.drag((0.5, 0.7), (0.6, 0.8), (0.76, 0.82))
    assert document.model.barriers[0].points == ((0.5, 0), (0.77, 0.83), (0.5, 1))
    table = window.editor.form.fields["Vertices"].model()
    table.setData(table.index(0, 0), "0.125")
    table.setData(table.index(0, 1), "low")
    assert "not a number" in window.status.message.text()
    hand.double_click((0.77, 0.83))
    assert document.model.barriers[0].points == ((0.125, 0), (0.5, 1))
    hand.double_click((0.5, 1))
    assert "at least 2 points" in window.status.message.text()


def test_several_parts_are_selected_edited_and_deleted(hand, window, workbench, square):
    document = workbench.document
    walls = [Feature(((x, 0.6), (x, 0.9)), x, 1) for x in (0.2, 0.4, 0.6, 0.8)]
    document.reset(square.with_added("barriers", *walls))
    hand.drag((0.1, 0.7), (0.3, 0.7), (0.5, 0.8))
    hand.click((0.8, 0.7), keys=CONTROL)
    assert [ref.position for ref in document.selection] == [0, 1, 3]
    assert window.editor.form.fields["Aperture"].placeholderText() == "mixed"
    hand.enter("Aperture", "1e-14")
    hand.enter("Permeability", "-1")
    assert "positive" in window.editor.form.fields["Permeability"].problem
    assert [b.resistance(1) for b in document.model.barriers] == [1e-14, 1e-14, 0.6, 1e-14]
    rows = window.parts
    hand.click(
        rows.visualRect(rows.parts.index(2, 0)).center().toTuple(), rows.viewport(), keys=CONTROL
    )
    hand.keys("Del")
    assert [barrier.points[0][0] for barrier in document.model.barriers] == [0.2, 0.6]


def test_the_pieces_of_a_named_fault_are_swapped_and_duplicated(hand, workbench, square):
    document = workbench.document
    pieces = [
        Feature(((x, 0.6), (x, 0.9)), 1, 1, name) for x, name in ((0.2, "A"), (0.4, ""), (0.6, "A"))
    ]
    document.reset(square.with_added("barriers", *pieces))
    hand.click((0.2, 0.75))
    hand.menu("Edit", "Select all of this name")
    hand.menu("Edit", "Swap barrier and fracture")
    hand.keys("Ctrl+D")
    assert document.model.barriers == (pieces[1],)
    eastings = [fracture.points[0][0] for fracture in document.model.fractures]
    assert eastings == pytest.approx([0.2, 0.6, 0.24, 0.64])


def test_the_slider_runs_from_invisible_to_sealed(hand, window, workbench, solved, square):
    rock = 1e-13
    solved(replace(square, barriers=(replace(WALL, permeability=rock),), permeability=rock))
    hand.click((0.5, 0.8))
    slider = window.editor.form.fields["Slider"].slider
    hand.move((0, 0))
    solved()
    knob, height = 0.4 * slider.width(), slider.height() / 3
    hand.press((knob, height), slider)
    hand.move((0, height), slider)
    assert solved().outflow[1] / rock == pytest.approx(1, abs=1e-3)
    hand.move((slider.width(), height), slider)
    assert 0 < solved().outflow[1] / rock < 2e-6
    hand.release((slider.width(), height), slider)
    assert workbench.document.undo_stack.count() == 1


def test_conditions_are_set_on_sides_and_stretches(hand, workbench, solved, square):
    solved(square)
    options = workbench.canvas.area.options
    hand.take("boundaries")
    hand.choose(options.kind, "No flow")
    hand.click((0, 0.7))
    hand.choose(options.kind, "Inflow")
    hand.enter(options.numbers["value"], "2")
    hand.drag((0.3, 1), (0, 1), (0, 0.8))
    assert workbench.document.model.boundaries[1].line == ((0.3, 1), (0, 1), (0, 0.8))
    assert solved().outflow == pytest.approx((1, -1))
    hand.click((0.5, 0))
    assert workbench.document.model.boundaries[2] == Boundary(side="bottom", inflow=2)


def test_a_site_is_drawn_at_utm_coordinates_in_head_units(hand, workbench, solved):
    east, north = 615_000, 5_846_000
    site = new_model("head")
    domain = Box((east, north), (east + 1000, north + 1000))
    solved(replace(site, domain=domain, probes=(), mesh=MeshSettings(60)))

    def at(*places):
        return [(east + x, north + y) for x, y in places]

    hand.take("domain")
    hand.draw(*at((0, 0), (1000, 0), (1000, 600), (600, 1000), (0, 1000)))
    hand.take("hole")
    hand.drag(*at((200, 200), (400, 400)))
    assert workbench.document.model.domain.measure == 1e6 - 400**2 / 2 - 200**2
    hand.take("zones")
    hand.draw(*at((500, 100), (900, 100), (700, 400)))
    hand.choose("Directions", "Anisotropic")
    for caption, text in (("Along (m/d)", "4"), ("Across (m/d)", "2"), ("Angle (°)", "45")):
        hand.enter(caption, text)
    model = workbench.document.model
    shown = np.divide(model.zones[0].permeability, model.quantities.permeability.factor)
    assert np.allclose(shown, [[3, 1], [1, 3]])
    hand.take("sources")
    hand.drag(*at((100, 600), (300, 900)))
    hand.enter("Recharge (m/d)", "1e-3")
    hand.take("wells")
    hand.click(*at((600, 600)))
    hand.enter("Rate (m³/d)", "-100")
    assert workbench.document.model.wells[0].point == (east + 600, north + 600)
    assert sum(solved().outflow) * 86_400 == pytest.approx(200 * 300 * 1e-3 - 100)

    # A millimetre is still a hundred pixels wide, and where it should be.
    area = workbench.canvas.area
    area.zoom(60, area.camera.to_screen(*at((600, 600))))
    hand.take("barriers")
    hand.drag(*at((600, 600), (600.0005, 600.0002)))
    start, end = workbench.document.model.barriers[0].points
    assert start == (east + 600, north + 600)
    assert np.subtract(end, start) == pytest.approx((0.0005, 0.0002), abs=3e-5)


def test_changing_units_changes_only_what_is_shown(hand, window, workbench):
    before = replace(new_model("pressure"), mesh=MeshSettings(200))
    workbench.document.reset(before)
    hand.choose("System", "Head")
    # 100 mD of water at 1 mPa·s: kρg/μ, in metres a day.
    shown = float(window.editor.form.fields["Conductivity (m/d)"].text())
    assert shown == pytest.approx(9.869233e-14 * 9806.65 / 1e-3 * 86_400, rel=1e-5)
    hand.enter("Size (m)", "1e-9")
    assert "limit" in window.editor.form.fields["Size (m)"].problem
    assert replace(workbench.document.model, units=before.units) == before


def test_the_mesh_and_the_background_are_drawn(hand, qtbot, workbench, solved, square, tmp_path):
    coarse = replace(square, barriers=(WALL,), mesh=MeshSettings(0.4, "structured"))
    solved(coarse)
    beside, far = (0.45, 0.13), (0.07, 0.13)
    plain = [color_at(workbench, place) for place in (beside, far)]
    hand.keys("Ctrl+M")
    solved()
    assert color_at(workbench, beside) != plain[0] and color_at(workbench, far) == plain[1]
    hand.keys("Ctrl+M")

    image = QImage(2, 2, QImage.Format.Format_RGB32)
    image.fill(QColor("blue"))
    image.setPixelColor(0, 0, QColor("red"))
    image.save(str(tmp_path / "map.png"))
    background = Background(str(tmp_path / "map.png"), (0.5, 0, 0, -0.5, 0.25, 0.75))
    workbench.document.edit(replace(coarse, background=background), "Background")
    qtbot.waitUntil(lambda: bool(workbench.canvas.area.scene.background.levels))
    assert color_at(workbench, (0.12, 0.88)).hue() in (0, 359)
    assert color_at(workbench, (0.12, 0.12)).hue() == pytest.approx(240, abs=3)


def test_while_picking_a_click_picks_and_a_drag_still_moves(hand, qtbot, workbench, square):
    workbench.document.reset(square.with_added("barriers", WALL))
    hand.take("wells")
    workbench.picking = "a test"
    with qtbot.waitSignal(workbench.point_picked) as picked:
        hand.click((0.3, 0.7))
    assert picked.args[0] == pytest.approx((0.3, 0.7), abs=0.01)
    hand.drag((0.5, 0.8), (0.7, 0.8))
    assert workbench.document.model.barriers[0].points[0] == pytest.approx((0.7, 0))
    assert not workbench.document.model.wells


def test_ten_thousand_traces_are_listed_picked_and_drawn(hand, window, workbench):
    workbench.solving.set_automatic(False)
    grid = [(x / 100, y / 100) for x in range(100) for y in range(100)]
    traces = [Feature(((x, y), (x + 0.005, y + 0.005)), 1, 1, "<b>x</b>") for x, y in grid]
    workbench.document.reset(Model(Box((0, 0), (1, 1)), barriers=traces))
    assert window.parts.parts.rowCount() == 2  # folded
    area = workbench.canvas.area
    area.zoom(14, area.camera.to_screen((0.5, 0.5)))
    hand.click((0.5025, 0.5025))
    assert workbench.document.selection == (PartRef("barriers", 5050),)
    assert window.parts.rowAt(0) <= 5052 <= window.parts.rowAt(window.parts.viewport().height() - 1)
    assert (
        color_at(workbench, (0.5125, 0.5025)).red()
        > color_at(workbench, (0.5125, 0.5025)).green() + 40
    )
    assert "<b>x</b>" in workbench.canvas.readout.text()
    assert workbench.canvas.readout.textFormat() == Qt.TextFormat.PlainText


def test_the_canvas_follows_the_theme(hand, workbench):
    for title, colors in (("Dark", theme.DARK), ("Light", theme.LIGHT)):
        hand.menu("View", "Theme", title)
        assert color_at(workbench, (0.525, 0.525)).name() == colors.rock
