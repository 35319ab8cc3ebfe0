"""Layered sites by mouse: building one, and looking into it."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from barrier_gui.files.examples import load_example
from barrier_gui.gui.panels.layer_table import LayerTable
from barrier_gui.gui.views.budget_panel import BudgetPanel
from barrier_gui.gui.views.viewport.readout import spot_at
from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import Extent, Raster
from barrier_gui.model.units import WATER_WEIGHT

DAY = 86400


@pytest.fixture
def site():
    return replace(new_model("layers"), tolerance=None)


def table_of(window):
    return next(each for each in window.findChildren(LayerTable) if each.isVisible())


def look(hand, qtbot, view):
    viewport = hand.window.workbench.viewport
    hand.choose(viewport.toolbar.inside, view)
    qtbot.waitUntil(lambda: viewport.is_idle and viewport.panes.picture is not None)
    return viewport


def test_extrude_a_plan_and_split_it_into_layers(hand, window, workbench, solved):
    plan = replace(new_model("head"), tolerance=None)
    solved(plan)
    hand.menu("Model", "Extrude to layers…")
    # 10 m/d, 20 m thick and 800 m wide, under a gradient of 5 in 1,000
    assert solved().outflow[1] * DAY == pytest.approx(800, rel=1e-6)
    table = table_of(window)
    QTest.mouseClick(table.form.fields["Split of layer 1"], Qt.MouseButton.LeftButton)
    hand.enter(table.form.fields["Horizontal of layer 2"], "30")
    assert solved().outflow[1] * DAY == pytest.approx(400 + 1200, rel=1e-6)
    hand.enter(table.form.fields["Bottom of layer 1"], "-500")
    assert "must not lie above" in table.problem.text() and table.isVisible()
    QTest.mouseClick(table.form.fields["Remove of layer 1"], Qt.MouseButton.LeftButton)
    assert solved().outflow[1] * DAY == pytest.approx(2400, rel=1e-6)
    table.reject()
    for _ in range(4):
        workbench.document.undo_stack.undo()
    assert workbench.document.model == plan


def test_extrude_the_valley_with_its_raster(hand, window, workbench, solved):
    valley = replace(load_example("valley"), tolerance=None)
    solved(valley)
    hand.menu("Model", "Extrude to layers…")
    assert workbench.document.model.layers[0].bottom == valley.aquifer.base
    assert "confined" in table_of(window).problem.text()
    table_of(window).reject()
    assert solved().budget.relative_imbalance < 1e-6


def test_every_tool_draws_on_a_layered_site_and_its_part_can_be_dragged(
    hand, workbench, solved, site
):
    solved(site)
    document = workbench.document
    for row, name in enumerate(("barriers", "fractures", "rivers", "probes")):
        hand.take(name)
        hand.drag((400, 200 + 200 * row), (1000, 200 + 200 * row))
    for row, name in enumerate(("zones", "sources", "leakage")):
        hand.take(name)
        hand.drag((1600, 200 + 600 * row), (2000, 600 + 600 * row))
    for row, name in enumerate(("wells", "observations", "particles")):
        hand.take(name)
        hand.click((2500, 300 + 600 * row))
    assert document.model.observations[0].point[2] == 30 and len(document.model.wells[0].point) == 2
    hand.take("boundaries")
    hand.click((1300, 2000))
    hand.enter("Head (m)", "68")
    assert document.model.boundaries[-1].side == "back"
    hand.take("select")
    hand.menu("Model", "Add a source everywhere")
    hand.canvas.area.grab()  # its handles are painted, though it has no corners
    before = document.model
    hand.drag((2500, 900), (2700, 1300))
    hand.drag((700, 200), (700, 1500))
    assert np.subtract(document.model.observations[0].point, before.observations[0].point) == (
        pytest.approx([200, 400, 0], abs=20)
    )
    assert document.model.barriers[0].points[0] == pytest.approx((400, 1500), abs=20)
    assert solved().budget.relative_imbalance < 1e-6


def test_a_wall_in_one_layer_shows_in_that_layer_and_in_the_section(
    hand, qtbot, workbench, solved, site
):
    solved(site)
    hand.take("barriers")
    hand.drag((1400, 0), (1400, 2000))
    hand.choose("Reaches", "Some layers")
    assert workbench.document.model.barriers[0].extent == Extent(layers=(1, 1))
    solution = solved()
    hand.keys("F4")
    viewport = look(hand, qtbot, "Section")
    panes = viewport.panes
    hand.enter(viewport.block_controls.exaggeration, "10")
    qtbot.waitUntil(lambda: viewport.is_idle)
    wall = panes.marks[0].lines["barriers"].reshape(-1, 3)
    assert wall[:, 0] == pytest.approx(1400, abs=1)
    assert (wall[:, 1].min(), wall[:, 1].max()) == pytest.approx((350, 600), abs=1)
    spot = spot_at(panes, 1, panes.view.project(np.array([900, 100, 0]))[:2])
    assert spot.world == pytest.approx((900, 1000, 10), abs=0.1)
    there = solution.sample([spot.world]).recovered[0]
    assert spot.value == pytest.approx(there, abs=1e-3 * WATER_WEIGHT)

    look(hand, qtbot, "Map of a layer")
    assert len(panes.marks[0].lines["barriers"])
    hand.choose(viewport.block_controls.layer, "3 Lower aquifer")
    qtbot.waitUntil(lambda: viewport.is_idle)
    assert not len(panes.marks[0].lines["barriers"])
    spot = spot_at(panes, 1, panes.view.project(np.array([900, 500, 0]))[:2])
    assert spot.world == pytest.approx((900, 500, 12.5), abs=0.1)
    there = solution.sample([spot.world]).recovered[0]
    assert spot.value == pytest.approx(there, abs=1e-3 * WATER_WEIGHT)

    look(hand, qtbot, "Slice")
    hand.enter(viewport.block_controls.place[1], "250")
    qtbot.waitUntil(lambda: viewport.is_idle)
    assert panes.shown[0].sheet.points[:, 1] == pytest.approx(250, abs=0.1)
    traces = panes.marks[0].lines["barriers"]
    upright = traces[np.all(np.abs(traces[..., 1] - 250) < 0.1, axis=1)]
    assert np.abs(np.diff(upright[..., 2])).sum() == pytest.approx(25, abs=0.1)


def test_the_inspector_finds_a_cut_cell_and_takes_a_click(hand, qtbot, workbench, solved):
    solved(replace(load_example("layered-site"), tolerance=None))
    hand.menu("Study", "Inspect a cut cell")
    scene = workbench.canvas.area.scene
    qtbot.waitUntil(lambda: scene.highlight is not None)
    hand.click((1900, 400))
    assert scene.highlight.mean(axis=0)[:2] == pytest.approx((1900, 400), abs=120)


def test_the_budget_has_a_row_for_each_layer(hand, qtbot, window, workbench, solved, site):
    solved(site)
    workbench.panels["Budget"].show()
    workbench.panels["Budget"].raise_()
    panel = window.findChild(BudgetPanel)
    qtbot.waitUntil(panel.buttons["layers"].isVisible)
    hand.push(panel.buttons["layers"])
    rows = panel.tables["layers"].model()
    through = [float(rows.index(row, rows.columnCount() - 1).data()) for row in range(3)]
    # K·thickness × 2,000 m × 5/3,000
    assert through == pytest.approx(np.array([500, 0.1, 250]) * 10 / 3, rel=1e-3)


def test_a_layer_whose_raster_is_missing_opens_and_says_so(hand, qtbot, window, workbench):
    example = load_example("layered-site")
    lost = replace(example.layers[2], bottom=Raster("/nowhere/base.tif"))
    workbench.document.reset(replace(example, layers=(*example.layers[:2], lost)))
    qtbot.waitUntil(lambda: workbench.solving.is_idle and workbench.viewport.is_idle)
    hand.menu("Model", "Layers…")
    table = table_of(window)
    texts = [label.text() for label in table.form.findChildren(type(table.problem))]
    assert any("base.tif is missing" in text and text.count("the raster") == 1 for text in texts)
    table.reject()
