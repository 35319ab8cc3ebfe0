"""The inspector and the studies, each built when it is first asked for."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDockWidget, QWidget

from barrier_gui.gui.full_workbench import FullWorkbench
from barrier_gui.gui.teaching.panel_space import PanelSpace
from barrier_gui.gui.widgets import enter_typed_value

if TYPE_CHECKING:
    from barrier_gui.gui.teaching.inspector.panel import Inspector
    from barrier_gui.gui.teaching.study.panel import StudyPanel
    from barrier_gui.gui.uncertainty.ensemble_panel import EnsemblePanel
    from barrier_gui.gui.uncertainty.fit_panel import FitPanel
    from barrier_gui.uncertainty.fits.result import Fit

# Each panel's title, its attribute here, and the share of the window's height that it needs.
PANELS = {
    "Cell": ("inspector", 0.44),
    "Convergence": ("study", 0.42),
    "Fit": ("fit", 0.44),
    "Ensemble": ("ensemble", 0.44),
}
_SHARES = {"Hydrographs": 0.42}  # of the views that a lesson needs taller


class StudyPanels(QObject):
    inspector_toggled = Signal(bool)

    def __init__(self, workbench: FullWorkbench, space: PanelSpace) -> None:
        super().__init__(workbench)
        self._workbench, self._space = workbench, space
        workbench.window.tabifiedDockWidgetActivated.connect(self._follow_tab)

    @cached_property
    def inspector(self) -> "Inspector":
        from barrier_gui.gui.teaching.inspector.panel import Inspector

        inspector = Inspector(self._workbench)
        dock = self._add("Cell", inspector)
        dock.visibilityChanged.connect(inspector.set_in_sight)
        dock.visibilityChanged.connect(self.inspector_toggled)
        return inspector

    @cached_property
    def study(self) -> "StudyPanel":
        from barrier_gui.gui.teaching.study.panel import StudyPanel

        self._add("Convergence", study := StudyPanel(self._workbench))
        return study

    @cached_property
    def fit(self) -> "FitPanel":
        from barrier_gui.gui.uncertainty.fit_panel import FitPanel

        self._add("Fit", panel := FitPanel(self._workbench))
        panel.fitted.connect(self._offer_fit)
        return panel

    @cached_property
    def ensemble(self) -> "EnsemblePanel":
        from barrier_gui.gui.uncertainty.ensemble_panel import EnsemblePanel

        panel = EnsemblePanel(self._workbench, self._last_fit)
        self._add("Ensemble", panel).visibilityChanged.connect(panel.set_in_sight)
        return panel

    def show(self, title: str) -> None:
        """Bring a panel below the pictures to the front, building it first if need be."""
        attribute, share = PANELS.get(title, ("", _SHARES.get(title, 0.0)))
        if attribute:
            getattr(self, attribute)
        self._space.bring_forward(self._workbench.panels[title], share)

    def put_away(self, keep: str = "") -> None:
        for title in PANELS:
            if title != keep and title in self._workbench.panels:
                self._space.put_away(self._workbench.panels[title])
        for title in _SHARES.keys() - {keep}:
            self._space.give_back_room(self._workbench.panels[title])
        self._space.hide_again(keep)

    def run_study(self) -> None:
        enter_typed_value()
        self.show("Convergence")
        self.study.start()

    def run_fit(self) -> None:
        self.show("Fit")
        if not self.fit.bar.is_running:
            self.fit.start()

    def _last_fit(self) -> "Fit | None":
        return self.fit.fit if "Fit" in self._workbench.panels else None

    def _offer_fit(self) -> None:
        if "Ensemble" in self._workbench.panels:
            self.ensemble.follow_model()

    def _add(self, title: str, panel: QWidget) -> QDockWidget:
        dock = self._workbench.add_panel(title, panel)
        dock.hide()
        dock.toggleViewAction().toggled.connect(partial(self._follow_closing, dock))
        return dock

    def _follow_tab(self, dock: QDockWidget) -> None:
        """A tall panel keeps its room only while its tab is in front."""
        for title in PANELS.keys() & self._workbench.panels.keys():
            self._space.give_back_room(self._workbench.panels[title])
        if dock.objectName() in PANELS:
            self.show(dock.objectName())

    def _follow_closing(self, dock: QDockWidget, is_open: bool) -> None:
        if not is_open:
            self._space.give_back_room(dock)
