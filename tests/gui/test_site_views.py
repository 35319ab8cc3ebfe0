"""Rivers, wells, observations, dry ground and uplift in the views, driven by mouse."""

import csv
import threading
from dataclasses import replace

import numpy as np
import pyogrio.raw
import pytest
import shapely
from numerics.sites import DAY, HEAD, days, fault, site
from PySide6.QtCore import QPointF
from test_views import Viewer

from barrier_gui.darcy import recovery
from barrier_gui.gui.exchange import saving
from barrier_gui.model import Aquifer, Boundary, Box, Observation, PartRef, Probe, River, Well
from barrier_gui.model.kinds import Uplift
from barrier_gui.scenes.pictures.dry_cover import DRY_PIXEL

ENDS = Boundary(side="left", pressure=30 * HEAD), Boundary(side="right", pressure=20 * HEAD)
PROBE = Probe(((0, 60), (1000, 60)))


@pytest.fixture
def viewer(qtbot, workbench, hand, solved):
    return Viewer(
        qtbot, workbench, hand, lambda model: solved(model and model.with_display(layout="compare"))
    )


@pytest.fixture
def valley():
    """The river's bed is so tight that the head stays 30 − x/100."""
    return site(
        size=40,
        boundaries=ENDS,
        rivers=(River(((0, 300), (1000, 300)), 25 * HEAD, 1, days(1e4), name="Brook"),),
        observations=(Observation((200, 100), 27 * HEAD), Observation((800, 100), 25 * HEAD)),
    )


@pytest.fixture
def open_panel(qtbot, workbench):
    def raise_(title):
        workbench.panels[title].raise_()
        panel = workbench.panels[title].widget()
        qtbot.waitUntil(lambda: panel.is_idle and bool(panel.plot_area.plots), timeout=30_000)
        return panel

    return raise_


def cells(table):
    rows = table.model()
    return [
        [rows.index(r, c).data() for c in range(rows.columnCount())] for r in range(rows.rowCount())
    ]


def offered(workbench):
    box = workbench.viewport.toolbar.field
    return {box.itemText(row) for row in range(box.count())}


def test_the_papers_models_show_none_of_this(viewer, workbench, square, valley):
    viewer.settle(valley)
    assert not workbench.panels["Observations"].isHidden()
    viewer.settle(square)
    assert workbench.panels["Observations"].isHidden()
    assert not offered(workbench) & {"Drawdown", "Saturated thickness"}
    menus = workbench.menu("File/Export").actions() + workbench.menu("Solve").actions()
    shown = " ".join(each.text().replace("&", "").lower() for each in menus if each.isVisible())
    assert not [word for word in ("river", "observ", "uplift", "exit", "capture") if word in shown]


def test_a_click_on_a_river_plots_its_gain(viewer, qtbot, workbench, hand, valley, open_panel):
    ditch = River(((100, 200), (400, 200)), 25 * HEAD, 1, days(1e5), 25 * HEAD)
    wall = fault((900, 0), (900, 50), resistance=1e-3)
    viewer.settle(valley.with_added("rivers", ditch).with_added("barriers", wall))
    panel = open_panel("Budget")
    gain, loss = panel.plot_area.plots[0].curves
    assert (gain.at(200), loss.at(900)) == pytest.approx((3e-4, -4e-4), rel=0.02)
    name, entering, leaving, _ = cells(panel.balance)[2]
    assert name == 'River 1 "Brook"'
    assert (float(entering), float(leaving)) == pytest.approx((0.125, 0.125), rel=0.01)
    hand.push(panel.buttons["barriers"])
    qtbot.waitUntil(lambda: panel.plot_area.plots[0].title == "Barrier 1")
    viewer.click((300, 200))
    assert workbench.document.selection == (PartRef("rivers", 1),)
    qtbot.waitUntil(lambda: panel.summary.text().startswith("River 2 gains 0.007"))
    assert panel.balance.isVisible() and not panel.barriers.isVisible()


def test_residuals_are_picked_and_follow_a_drag(viewer, qtbot, workbench, hand, valley, open_panel):
    viewer.settle(valley)
    panel = open_panel("Observations")
    assert [row[-1] for row in cells(panel.table)] == ["1", "-3"]
    assert "RMS 2.24 m" in panel.summary.text()
    view = panel.plot_area.view
    viewer.settle()
    view.grab()
    place = view.mapFromScene(view.panels[0].getViewBox().mapViewToScene(QPointF(25, 22)))
    hand.click(place.toTuple(), view)
    assert workbench.document.selection == (PartRef("observations", 1),)
    hand.press((800, 100))
    hand.move((400, 100))
    viewer.settle()
    qtbot.waitUntil(lambda: panel.is_idle)
    residual = 5 - workbench.document.model.observations[1].point[0] / 100
    assert workbench.document.is_dragging and residual > 0.8
    assert float(cells(panel.table)[1][-1]) == pytest.approx(residual, abs=0.01)
    assert viewer.panes.marks[0].dots[-1].style == "too high"
    hand.release((400, 100))
    viewer.click((200, 100))
    assert workbench.document.selection == (PartRef("observations", 0),)
    hand.menu("View", "Show in the viewport", "Labels")
    assert not any(dot.lines for dot in viewer.panes.marks[0].dots)


def test_the_drawdown_follows_a_dragged_well(viewer, qtbot, workbench, hand, monkeypatch):
    threads, unpumped = [], recovery._unpumped

    def watched(inputs):
        threads.append(threading.current_thread())
        return unpumped(inputs)

    monkeypatch.setattr(recovery, "_unpumped", watched)
    well = Well((300, 200), -400 / DAY, radius=0.2)
    viewer.settle(site(size=40, boundaries=ENDS, wells=(well,), probes=(PROBE,)))
    hand.choose(viewer.viewport.toolbar.field, "Drawdown")
    hand.press((300, 200))
    hand.move((700, 200))
    x = viewer.settle().model.wells[0].point[0]
    # Far from the well, the strip carries the share 1 − x/1000 of its rate from the left.
    expected = 400 * (1 - x / 1000) * 200 / (200 * 400)
    assert workbench.document.is_dragging and x > 650
    assert [pane.title for pane in viewer.panes.shown] == ["Drawdown from p_h", "Drawdown from p̂_h"]
    plots = workbench.probe_plot
    qtbot.waitUntil(lambda: plots.plots[0].curves[1].at(200) == pytest.approx(expected, rel=0.01))
    hand.release((700, 200))
    viewer.settle()
    hand.move(viewer.pixel((200, 300)), viewer.panes)
    words = viewer.viewport.readout.text().split()
    assert float(words[words.index("drawdown") + 2]) == pytest.approx(expected, rel=0.02)
    assert threads and threading.main_thread() not in threads

    hand.keys("F7")
    titles = ["Drawdown (accurate answer)"]
    qtbot.waitUntil(lambda: [each.title for each in viewer.panes.shown] == titles, timeout=60_000)
    hand.keys("F7")
    workbench.document.edit(replace(workbench.document.model, wells=()), "Delete", ())
    viewer.settle()
    assert workbench.answer.field == "both" and "Drawdown" not in offered(workbench)


def test_a_model_with_no_drawdown_says_why(viewer, qtbot, workbench, hand):
    wells = [Well((x, 200), pressure=x * HEAD / 10, radius=0.2) for x in (200, 800)]
    viewer.settle(site(size=60, wells=wells, probes=(PROBE,)))
    with qtbot.waitSignal(workbench.document.message) as said:
        hand.choose(viewer.viewport.toolbar.field, "Drawdown")
    assert said.args[0].startswith("There is no drawdown: only wells hold")
    hand.drag((200, 200), (300, 200))
    viewer.settle()
    assert viewer.viewport.readout.text() == said.args[0]
    qtbot.waitUntil(lambda: not workbench.probe_plot.plots)


def test_dry_ground_is_painted_and_read_out_as_dry(viewer, workbench, hand):
    """The right end is held below the base, and a wall keeps the water from it."""
    wall = fault((500, 0), (500, 400), resistance=1e14)
    viewer.settle(site(size=40, aquifer=Aquifer(25), boundaries=ENDS, barriers=(wall,)))
    hand.choose(viewer.viewport.toolbar.field, "Saturated thickness")
    viewer.settle()
    colours = [viewer.colour((x, 200), 1) for x in range(700, 900, 20)]
    assert np.median(colours, axis=0) == pytest.approx(DRY_PIXEL, abs=3)
    hand.move(viewer.pixel((800, 200)), viewer.panes)
    assert viewer.viewport.readout.text().endswith(") m · dry")
    hand.move(viewer.pixel((200, 200)), viewer.panes)
    assert "saturated thickness = 5 m" in viewer.viewport.readout.text()


def test_the_uplift_and_the_exit_gradient_are_shown(viewer, qtbot, hand, open_panel):
    """By symmetry the mean head under a flat floor is halfway, and its toe is singular."""
    pools = [
        Boundary(line=((x, 0), (x + 30, 0)), pressure=head * HEAD) for x, head in ((0, 9), (50, 1))
    ]
    floor = Uplift(((30, 0), (50, 0)))
    viewer.settle(site(Box((0, -20), (80, 0)), size=1.5, boundaries=pools, uplifts=(floor,)))
    panel = open_panel("Budget")
    hand.push(panel.buttons["uplifts"])
    assert float(cells(panel.tables["uplifts"])[0][1]) == pytest.approx(5 * 9.807 * 20, rel=0.02)
    assert panel.plot_area.plots[0].curves[0].at(10) == pytest.approx(5 * 9.807, rel=0.02)
    hand.menu("Solve", "Show the exit gradients")
    qtbot.waitUntil(lambda: panel.is_idle and panel.tables["exits"].isVisible())
    assert cells(panel.tables["exits"])[0][1:] == ["unbounded", "50", "0"]
    assert "is unbounded at (50, 0)" in panel.plot_area.hint.text()


def test_a_sites_tables_and_plots_are_exported(viewer, qtbot, hand, valley, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "ask_where_to_save", lambda bench, name, filters: tmp_path / name)
    viewer.settle(valley)

    def export(caption, name):
        hand.menu("File/Export", caption)
        qtbot.waitUntil((tmp_path / name).exists, timeout=60_000)
        return (tmp_path / name).read_text(encoding="utf-8")

    reaches = list(csv.DictReader(export("River profile (CSV)…", "river-1.csv").splitlines()))
    gains = [float(row["gain"]) for row in reaches]
    assert sum(gain for gain in gains if gain > 0) == pytest.approx(0.125, rel=0.02)
    rows = csv.DictReader(export("Observations (CSV)…", "residuals.csv").splitlines())
    assert [float(row["residual"]) for row in rows] == pytest.approx([1, -3], abs=0.001)
    assert "RMS" in export("Plot of computed against measured (SVG, PDF)…", "observations.svg")


def test_a_capture_zone_is_exported(viewer, qtbot, hand, tmp_path, monkeypatch):
    """It holds the water that the well pumps in its time."""
    monkeypatch.setattr(saving, "ask_where_to_save", lambda bench, name, filters: tmp_path / name)
    well = Well((700, 200), -400 / DAY, radius=0.2)
    viewer.settle(
        site(size=40, boundaries=ENDS, wells=(well,), porosity=0.25, travel_times=(100 * DAY,))
    )
    hand.menu("File/Export", "Capture zones (GIS)…")
    qtbot.waitUntil((tmp_path / "capture-zones.gpkg").exists, timeout=60_000)
    (zone,) = shapely.from_wkb(pyogrio.raw.read(tmp_path / "capture-zones.gpkg")[2])
    assert zone.area == pytest.approx(400 * 100 / (0.25 * 20), rel=0.05)
