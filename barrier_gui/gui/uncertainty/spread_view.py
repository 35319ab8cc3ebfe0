"""Shows one result of an ensemble: its histogram, its band or the table of runs; and a map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHeaderView, QSplitter, QVBoxLayout, QWidget

from barrier_gui.gui.canvas.layers.spread import MappedSpread
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.uncertainty.remarks import Remarks
from barrier_gui.gui.views.part_table import PartTable
from barrier_gui.gui.views.plots.plot_area import PlotArea
from barrier_gui.gui.widgets import Choice, ElidedLabel
from barrier_gui.model import PartRef
from barrier_gui.model.times import format_time
from barrier_gui.scenes import ensemble_plots as views
from barrier_gui.scenes.plots import Plot
from barrier_gui.scenes.tables import Table
from barrier_gui.uncertainty.ensembles.result import Ensemble

_INVITATION = (
    'An ensemble solves the model many times, with other values wherever it is "Not sure".'
)
_TABLE = "table", 0


class _Shown(NamedTuple):
    text: str = ""
    plots: Sequence[Plot] = ()
    importance: Table | None = None
    runs: Table | None = None
    hint: str = _INVITATION


class SpreadView(QSplitter):
    """`run_picked` carries a run's number from 0, and `mapped` a MappedSpread or None."""

    run_picked = Signal(int)
    mapped = Signal(object)

    def __init__(self) -> None:
        super().__init__(childrenCollapsible=False)
        self._ensemble: Ensemble | None = None
        self._job, self._text = LatestJob(self), ""
        self._against: int | None = None
        self._opened: list[PartRef] = []
        self._offered: dict[Choice, object] = {}
        self.result, self.map = Choice({}), Choice({})
        self.importance, self.runs = PartTable(self), PartTable(self)
        self.remarks, self.plot_area, self.summary = Remarks(), PlotArea(self), ElidedLabel(" ")
        self._lay_out()
        self.result.chosen.connect(self._choose_result)
        self.map.chosen.connect(self.redraw)
        self.importance.parts_chosen.connect(self._choose_value)
        self.runs.parts_chosen.connect(
            lambda refs, _: self._pick(refs[0]) if len(refs) == 1 else None
        )
        self.plot_area.part_picked.connect(self._pick)
        self.plot_area.read_out.connect(self._summarise)
        self._job.finished.connect(self._show)
        self._job.failed.connect(self._summarise)
        self.show_ensemble(None)

    @property
    def is_idle(self) -> bool:
        return self._job.is_idle

    @property
    def _is_band_chosen(self) -> bool:
        return (self.result.value() or _TABLE)[0] == "band"

    def show_ensemble(self, ensemble: Ensemble | None) -> None:
        if (
            ensemble is None
            or self._ensemble is None
            or ensemble.design is not self._ensemble.design
        ):
            self._against = None
            if ensemble and ensemble.design.swept is not None and self._is_band_chosen:
                self._offered.pop(self.result)
                self.result.set_value(None)
        self._ensemble = ensemble
        self._offer()
        self.redraw()

    def mark(self, run: int | None) -> None:
        self._opened = [] if run is None else [PartRef(views.RUNS, run)]
        self.runs.mark(self._opened)
        if self.plot_area.view is not None:
            self.plot_area.view.mark(self._opened)

    def redraw(self) -> None:
        work = partial(
            _prepare, self._ensemble, self.result.value(), self._against, self.map.value()
        )
        self._job.run(lambda monitor: work(), is_heavy=self._ensemble is not None)

    def _lay_out(self) -> None:
        rows = QFormLayout()
        rows.setContentsMargins(8, 2, 4, 2)
        rows.setVerticalSpacing(3)
        rows.setHorizontalSpacing(8)
        for caption, choice in (("Result", self.result), ("Map", self.map)):
            choice.setSizeAdjustPolicy(
                Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            rows.addRow(caption, choice)
        self.summary.setContentsMargins(8, 2, 8, 2)
        left, right = QVBoxLayout(QWidget(self)), QVBoxLayout(QWidget(self))
        left.addLayout(rows)
        left.addWidget(self.importance, 1)
        left.addWidget(self.remarks, 1)
        for widget in (self.plot_area, self.runs, self.summary):
            right.addWidget(widget, int(widget is not self.summary))
        for column in (left, right):
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(0)
        self.setSizes([3400, 6600])

    def _offer(self) -> None:
        """The lists keep their choices from one ensemble to the next, where they can."""
        ensemble, results, maps = self._ensemble, dict[tuple[str, int], str](), {"": "None"}
        if ensemble is not None:
            model, layout = ensemble.model, ensemble.layout
            for number, track in sorted(
                enumerate(layout.tracks), key=lambda x: not x[1].is_in_time
            ):
                words = "in time" if track.is_in_time else "along it"
                results["band", number] = f"{model.title(track.part)}: spread {words}"
            results |= {("outcome", i): each.title for i, each in enumerate(layout.outcomes)}
            results[_TABLE] = "The table of runs"
            maps |= {each.name: each.title for each in ensemble.spread_maps}
        self._fill(self.result, results, self._first_result(results))
        self._fill(self.map, maps, "")

    def _fill(self, choice: Choice, captions: Mapping[Any, str], first: object) -> None:
        if captions != self._offered.get(choice):
            self._offered[choice], chosen = captions, choice.value()
            choice.set_captions(captions)
            choice.set_value(chosen if chosen in captions else first)
        choice.setEnabled(self._ensemble is not None)

    def _first_result(self, results: Mapping[tuple[str, int], str]) -> object:
        """A band; or for a sweep, the curve of a result that is likely to vary."""
        if (ensemble := self._ensemble) is None:
            return None
        if ensemble.layout.tracks and ensemble.design.swept is None:
            return next(iter(results))
        kinds = [each.kind for each in ensemble.layout.outcomes]
        return "outcome", kinds.index("level" if "level" in kinds else "total")

    def _choose_result(self) -> None:
        self._against = None
        self.redraw()

    def _choose_value(self, refs: list[PartRef]) -> None:
        if refs:
            self._against = refs[0].position
            self.redraw()

    def _pick(self, ref: PartRef) -> None:
        self.run_picked.emit(ref.position)

    def _show(self, prepared: tuple[_Shown, MappedSpread | None]) -> None:
        shown, spread = prepared
        self._text = shown.text
        self.plot_area.setVisible(shown.runs is None)
        self.plot_area.show_plots(list(shown.plots), shown.hint)
        for table, content in ((self.importance, shown.importance), (self.runs, shown.runs)):
            place = table.verticalScrollBar().value()
            table.setVisible(content is not None)
            table.show_table(content)
            table.verticalScrollBar().setValue(place)
        if shown.runs is not None:
            self.runs.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
            longest = max(shown.runs.names, key=len, default="")[:50]
            self.runs.setColumnWidth(0, self.fontMetrics().horizontalAdvance(f"{longest}0000"))
        self.mark(self._opened[0].position if self._opened else None)
        self._summarise()
        self.mapped.emit(spread)

    def _summarise(self, pointed_at: str = "") -> None:
        self.summary.setText(pointed_at or self._text or " ")


def _prepare(
    ensemble: Ensemble | None, result: tuple[str, int], against: int | None, map_name: str
) -> tuple[_Shown, MappedSpread | None]:
    if ensemble is None:
        return _Shown(), None
    spread, mapped = next((x for x in ensemble.spread_maps if x.name == map_name), None), None
    if spread is not None:
        mapped = MappedSpread(spread, *views.map_colours(spread), ensemble.tally)
    return _of_result(ensemble, *result, against), mapped


def _of_result(ensemble: Ensemble, kind: str, number: int, against: int | None) -> _Shown:
    tally = f"{ensemble.tally}."
    if kind == _TABLE[0] or not ensemble.solved:
        widest = max(ensemble.design.varying, len(ensemble.layout.outcomes))
        rest = " Only the CSV file has all the columns." * (widest > views.MOST_COLUMNS)
        return _Shown(f"{tally} Click a run to open it.{rest}", runs=views.run_table(ensemble))
    if kind == "band":
        plot = views.band_plot(ensemble, ensemble.layout.tracks[number])
        return _Shown(f"{tally} {plot.caption}", [plot])
    if np.isnan(ensemble.numbers[:, number]).any():
        return _Shown(tally, hint="It lies outside the domain, and so has no value.")
    if (time := ensemble.model.time) is not None:
        tally += f" After {format_time(ensemble.model, time.end)}."
    if not ensemble.varies(number):
        same = ensemble.layout.outcomes[number].unit.format(ensemble.numbers[0, number])
        return _Shown(tally, hint=f"It is {same} in every run so far.")
    if (swept := ensemble.design.swept) is not None:
        plot = views.runs_plot(ensemble, number, swept)
        return _Shown(f"{tally} {plot.caption}", [plot])
    importance = views.importance_table(ensemble, number)
    if against is None:
        against = importance.parts[0].position if importance else 0
    plots = [views.histogram(ensemble, number), views.runs_plot(ensemble, number, against)]
    median = f"Median {ensemble.layout.outcomes[number].quantity.lower()}"
    text = f"{tally} {median} {ensemble.spread_text(number)}. {plots[1].caption}"
    return _Shown(text, plots, importance)
