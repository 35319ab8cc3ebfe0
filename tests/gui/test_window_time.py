"""A run in the window: played, scrubbed, dragged, cancelled, and made from a field sheet."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox
from scipy.special import exp1

from barrier_gui.files.examples import load_example
from barrier_gui.gui.exchange.pumping_test_dialog import PumpingTestDialog
from barrier_gui.gui.exchange.series_dialog import SeriesDialog
from barrier_gui.gui.views.hydrograph_panel import HydrographPanel
from barrier_gui.gui.views.time_bar import TimeBar
from barrier_gui.model import Aquifer, PartRef

DAY, HEAD = 86400, 9806.65
OK = QDialogButtonBox.StandardButton.Ok


@pytest.fixture
def settle(qtbot, window, workbench, solved):
    def wait(model=None):
        solved(model)
        views = workbench.answer, workbench.viewport, window.findChild(HydrographPanel)
        qtbot.waitUntil(lambda: all(each.is_idle for each in views), timeout=30_000)
        return workbench.viewport.panes.picture

    return wait


def curve(window, label):
    (plot,) = window.findChild(HydrographPanel).plot_area.plots
    return next(each for each in plot.curves if each.label.startswith(label))


def test_scrubbing_and_playing_move_the_views_on_one_colour_scale(qtbot, window, hand, settle):
    first, bar = settle(load_example("pumping-test")), window.findChild(TimeBar)
    assert first.solution.time == DAY / 4
    width, middle = bar.slider.width(), bar.slider.height() // 2
    hand.drag((width // 2, middle), (width // 3, middle), (width // 4, middle), widget=bar.slider)
    early = settle()
    assert early.solution.time == pytest.approx(DAY / 4 / 100, rel=0.25)
    assert early.scale == first.scale
    assert early.solution.budget.of("storage")[0].net_inflow * DAY == pytest.approx(800, rel=1e-4)

    bar.slider.setValue(bar.slider.maximum() - 12)
    hand.push(bar.widgetForAction(bar.play))
    assert bar.play.isChecked()
    qtbot.waitUntil(lambda: not bar.play.isChecked(), timeout=30_000)
    last = settle()
    assert (last.solution.time, last.solution.wells[0].rate) == (DAY / 2, 0)


def test_the_hydrograph_follows_a_dragged_fault(window, workbench, hand, settle):
    example = load_example("pumping-test")
    seal = example.barriers[0].with_resistance(example.viscosity, 1e20)
    settle(replace(example, barriers=(seal,)))
    hand.drag((50, -120), (150, -120), (300, -120))
    settle()
    x = workbench.document.model.barriers[0].points[0][0]
    assert x > 200
    squares = np.array([10**2 + 10**2, (2 * x + 10) ** 2 + 10**2])
    expected = 800 / (4 * np.pi * 200) * exp1(squares * 1e-3 / (4 * 200 * 0.2)).sum()
    assert curve(window, "A").at(0.2) == pytest.approx(expected, rel=0.01)


def test_a_long_run_can_be_cancelled(qtbot, workbench, settle):
    example = load_example("pumping-test")
    settle(example)
    slow = replace(
        example, aquifer=Aquifer(-20, specific_yield=0.1), mesh=replace(example.mesh, size=15)
    )
    workbench.document.edit(slow, "Change")
    qtbot.waitUntil(lambda: workbench.solving.is_busy)
    qtbot.wait(500)
    workbench.cancel_solves()
    qtbot.waitUntil(lambda: workbench.solving.is_idle, timeout=10_000)
    assert workbench.answer.current_solution is None
    workbench.document.undo_stack.undo()
    assert settle().solution.model.aquifer is None


def test_a_schedule_is_typed_and_one_out_of_order_is_kept_with_its_cause(window, workbench, settle):
    settle(load_example("pumping-test"))
    workbench.document.select([PartRef("wells", 0)])
    table = window.editor.form.fields["Schedule"]
    table.item(2, 0).setText("0.1")
    table.item(2, 1).setText("-100")
    assert "row 3: is out of order" in table.problem.text()
    table.item(2, 0).setText("0.4")
    assert workbench.document.model.wells[0].schedule[2] == pytest.approx((0.4 * DAY, -100 / DAY))


def test_a_new_pumping_test_takes_its_data_and_is_large_enough(
    qtbot, window, workbench, settle, tmp_path
):
    (path := tmp_path / "sheet.csv").write_text(
        "r,t,drawdown\n" + "".join(f"{r},{t},0.{t}\n" for r in (30, 90) for t in (1, 2, 4))
    )
    dialog = PumpingTestDialog(workbench)
    dialog.open()
    dialog.table.open(path)
    assert "in which unit" in dialog.table.problem.text()
    qtbot.keyClick(dialog.table.answers["time_unit"], Qt.Key.Key_M)
    dialog.buttons.button(OK).click()
    assert not settle().solution.warnings
    near, far = workbench.document.model.observations
    assert (near.point, far.point) == ((30, 0), (90, 0))
    assert far.series[2] == pytest.approx((240, -0.4 * HEAD))

    path.write_text("time (h),level\n1,-1\n2,-1.5\n3,-2\n")
    workbench.document.select([PartRef("observations", 0)])
    window.editor.form.fields["Series"].click()
    importer = window.findChild(SeriesDialog)
    importer.table.open(path)
    importer.buttons.button(OK).click()
    assert workbench.document.model.observations[0].series[1] == (7200, -1.5 * HEAD)
