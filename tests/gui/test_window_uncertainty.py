"""Fits and ensembles in the window, by mouse."""

from dataclasses import replace

import numpy as np
import pytest
from numerics.sites import days
from numerics.strips import PLACE, RESISTANCE, strip, strip_flow, strip_heads
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget

from barrier_gui.model import PartRef


def until(qtbot, condition):
    qtbot.waitUntil(condition, timeout=180_000)


def resistance(workbench):
    return workbench.document.model.barriers[0].resistance(1e-3) / days(1)


def tick(hand, box: QWidget):
    hand.window.editor.ensureWidgetVisible(box)
    hand.click((6, box.height() // 2), box)


def test_a_doubted_resistance_is_fitted_and_accepted_in_one_step(
    qtbot, window, workbench, solved, hand
):
    model = strip(heads=strip_heads(300), resistance=10)
    solved(replace(model, barriers=[replace(model.barriers[0], name="")]))
    document = workbench.document
    hand.menu("Study", "Fit to the measurements")
    panel = workbench.panels["Fit"].widget()
    assert 'tick "Not sure"' in panel.bar.status.text()

    document.select([PartRef("barriers", 0)])
    doubt = window.editor.form.fields["Not sure: resistance"]
    qtbot.waitUntil(doubt.switch.isVisible)
    tick(hand, doubt.switch)
    hand.enter(doubt.ends[0], "5000")
    assert "is empty" in doubt.ends[0].problem
    hand.enter(doubt.ends[0], "2")
    hand.enter("Name", "Main")
    (entry,) = document.model.uncertain
    assert entry.of == "Main" and entry.range == pytest.approx((days(2), days(1000)))

    hand.push(panel.bar.button)
    until(qtbot, lambda: panel.fit is not None)
    assert panel.table.topLevelItem(0).text(1) == "300 d" and resistance(
        workbench
    ) == pytest.approx(10)
    dots = panel.plot_area.plots[0].scatter
    assert dots.y == pytest.approx(strip_heads(300), abs=1e-3)
    hand.push(panel.accept)
    assert resistance(workbench) == pytest.approx(300, rel=1e-3) and not panel.accept.isEnabled()
    document.undo_stack.undo()
    assert resistance(workbench) == pytest.approx(10) and panel.accept.isEnabled()
    hand.drag((PLACE, 300), (PLACE + 40, 300))
    assert "Out of date" in panel.remarks.warnings.text() and not panel.accept.isEnabled()


def test_a_sweep_is_a_curve_whose_runs_open(qtbot, workbench, solved, hand):
    solved(strip(RESISTANCE))
    hand.menu("Study", "Ensemble or sweep")
    panel = workbench.panels["Ensemble"].widget()
    view, scene = panel.view, workbench.canvas.area.scene
    hand.choose(panel.source, "Sweep: Resistance of Fault")
    panel.runs.setValue(5)
    panel.dialog.workers.setValue(1)
    hand.push(panel.bar.button)
    until(qtbot, lambda: not panel.bar.is_running and view.is_idle)
    (plot,) = view.plot_area.plots
    assert plot.curves[0].y == pytest.approx(strip_flow(np.geomspace(1, 1e4, 5)), rel=1e-6)

    qtbot.wait(50)  # the plot takes its size
    drawn = view.plot_area.view
    dots = drawn.panels[0].shown.scatter
    pixel = drawn.mapFromScene(drawn.panels[0].vb.mapViewToScene(QPointF(dots.x[3], dots.y[3])))
    hand.click(pixel.toTuple(), drawn.viewport())
    assert resistance(workbench) == pytest.approx(1000) and panel.back.text() == "Close run 4"
    workbench.document.edit(replace(workbench.document.model, name="Mine"), "Rename")
    assert not panel.back.isVisible()  # it would lose the name
    workbench.document.undo_stack.undo()
    hand.push(panel.back)
    assert resistance(workbench) == pytest.approx(100)

    hand.choose(view.map, "Mean head")
    until(qtbot, lambda: scene.spread is not None)
    mean = np.mean([strip_heads(each, x=np.array(900.0)) for each in np.geomspace(1, 1e4, 5)])
    assert float(scene.spread.describe((900, 200)).split()[-2]) == pytest.approx(mean, abs=0.02)
    workbench.show_panel("Budget")
    until(qtbot, lambda: scene.spread is None)


def test_faults_take_the_colour_of_their_influence(qtbot, workbench, solved, hand):
    model = strip(resistance=300)
    leaky = replace(
        model.barriers[0].with_resistance(1e-3, days(3)), points=((800, -9), (800, 409))
    )
    solved(model.with_added("barriers", leaky))
    workbench.document.select([PartRef("boundaries", 1)])
    hand.menu("Study", "Colour the faults by influence…")
    colouring = workbench.canvas.area.scene.fault_colouring
    until(qtbot, lambda: colouring.colours() is not None)
    changes = strip_flow(303) * np.array([300, 3]) / 403 * np.log(1.1)
    assert 10 ** colouring.colours().values == pytest.approx(changes, rel=1e-4)
    assert colouring.colours().scale.unit.name.startswith("Boundary 2 (right): flow")
