"""The accurate answer beside the quick one, driven by mouse in the real window."""

import json
import threading
from dataclasses import replace

import pyogrio.raw
import pytest
from PySide6.QtWidgets import QApplication

from barrier_gui import darcy
from barrier_gui.gui.exchange import saving
from barrier_gui.gui.style.lettering import typeset
from barrier_gui.gui.views.budget_panel import BudgetPanel
from barrier_gui.gui.window.accuracy_control import AccuracyControl
from barrier_gui.model import (
    Boundary,
    Feature,
    MeshSettings,
    Particle,
    PartRef,
    SolveError,
    Units,
    Well,
)

PATIENCE_SECONDS = 180
BOTH = ["Continuous p_h", "Recovered p̂_h"]
QUICK, ACCURATE = ["Quick answer, p̂_h"], ["Accurate answer, within 1%"]


class Refiner:
    """Counts the accurate solves, and can hold one up as a long factorisation would."""

    def __init__(self):
        self.monitors, self.gate, self._solve = [], threading.Event(), darcy.solve_to_tolerance
        self.gate.set()

    def __call__(self, model, monitor, on_step):
        self.monitors.append(monitor)
        solution = self._solve(model, monitor, on_step)
        self.gate.wait(PATIENCE_SECONDS)
        return solution


@pytest.fixture
def refiner(window, monkeypatch):
    monkeypatch.setattr(darcy, "solve_to_tolerance", refiner := Refiner())
    yield refiner
    refiner.gate.set()


@pytest.fixture
def rest(qtbot, workbench, solved):
    """Like `solved`, but it waits for the accurate answer too, and returns the panes' titles."""

    def wait(model=None):
        solved(model)
        for part in (workbench.accurate, workbench.viewport):
            qtbot.waitUntil(lambda p=part: p.is_idle, timeout=1000 * PATIENCE_SECONDS)
        QApplication.processEvents()
        return titles(workbench)

    return wait


@pytest.fixture
def site(square):
    """Plain FEM misses the wall, so the quick flow is 1, and the accurate one is 1/2."""
    wall = Feature(((0.54, 0), (0.54, 1)), 1, 1)
    return replace(square, barriers=(wall,), method="plain", tolerance=0.01)


@pytest.fixture
def budget(qtbot, window, workbench):
    """`budget()` opens the panel, and returns the rows of its left table and its last line."""

    def read():
        workbench.panels["Budget"].raise_()
        panel = window.findChild(BudgetPanel)
        table = panel.balance.model()
        qtbot.waitUntil(lambda: panel.is_idle and table.rowCount() > 0)
        rows = [[table.index(r, c).data() for c in range(3)] for r in range(table.rowCount())]
        return rows, panel.summary.text()

    return read


def titles(workbench):
    return [pane.title for pane in workbench.viewport.panes.shown]


def curves(workbench):
    return [curve.label for curve in workbench.probe_plot.plots[0].curves]


def switch_button(workbench):
    toolbar = workbench.viewport.toolbar
    return toolbar.widgetForAction(toolbar.accurate)


def test_choosing_an_accuracy_brings_its_answer_to_every_view(
    window, workbench, hand, rest, site, budget
):
    assert rest(replace(site, tolerance=None, particles=(Particle((0.1, 0.5)),))) == BOTH
    quick, control = workbench.solving.solution, window.findChild(AccuracyControl)
    assert workbench.accurate.solution is None and control.currentText() == "Quick only"
    hand.choose(control, "1%")
    assert not workbench.solving.is_busy and workbench.document.model.tolerance == 0.01
    assert rest() == ACCURATE and workbench.solving.solution.fields is quick.fields
    assert window.status.state.text().startswith("Accurate answer, within 1%")
    assert window.status.error_button.text() == "Quick answer: flow 100% high, pressure within 13%"
    assert curves(workbench) == ["Accurate, 1%"]
    rows, summary = budget()
    assert rows[-1] == ["Total", "0.5", "0.5"] and summary.startswith(ACCURATE[0])
    viewport = workbench.viewport
    assert viewport.paths.summary.startswith("Accurate answer")
    hand.move(viewport.panes.position_of([0.3, 0.7, 0]).toTuple(), viewport.panes)
    assert "accurate pressure = 0.8" in viewport.readout.text()

    hand.push(switch_button(workbench))
    assert rest() == curves(workbench) == BOTH and budget()[0][-1] == ["Total", "1", "1"]
    assert budget()[1].startswith("Quick answer") and "not shown" in window.status.state.text()
    hand.push(window.status.error_button)
    assert rest()[0].startswith("Quick p̂_h less the accurate answer")
    assert viewport.colour_bar.scales[0].high == pytest.approx(0.27, abs=0.02)
    assert curves(workbench) == [*BOTH, "Accurate, 1%"]
    hand.keys("Ctrl+Z")
    assert rest() == BOTH and control.currentText() == "Quick only"
    assert not window.status.error_button.isVisible()


def test_a_model_without_a_tolerance_gets_the_accurate_answer_on_demand(
    window, workbench, hand, rest, site, refiner
):
    assert rest(replace(site, tolerance=None)) == BOTH and not refiner.monitors
    hand.keys("F7")
    assert rest() == ACCURATE and not workbench.document.is_modified
    hand.choose(workbench.viewport.toolbar.field, "Speed")
    assert rest() == ["Speed (accurate answer)"]
    hand.keys("F7")
    assert rest() == BOTH and window.status.error_button.isVisible()
    hand.enter("Viscosity", "2")
    assert rest() == BOTH and len(refiner.monitors) == 1
    hand.choose(workbench.viewport.toolbar.field, typeset("Error of p̂_h"))
    assert "less the accurate" in rest()[0] and len(refiner.monitors) == 2
    assert rest(replace(site, tolerance=None)) == BOTH and len(refiner.monitors) == 2


def test_a_drag_cancels_the_accurate_solve_and_never_waits_for_it(
    qtbot, window, workbench, hand, rest, solved, site, refiner
):
    refiner.gate.clear()
    solved(site)
    qtbot.waitUntil(lambda: bool(refiner.monitors))
    assert window.status.state.text().startswith("Refining to 1%")
    hand.press((0.54, 0.8))
    hand.move((0.3, 0.8))
    assert refiner.monitors[0].is_cancelled() and not workbench.accurate.is_busy
    assert solved().model.barriers != site.barriers and titles(workbench) == QUICK
    hand.release((0.3, 0.8))
    refiner.gate.set()
    assert rest() == ACCURATE and len(refiner.monitors) == 2
    assert workbench.answer.solution.sample([(0.4, 0.5)]).recovered == pytest.approx(0.3)


def test_only_physics_outdates_the_accurate_answer(window, workbench, hand, rest, site, refiner):
    rest(site)
    document, fields = workbench.document, workbench.answer.solution.fields
    hand.drag((0.2, 0.45), (0.2, 0.6), (0.2, 0.7))
    assert document.model.probes != site.probes
    document.edit(replace(document.model, name="Renamed", units=Units("head")), "Edit")
    hand.menu("Solve", "Method", "Enriched")
    hand.menu("Solve", "Refinement", "1 level")
    assert rest() == ACCURATE and workbench.answer.solution.fields is fields
    assert workbench.viewport.colour_bar.scales[0].unit.name == "Head"
    assert "flow within" in window.status.error_button.text()

    hand.menu("Solve", "Solve after each edit")
    document.edit(replace(document.model, permeability=2), "Edit")
    assert titles(workbench) == QUICK and workbench.answer.solution.error is None
    assert not window.status.error_button.isVisible() and not workbench.accurate.is_busy
    hand.keys("Ctrl+Z")
    assert rest() == ACCURATE and len(refiner.monitors) == 1


def test_cancel_and_a_failure_leave_the_quick_picture(
    qtbot, window, workbench, hand, rest, solved, site, refiner, monkeypatch
):
    def fail(model, monitor, on_step):
        raise SolveError("the matrix is singular")

    refiner.gate.clear()
    solved(site)
    qtbot.waitUntil(window.status.cancel_button.isVisible)
    hand.push(window.status.cancel_button)
    refiner.gate.set()
    assert rest() == QUICK and "press F5" in window.status.state.text()
    monkeypatch.setattr(darcy, "solve_to_tolerance", fail)
    hand.keys("F5")
    assert rest() == QUICK
    said = "No accurate answer: the matrix is singular"
    assert window.status.message.text() == window.warnings.tree.topLevelItem(0).text(0) == said
    monkeypatch.setattr(darcy, "solve_to_tolerance", refiner)
    hand.keys("F5")
    assert rest() == ACCURATE and window.status.message.text() != said


def test_closing_stops_the_accurate_solve(qtbot, window, solved, site, monkeypatch):
    started = threading.Event()

    def endless(model, monitor, on_step):
        started.set()
        while not threading.Event().wait(0.01):
            monitor.check()

    monkeypatch.setattr(darcy, "solve_to_tolerance", endless)
    solved(site)
    qtbot.waitUntil(started.is_set)
    assert window.close() and "barrier-gui task" not in [t.name for t in threading.enumerate()]


def test_a_higher_node_limit_reaches_the_tolerance(window, hand, rest, square):
    tip = Feature(((0.5, 0.4), (0.5, 1)), 1e6, 1)
    rest(replace(square, barriers=(tip,), tolerance=0.004, mesh=MeshSettings(0.15, max_nodes=150)))
    assert window.findChild(AccuracyControl).currentText() == "0.4%"
    assert "0.4% not reached: about" in window.status.state.text()
    assert window.warnings.tree.groups[0].kind == "not-reached"
    hand.enter("Node limit", "200000")
    assert rest() == ["Accurate answer, within 0.4%"]


def test_two_pressures_that_meet_give_no_percentage_of_the_flow(window, rest, square):
    corner = (square.boundaries[0], Boundary(side="top", pressure=0))
    rest(replace(square, boundaries=corner, tolerance=0.01, mesh=MeshSettings(0.1, max_nodes=3000)))
    assert "not reached: the flow is unbounded" in window.status.state.text()
    assert window.status.error_button.text().startswith("Quick answer: true flow unbounded,")


def test_sites_start_with_a_tolerance(workbench, hand):
    hand.menu("File", "New", "2D site in head units")
    assert (workbench.document.model.tolerance, workbench.answer.field) == (0.01, "accurate")
    hand.menu("File", "New", "2D, without dimensions")
    assert (workbench.document.model.tolerance, workbench.answer.field) == (None, "both")


def test_exports_hold_the_answer_on_screen_and_say_which(
    qtbot, workbench, hand, rest, site, tmp_path, monkeypatch
):
    def export(entry):
        with qtbot.waitSignal(workbench.document.message, timeout=60_000):
            hand.menu("File", "Export", entry)

    monkeypatch.setattr(saving, "ask_where_to_save", lambda _, name, filters: tmp_path / name)
    rest(site)
    for kind, flow in (("accurate", 0.5), ("quick", 1)):
        export("Summary and budget (JSON)…")
        export("Contours (GIS)…")
        summary = json.loads((tmp_path / f"summary-{kind}.json").read_text())
        assert summary["outflow"][1] == pytest.approx(flow)
        columns = pyogrio.raw.read(tmp_path / f"contours-{kind}.gpkg", columns=["answer"])[3]
        assert columns[0][0].lower().startswith(kind)
        hand.push(switch_button(workbench))


def test_the_budget_has_both_flows_of_a_boundary(rest, square, budget):
    wells = Well((0.15, 0.2), 1), Well((0.15, 0.8), -1)
    rest(replace(square, boundaries=square.boundaries[:1], wells=wells))
    (_, entering, leaving), *_, (_, total_in, total_out) = budget()[0]
    assert 0.5 < float(entering) < 1 and entering == leaving
    assert total_in == total_out and float(total_in) == pytest.approx(1 + float(entering), 1e-3)


def test_warnings_are_grouped_and_the_accurate_answer_overcomes_them(
    qtbot, window, workbench, hand, rest, square
):
    def click(row):
        QApplication.processEvents()
        hand.click(tree.visualItemRect(row).center().toTuple(), tree.viewport())

    walls = [Feature(((x, 0), (x, 0.975)), 1, 1e-8) for x in (0.2, 0.4, 0.6, 0.8)]
    warnings, tree = window.warnings, window.warnings.tree
    outside = Well((2, 2), 1)
    workbench.document.reset(replace(square, barriers=walls, wells=(outside,)))
    assert warnings.advice.text() == "Solving…"
    rest()
    hand.push(window.status.warnings_button)
    heading = tree.topLevelItem([group.kind for group in tree.groups].index("narrow-gap"))
    assert heading.text(0) == "Gaps narrower than a cell (4)" and not heading.isExpanded()
    click(heading)
    click(heading.child(0))
    (ref,) = workbench.document.selection
    x = walls[ref.position].points[0][0]
    assert workbench.canvas.area.camera.centre == pytest.approx((x, 0.99), abs=0.02)

    hand.push(warnings.accurate_button)
    assert "nothing to warn of" not in warnings.advice.text()
    assert rest() == ACCURATE and "narrow-gap" not in [group.kind for group in tree.groups]
    assert warnings.advice.text().startswith(ACCURATE[0])


def test_a_renamed_part_is_renamed_in_the_accurate_warnings(window, workbench, rest, site):
    rest(site.with_added("barriers", Feature(((0.8, -0.5), (0.8, 1.5)), 1, 1)))
    model = workbench.document.model
    renamed = {PartRef("barriers", 1): replace(model.barriers[1], name="East")}
    workbench.document.edit(model.with_parts(renamed), "Rename")
    assert rest() == ACCURATE
    assert any('Barrier 2 "East"' in text for text in workbench.answer.solution.warnings)
