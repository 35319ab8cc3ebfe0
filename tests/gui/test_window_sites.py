"""Rivers, leakage, wells, a water table and rasters, drawn and edited by mouse."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel, QToolBar

from barrier_gui.gui.forms.raster_dialog import RasterDialog
from barrier_gui.gui.style import theme
from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import (
    KINDS,
    Aquifer,
    Boundary,
    Box,
    MeshSettings,
    PartRef,
    Raster,
    River,
    Source,
    Well,
)

METRE, DAY = 9806.65, 86400  # of head, in Pa; in s
BENT = ((200, 700), (200, 400), (300, 400))  # its bend lies three quarters of the way along


@pytest.fixture
def site():
    """1000 by 800 m and 20 m thick, with 10 m/d, and heads of 50 m and 45 m at its sides."""
    return replace(new_model("head"), probes=(), tolerance=None, mesh=MeshSettings(size=70))


@pytest.fixture
def document(workbench, site):
    workbench.solving.set_automatic(False)
    workbench.document.reset(site)
    return workbench.document


@pytest.fixture
def push(hand, window):
    def push_field(caption):
        field = window.editor.form.fields[caption]
        QTest.qWait(1)  # a new form takes its size
        window.editor.ensureWidgetVisible(field)
        hand.push(field)

    return push_field


@pytest.fixture
def choose_raster(push, window, monkeypatch, tmp_path):
    """Pushes a raster's button and picks a grid of 2 by 2 pixels that covers the site."""

    def choose(name, pixels):
        path = tmp_path / f"{name.lower()}.asc"
        header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner -100\ncellsize 500\nNODATA_value -9999\n"
        path.write_text(header + pixels)
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        push(f"{name} raster")
        return open_dialog(window)

    return choose


def open_dialog(window):
    (dialog,) = [each for each in window.findChildren(RasterDialog) if each.isVisible()]
    return dialog


def heads(levels):
    return pytest.approx(np.multiply(levels, METRE).tolist())


def editor_text(window):
    labels = window.editor.form.findChildren(QLabel)
    return " ".join(label.text() for label in labels if not label.isHidden())


def summary(window, collection, position=0):
    return window.parts.parts.texts(PartRef(collection, position))[1]


def type_in_table(hand, window, row, column, text):
    table = window.editor.form.fields["Vertices"]
    QTest.qWait(1)
    window.editor.ensureWidgetVisible(table)
    cell = table.visualRect(table.model().index(row, column)).center().toTuple()
    hand.double_click(cell, table.viewport())
    hand.enter(window.focusWidget(), text)
    QTest.qWait(1)  # the table commits its editor through the event queue


def pixels_of(area, color):
    image = area.grab().toImage()
    rgb = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    return np.argwhere(rgb == QColor(color).rgb())[:, ::-1]


def test_a_river_slopes_evenly_or_point_by_point(hand, window, document, push):
    hand.take("rivers")
    hand.draw(*BENT)
    hand.choose("Level", "Varies along it")
    hand.enter("Stage upstream (m)", "48")
    hand.enter("Stage downstream (m)", "44")
    assert document.model.rivers[0].pressure == heads([48, 45, 44])
    assert summary(window, "rivers") == "48 → 44 m"
    hand.enter("Floor upstream (m)", "46")
    assert document.model.rivers[0].floor == heads([46, 43, 42])

    type_in_table(hand, window, 1, 2, "47")
    type_in_table(hand, window, 1, 3, "47.5")
    assert (
        "floor: must not lie above the stage, but does at point 2" in window.status.message.text()
    )
    assert document.model.rivers[0].pressure == heads([48, 47, 44])

    hand.take("select")
    hand.double_click((200, 550))
    assert document.model.rivers[0].pressure == pytest.approx(
        np.multiply([48, 47.5, 47, 44], METRE), rel=1e-3
    )
    hand.double_click((200, 550))
    hand.drag((300, 400), (400, 400), (500, 400))
    assert document.model.rivers[0].pressure == heads([48, 47, 44])
    push("Make the slope even")
    assert document.model.rivers[0].pressure == heads([48, 46, 44])

    push("Reverse the direction")
    (river,) = document.model.rivers
    assert river.points[0] == (500, 400) and river.floor == heads([42, 44, 46])
    assert "higher downstream" in editor_text(window)
    hand.choose("Level", "Constant")
    assert document.model.rivers[0].pressure == heads(46)


def test_a_drain_stays_a_drain_and_looks_like_one(hand, window, document):
    area, colors = hand.canvas.area, theme.colors()
    document.set_layout("compare")
    hand.take("rivers")
    hand.drag((200, 400), (500, 400), (800, 400))
    # The wings of an arrowhead lie behind its tip, so they tell the direction.
    river = pixels_of(area, colors.river)
    aside = np.abs(river[:, 1] - area.camera.to_screen((0, 400))[1])
    assert river[aside >= 4, 0].mean() < river[(aside > 2) & (aside < 4), 0].mean()

    hand.choose("Acts as", "Drain")
    assert "Floor (m)" not in window.editor.form.fields
    hand.enter("Stage (m)", "44")
    assert summary(window, "rivers") == "drain, 44 m"
    hand.choose("Level", "Varies along it")
    hand.enter("Stage upstream (m)", "46")
    type_in_table(hand, window, 1, 2, "43")
    (drain,) = document.model.rivers
    assert drain.floor == drain.pressure == heads([46, 43])
    document.select([])
    assert len(pixels_of(area, colors.drain)) and not len(pixels_of(area, colors.river))
    document.edit(replace(document.model, rivers=(drain.with_values(floor=None),)), "Unselected")
    assert len(pixels_of(area, colors.river)) and not len(pixels_of(area, colors.drain))


def test_a_ring_drain_keeps_the_levels_of_its_ends(hand, document, site):
    ring = ((200, 200), (800, 200), (800, 600), (200, 600), (200, 200))
    levels = (5.0, 4.0, 3.0, 2.0, 1.0)
    document.reset(replace(site, rivers=(River(ring, levels, 1, 1, levels),)))
    hand.click((500, 200))
    hand.double_click((800, 600))
    assert document.model.rivers[0].floor == document.model.rivers[0].pressure == (5, 4, 2, 1)


def test_a_side_gets_a_varying_head_and_a_resistance(hand, window, document):
    hand.click((0, 400))
    hand.choose("Level", "Varies along it")
    hand.enter("Head at end (m)", "52")
    hand.enter("Resistance (d)", "-3")
    assert window.editor.form.fields["Resistance (d)"].problem.startswith("Resistance must be pos")
    hand.enter("Resistance (d)", "3")
    entry = document.model.boundaries[0]
    assert (entry.side, entry.line) == (None, ((0, 0), (0, 800)))
    assert entry.pressure == heads([50, 52]) and entry.resistance == heads(3 * DAY)
    assert summary(window, "boundaries") == "h = 50 → 52 m via 3 d"
    hand.choose("Condition", "Inflow")
    assert document.model.boundaries[0] == Boundary(line=entry.line, inflow=0)


def test_a_well_has_a_radius_and_a_rate_or_a_head(hand, window, document):
    hand.take("wells")
    hand.click((500, 400))
    (well,) = document.model.wells
    assert well.radius == 0.1 and well.rate < 0
    thin = hand.canvas.area.grab().toImage()
    hand.enter("Radius (m)", "80")
    assert hand.canvas.area.grab().toImage() != thin
    hand.choose("Control", "Fixed head")
    hand.enter("Head (m)", "41")
    assert document.model.wells == (Well((500, 400), pressure=41 * METRE, radius=80),)
    assert summary(window, "wells") == "h = 41 m"
    hand.enter("Radius (m)", "\b")
    assert "radius: is missing" in window.status.message.text()
    hand.choose("Control", "Fixed rate")
    assert document.model.wells[0].rate < 0 and document.model.wells[0].pressure is None


def test_leakage_observations_particles_and_porosity(hand, window, document):
    hand.menu("Model", "Add leakage everywhere")
    hand.enter("Resistance (d)", "500")
    (leakage,) = document.model.leakage
    assert leakage.region is None and leakage.resistance == heads(500 * DAY)
    hand.take("observations")
    hand.click((300, 300))
    hand.enter("Measured (m)", "48.25")
    hand.click((700, 300))
    assert [summary(window, "observations", i) for i in (0, 1)] == ["48.25 m", "not measured"]
    hand.take("particles")
    hand.click((500, 500))
    hand.choose("Direction", "Backward")
    assert document.model.particles[0].direction == "backward"
    hand.take("zones")
    hand.drag((100, 100), (200, 200), (400, 400))
    hand.enter("Porosity", "25")
    assert "porosity: must be a share" in window.status.message.text()
    hand.enter("Porosity", "0.25")
    assert document.model.zones[0].porosity == 0.25


def test_an_uplift_takes_the_outline_between_two_heads_and_follows_it(hand, document, site):
    pools = [Boundary(line=((x, 800), (x + 400, 800)), pressure=x) for x in (0, 600)]
    document.reset(replace(site, boundaries=tuple(pools)))
    hand.take("uplifts")
    hand.click((500, 400))
    assert not document.model.uplifts
    hand.click((500, 800))
    hand.drag((800, 0), (1000, 0), (1000, 200))
    lines = [sorted(uplift.points) for uplift in document.model.uplifts]
    assert lines == [[(400, 800), (600, 800)], [(800, 0), (1000, 0), (1000, 200)]]
    hand.take("select")
    document.select([])
    hand.drag((0, 800), (0, 750), (0, 700))
    assert sorted(document.model.uplifts[0].points) == [(400, 700), (600, 700)]


def test_a_water_table_and_travel_times(hand, window, document):
    hand.choose("Aquifer", "Unconfined")
    assert document.model.aquifer == Aquifer(45 - 20)
    assert "Thickness (m)" not in window.editor.form.fields
    hand.enter("Top (m)", "48")
    hand.enter("Base (m)", "49")
    assert "base: must lie below the top" in window.editor.form.fields["Base (m)"].problem
    assert document.model.aquifer == Aquifer(25, 48)

    hand.enter("Travel times", "10, 1;5")
    assert document.model.travel_times == (DAY, 5 * DAY, 10 * DAY)
    assert "need a porosity" in editor_text(window)
    hand.choose("Times are in", "years")
    hand.enter("Travel times", "1, -5")
    assert "Travel times: each must be positive" in editor_text(window)
    assert document.model.travel_times == tuple(n * 365.25 * DAY for n in (1, 5, 10))
    hand.enter("Porosity", "0.3")
    assert "Travel times:" not in editor_text(window) and "need a" not in editor_text(window)
    hand.choose("Aquifer", "Confined")
    assert (document.model.aquifer, document.model.thickness) == (None, 20)


def test_a_conductivity_raster_is_shown_as_a_number_would_be(
    hand, window, document, site, choose_raster, push
):
    dialog = choose_raster("Conductivity", "1e-4 2e-4\n2e-4 4e-4")
    hand.choose(dialog.unit, "m/s")
    dialog.band.setValue(2)
    assert "no band 2" in dialog.outcome.text() and not dialog.ok.isEnabled()
    dialog.band.setValue(1)
    QTest.mouseClick(dialog.ok, Qt.MouseButton.LeftButton)
    raster = document.model.permeability
    assert raster.scale == pytest.approx(1e-3 / METRE, abs=0)
    assert "conductivity.asc" in editor_text(window) and "8.64 to 34.56 m/d" in editor_text(window)
    hand.choose("Time in", "seconds")
    assert "0.0001 to 0.0004 m/s" in editor_text(window)
    hand.choose("System", "Pressure")
    hand.enter("Viscosity (Pa·s)", "0.002")
    hand.choose("System", "Head")
    assert "5e-05 to 0.0002 m/s" in editor_text(window)
    push("Conductivity raster")
    open_dialog(window).accept()
    assert document.model.permeability == raster
    push("Conductivity number")
    assert document.model.permeability == pytest.approx(2e-4 * 1e-3 / METRE, abs=0)


def test_recharge_and_base_rasters_and_their_faults(hand, window, document, choose_raster, push):
    hand.choose("Aquifer", "Unconfined")
    dialog = choose_raster("Base", "10 -9999\n10 10")
    assert "no data at (750, 650)" in dialog.outcome.text() and not dialog.ok.isEnabled()
    dialog.reject()
    assert document.model.aquifer == Aquifer(25)
    choose_raster("Base", "10 12\n14 16").accept()
    assert "base.asc: 10 to 16 m" in editor_text(window)

    hand.take("sources")
    hand.drag((100, 100), (200, 200), (400, 700))
    dialog = choose_raster("Recharge", "365.25 -9999\n730.5 -9999")  # it covers the region
    hand.choose(dialog.unit, "mm/yr")
    dialog.accept()
    assert "0.001 to 0.002 m/d" in editor_text(window)
    assert summary(window, "sources") == "recharge.asc"


def test_every_part_can_be_added_while_the_rasters_are_missing(hand, window, document, site, push):
    gone = Raster("gone.tif")
    model = replace(site, permeability=gone, aquifer=Aquifer(gone, gone), sources=(Source(gone),))
    document.reset(model)
    assert editor_text(window).count("gone.tif is missing") == 3
    for collection in ("barriers", "rivers", "leakage", "wells", "zones", "sources"):
        hand.take(collection)
        hand.drag((200, 200), (300, 300), (400, 400))
        assert document.selection[0].collection == collection
    document.select([])
    push("Base number")
    assert document.model.aquifer == Aquifer(25, gone)


def test_a_model_without_units_offers_site_tools_on_request(hand, window, document, square, site):
    def offered():
        tools = hand.canvas.tool_actions
        return {
            name for name, kind in KINDS.items() if kind.is_for_sites and tools[name].isVisible()
        }

    everything = {"rivers", "leakage", "observations", "uplifts"}
    rows = {"Aquifer", "Porosity", "Travel times", "Permeability raster"}
    assert offered() == everything
    toolbar = window.findChild(QToolBar, "Toolbar")
    assert toolbar.sizeHint().width() < 1366
    hand.take("rivers")
    document.reset(square)
    hand.keys("I")
    assert hand.canvas.area.tool.name == "select"
    assert not offered() and not rows & window.editor.form.fields.keys()
    hand.menu("Model", "Tools for real sites")
    assert offered() == everything and rows <= window.editor.form.fields.keys()
    document.reset(square)
    assert not offered()
    document.reset(replace(square, porosity=0.2))
    hand.enter("Porosity", "\b")
    assert document.model == square and offered() == everything

    document.reset(replace(site, domain=Box((0, 0, 0), (9, 9, 9)), thickness=1))
    assert offered() == {"observations"}
    assert not {"Aquifer", "Conductivity raster"} & window.editor.form.fields.keys()
