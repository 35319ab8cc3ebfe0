"""The commands that keep a result's curve in the probe plot, for comparison."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from barrier_gui.analysis.verdict import short_title
from barrier_gui.gui.model_edits import method_name
from barrier_gui.gui.views.plots.probe_plot import ProbePlot
from barrier_gui.gui.widgets.actions import command
from barrier_gui.gui.workbench import Workbench
from barrier_gui.scenes.part_summaries import amount

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


class Pinning(QObject):
    """Only the full result of the model on screen can be pinned, and only once."""

    def __init__(self, workbench: Workbench, plot: ProbePlot) -> None:
        super().__init__(workbench)
        self._workbench, self._plot = workbench, plot
        menu, tip = workbench.menu("Study"), "Keep this curve in the probe plot, for comparison"
        self.pin = command(menu, "&Pin this result", self._pin, keys="F9", tip=f"{tip} (F9)")
        self.clear = command(menu, "C&lear the pins", plot.clear_pins, keys="Shift+F9")
        self.pin.setIconText("Pin")
        self.clear.setIconText("Clear")
        menu.addSeparator()
        plot.add_buttons([self.pin, self.clear])
        plot.pins_changed.connect(self._enable)
        workbench.answer.state_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        if self._workbench.document.is_dragging and self._workbench.solving.is_busy:
            return  # the button would flicker at every step
        solution, pins = self._workbench.answer.current_solution, self._plot.pins
        is_new = solution is not None and not any(
            pin.solution.nodal_pressure is solution.nodal_pressure for pin in pins
        )
        self.pin.setEnabled(is_new and bool(self._workbench.document.model.probes))
        self.clear.setEnabled(bool(pins))

    def _pin(self) -> None:
        if (solution := self._workbench.answer.current_solution) is not None:
            self._plot.pin(f"{len(self._plot.pins) + 1}: {_setting(solution)}", solution)
            self._workbench.document.message.emit(
                "Pinned. Change the model or the method, and this curve stays in the probe plot."
            )


def _setting(solution: "Solution") -> str:
    """What pinned results most often differ in: the method, the refinement and the resistance."""
    model = solution.model
    words = [method_name(model.method)] if model.method != "condensed" else []
    if model.mesh.refine:
        words.append(f"refinement {model.mesh.refine}")
    if solution.error is not None:
        words = [short_title(solution)]
    resistances = {barrier.resistance(model.viscosity) for barrier in model.barriers}
    if len(resistances) == 1:
        words.append(f"R = {amount(resistances.pop(), model.quantities.resistance)}")
    return ", ".join(words) or method_name(model.method)
