"""The viewport's controls for a 3D model: the layer, the probe, the slice and the exaggeration."""

import numpy as np
from PySide6.QtWidgets import QToolBar, QWidget

from barrier_gui.gui.views.viewport.director import Director
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.gui.widgets import Choice, NumberField, PlainLabel
from barrier_gui.layers import shown_bounds
from barrier_gui.scenes.charts import ProbeSection
from barrier_gui.scenes.options import Plane, exaggeration_for

_MOST_EXAGGERATION = 1000


class BlockControls(QToolBar):
    """A second row, with only those that the view in hand reads."""

    def __init__(self, panes: Panes, director: Director) -> None:
        super().__init__(panes.parentWidget())
        self._panes, self._director = panes, director
        self.layer, self.probe = Choice({}), Choice({})
        self.layer.chosen.connect(lambda layer: director.change(layer=layer))
        self.probe.chosen.connect(lambda probe: director.change(probe=probe))
        self.place = [NumberField(0.0, name=axis, digits=9) for axis in "xyz"]
        self.exaggeration = NumberField(None, name="Exaggeration", positive=True, optional=True)
        self.exaggeration.edited.connect(self._exaggerate)
        for field in self.place:
            field.edited.connect(self._move_slice)
        self._actions = {
            widget: [self.addWidget(PlainLabel(f" {caption} ")), self.addWidget(widget)]
            for caption, widget in (
                ("Layer", self.layer),
                ("Under", self.probe),
                *zip(("Slice at x", "y", "z"), self.place, strict=True),
                ("Vertical ×", self.exaggeration),
            )
        }
        for field in (*self.place, self.exaggeration):
            field.setMaximumWidth(field.fontMetrics().horizontalAdvance("0" * 9) + 12)
        for choice in (self.layer, self.probe):
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self._captions: dict[QWidget, dict[int, str]] = {}
        director.options_changed.connect(self._refresh)
        director.scene_changed.connect(self._refresh)
        self._refresh()

    def _exaggerate(self, factor: float | None) -> None:
        if factor is not None and not 1 <= factor <= _MOST_EXAGGERATION:
            self.exaggeration.set_problem(f"Exaggeration must be from 1 to {_MOST_EXAGGERATION}")
        else:
            self._director.change(exaggeration=factor)

    def _move_slice(self) -> None:
        bounds = shown_bounds(self._panes.model)
        world = np.clip([field.value() or 0.0 for field in self.place], bounds.low, bounds.high)
        normal = self._director.options.slice_plane(bounds.extent).normal
        self._director.change(plane=Plane(tuple((world - bounds.low).tolist()), normal))
        self._refresh()

    def _refresh(self) -> None:
        model, options = self._panes.model, self._director.options
        if model.dimension != 3:
            self.hide()
            return
        bounds, chart = shown_bounds(model), self._panes.chart
        layers = {i: model.layer_title(i) for i in range(len(model.layers or ()))}
        probes = {ref.position: model.title(ref) for ref in model.refs("probes")}
        for choice, captions, position in (
            (self.layer, layers, options.layer),
            (self.probe, probes, options.probe),
        ):
            if captions != self._captions.get(choice):
                self._captions[choice] = captions
                choice.set_captions(captions)
            choice.set_value(min(position, len(captions) - 1))
        point = np.add(options.slice_plane(bounds.extent).point, bounds.low)
        for field, value in zip(self.place, point.tolist(), strict=True):
            if not field.isModified():
                field.set_value(round(value, 4 - int(np.floor(np.log10(model.span)))))
        used = chart.stretch if isinstance(chart, ProbeSection) else None
        auto = used or exaggeration_for(np.array(bounds.extent))
        self.exaggeration.setPlaceholderText("" if options.exaggeration else f"auto: {auto:g}")
        if not self.exaggeration.isModified():
            self.exaggeration.set_value(options.exaggeration)
        is_thin = bool(model.layers or options.exaggeration or auto > 1)
        shown: dict[QWidget, bool] = dict.fromkeys(
            self.place, bool(options.slice_planes(bounds.extent))
        )
        shown[self.layer] = options.inside == "layer"
        shown[self.probe] = options.inside == "section" and len(probes) > 1
        shown[self.exaggeration] = is_thin and options.inside != "layer"
        if options.is_map:
            shown = {widget: widget is self.layer for widget in shown}
        for widget, actions in self._actions.items():
            for action in actions:
                action.setVisible(shown[widget])
        self.setVisible(any(shown.values()))
