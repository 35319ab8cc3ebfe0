"""The toolbar's Accuracy list, which sets the model's tolerance."""

from dataclasses import replace

from barrier_gui.analysis.verdict import tolerance_percent
from barrier_gui.gui.document import Document
from barrier_gui.gui.widgets import Choice

_TOLERANCES = (0.05, 0.01, 0.005, 0.001)


class AccuracyControl(Choice):
    """A file's own tolerance joins the list, and stays until another model is opened."""

    def __init__(self, document: Document) -> None:
        super().__init__({})
        self._document = document
        self._tolerances: set[float] = set()
        self.setAccessibleName("Accuracy")
        self.setToolTip(
            "When the model rests, the mesh is refined in the background\n"
            "until the estimated errors of flow and pressure are within this"
        )
        self.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.chosen.connect(self._choose)
        document.model_replaced.connect(self._list_usual)
        document.model_changed.connect(self._follow)
        self._list_usual()
        self._follow()

    def _list_usual(self) -> None:
        self._list(set(_TOLERANCES))

    def _list(self, tolerances: set[float]) -> None:
        self._tolerances = tolerances
        captions = {each: tolerance_percent(each) for each in sorted(tolerances, reverse=True)}
        self.set_captions({None: "Quick only", **captions})

    def _follow(self) -> None:
        tolerance = self._document.model.tolerance
        if tolerance is not None and tolerance not in self._tolerances:
            self._list(self._tolerances | {tolerance})
        self.set_value(tolerance)

    def _choose(self, tolerance: float | None) -> None:
        self._document.edit(replace(self._document.model, tolerance=tolerance), "Change accuracy")
