"""Keeps the panes in step with the document, the shown answer and the view's options."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from barrier_gui.analysis.verdict import needs_title
from barrier_gui.gui.tasks import LatestJob
from barrier_gui.gui.views.viewport.flow_paths import FlowPaths
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.gui.workbench import Workbench
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Model, SolveError
from barrier_gui.model.wording import sentence
from barrier_gui.scenes.maps.build import map_picture
from barrier_gui.scenes.options import ViewOptions, offered_inside_views
from barrier_gui.scenes.pictures.build import build_picture
from barrier_gui.scenes.pictures.mark_types import Marks
from barrier_gui.scenes.pictures.marks import build_marks
from barrier_gui.scenes.pictures.plan_view import MOST_TRIANGLES
from barrier_gui.scenes.shapes import Pane, Picture

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.capture_zones import CaptureZone
    from barrier_gui.analysis.paths.tracing import FlowPath
    from barrier_gui.darcy import Solution

# Up to these sizes the arrays are built at once; beyond them, on a thread.
_LIGHT_SIMPLICES = 25_000
_LIGHT_FEATURE_POINTS = 1000
_LIGHT_DRAPED_LINES = 12
_SETTLE_MILLISECONDS = 150


class Director(QObject):
    """Decides when a picture is rebuilt, and whether at once or on a thread."""

    options_changed = Signal()
    scene_changed = Signal()

    def __init__(self, workbench: Workbench, panes: Panes, paths: FlowPaths) -> None:
        super().__init__(panes)
        self.options = ViewOptions()
        self._document, self._solving = workbench.document, workbench.solving
        self._answer, self._panes, self._paths = workbench.answer, panes, paths
        self._picture: Picture | None = None
        self._marked: Model | None = None
        self.traces: tuple[list[FlowPath], list[CaptureZone]] = [], []
        self._pictures, self._marks = LatestJob(self), LatestJob(self)
        self._pictures.finished.connect(self._take_picture)
        self._marks.finished.connect(self._show)
        for job in (self._pictures, self._marks):
            job.failed.connect(self._document.message)
            workbench.closing.connect(job.cancel)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._settling.timeout.connect(self._follow_window)
        workbench.closing.connect(self._settling.stop)
        self._key = self._solving.add_preparation(self._prepare)
        self._answer.changed.connect(self._take_answer)
        self._document.model_replaced.connect(self._reset_view)
        self._document.model_changed.connect(self._follow_model)
        self._solving.state_changed.connect(self._follow_model)
        self._document.selection_changed.connect(self._mark)
        paths.changed.connect(self._mark)
        panes.view_changed.connect(self._await_settling)
        self._mark()

    @property
    def is_idle(self) -> bool:
        return self._pictures.is_idle and self._marks.is_idle and not self._settling.isActive()

    def change(self, **changes: Any) -> None:
        """Change some of the `ViewOptions`, other than the field, which `ShownAnswer` sets."""
        if self._set_options(**changes):
            self._rebuild()

    def _set_options(self, **changes: Any) -> bool:
        options = replace(self.options, **changes)
        if options == self.options:
            return False
        self.options = options
        self.options_changed.emit()
        return True

    def _prepare(self, solution: Solution) -> Picture:
        """On the solver's thread."""
        # Builds the search tables, which the first hover would otherwise wait for.
        solution.sample(solution.mesh.points[:1] + solution.mesh.origin)
        options = replace(self.options, quick_error=None)
        return self._reused(solution, options) or _picture_of(solution, options)

    def _reused(self, solution: Solution, options: ViewOptions) -> Picture | None:
        for picture in (self._picture, self._solving.prepared(self._key)):
            if picture and picture.options == options and _looks_same(picture, solution):
                return replace(picture, solution=solution)
        return None

    def _take_answer(self) -> None:
        answer, inside = self._answer, self.options.inside
        if inside == "jumps" and answer.field != self.options.field:
            inside = "surface"
        self._set_options(field=answer.field, quick_error=answer.quick_error, inside=inside)
        self._pictures.cancel()
        solution, shown = answer.solution, self._picture
        picture = self._reused(solution, self.options) if solution else None
        if solution is None or picture is not None:
            self._take_picture(picture)
            return
        # An outdated picture must not stay while the right one is built.
        if solution is self._solving.solution and not (shown and _looks_same(shown, solution)):
            self._take_picture(self._solving.prepared(self._key))
        self._rebuild()

    def _rebuild(self) -> None:
        options, solution = self.options, self._answer.solution
        if solution is None:
            self._mark()
            return
        is_heavy = len(solution.mesh.cells) > _LIGHT_SIMPLICES or _is_crowded(solution.model)
        is_heavy |= options.field == "drawdown"
        self._pictures.run(lambda monitor: _picture_of(solution, options), is_heavy)

    def _take_picture(self, picture: Picture | None) -> None:
        is_news = picture and picture.note != (self._picture.note if self._picture else "")
        if picture and is_news and picture.has_failed:
            self._document.message.emit(picture.note)
        self._picture = picture
        self._mark()

    def _follow_model(self) -> None:
        # Redrawing the old field would compete with the solver for the GIL.
        if self._marked is not self._document.model and not self._solving.is_following:
            self._mark()

    def _mark(self) -> None:
        model, selection = self._document.model, self._document.selection
        self._marked = model
        picture, options, paths = self._picture, self.options, self._paths.paths
        traced, zones = self._answer.solution, self._paths.zones
        if picture is not None and traced and picture.solution.fields is not traced.fields:
            paths, zones = [], []  # they belong to the picture that is still being built
        self.traces = paths, zones
        if options.is_map:  # the canvas draws the parts
            self._marks.cancel()
            self._show((model, picture, [Marks()] * (len(picture.panes) if picture else 1)))
            return
        if picture is not None and not has_same_shape(picture.solution.model, model):
            model, selection = picture.solution.model, ()  # the parts must match the old field

        def mark(monitor: object) -> tuple[Model, Picture | None, list[Marks]]:
            return model, picture, build_marks(model, options, picture, selection, paths, zones)

        is_raised = picture is not None and picture.relief is not None
        lines = len(model.barriers) + len(model.fractures) + len(paths) + len(zones)
        self._marks.run(mark, _is_crowded(model) or (is_raised and lines > _LIGHT_DRAPED_LINES))

    def _show(self, scene: tuple[Model, Picture | None, list[Marks]]) -> None:
        model, picture, marks = scene
        panes = self._panes
        if shown_bounds(model) != shown_bounds(panes.model):
            panes.show_scene(*scene)
            self._reset_view()
        elif picture is panes.picture and self._document.is_dragging and self._solving.is_busy:
            panes.marks = marks  # only the overlay follows; the next result is rendered soon enough
        else:
            panes.show_scene(*scene)
        self.scene_changed.emit()

    def _reset_view(self) -> None:
        self._panes.reset_cameras()
        inside, model = self.options.inside, self._document.model
        inside = inside if inside in offered_inside_views(model) else "surface"
        self.change(plane=None, window=None, inside=inside, exaggeration=None)

    def _await_settling(self) -> None:
        if self._window() != self.options.window:
            self._settling.start()

    def _follow_window(self) -> None:
        self.change(window=self._window())

    def _window(self) -> tuple[tuple[float, ...], ...] | None:
        """The part of the domain in sight, if the picture depends on it."""
        panes, picture = self._panes, self._panes.picture
        if (
            picture is None
            or picture.map
            or picture.chart
            or not panes.is_flat
            or panes.camera.zoom < 1.3
        ):
            return None
        if not self.options.arrows and len(picture.solution.split.simplices) <= MOST_TRIANGLES:
            return None
        view = panes.view
        corners = np.array([view.unproject(0, view.height), view.unproject(view.width, 0)])
        low, high = np.clip(corners, 0, panes.extent)[:, :2]
        return (tuple(low.tolist()), tuple(high.tolist())) if np.all(low < high) else None


def _picture_of(solution: Solution, options: ViewOptions) -> Picture:
    """The model may have a solution, and yet none with its wells off."""
    try:
        is_map = options.is_map and solution.model.domain.dimension == 2
        return (map_picture if is_map else build_picture)(solution, options)
    except SolveError as error:
        note = f"{sentence(str(error))}."
        return Picture(solution, options, (Pane("No drawdown"),), None, note=note, has_failed=True)


def has_same_shape(one: Model, other: Model) -> bool:
    def surfaces(model: Model) -> list[object]:
        return [(layer.top, layer.bottom) for layer in model.layers or ()]

    return one.domain == other.domain and surfaces(one) == surfaces(other)


def _is_crowded(model: Model) -> bool:
    features = model.barriers + model.fractures
    weight = 1 if model.dimension == 2 else 5
    return (
        len(features) > _LIGHT_FEATURE_POINTS
        or weight * sum(len(feature.points) for feature in features) > _LIGHT_FEATURE_POINTS
    )


def _looks_same(picture: Picture, solution: Solution) -> bool:
    def looks(each: Solution) -> tuple[object, ...]:
        followed = each.model.probes if picture.options.inside == "section" else None
        return each.model.units, each.model.display.colouring, needs_title(each), followed

    return picture.solution.fields is solution.fields and looks(picture.solution) == looks(solution)
