"""The handles in the viewport: of the slice, of a selected fault plane, and of the probes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from barrier_gui.gui.document import Document
from barrier_gui.gui.views.viewport.director import Director, has_same_shape
from barrier_gui.gui.views.viewport.overlay import KNOB_RADIUS
from barrier_gui.gui.views.viewport.panes import Panes
from barrier_gui.layers import shown_bounds
from barrier_gui.model import FEATURES, KINDS, Model, ModelError, PartRef, format_point
from barrier_gui.model.editing.moving import moved, turned
from barrier_gui.model.editing.planes import attitude_of
from barrier_gui.model.layered_parts import is_in_plan
from barrier_gui.scenes.interaction.knobs import Knob, axis_knobs, plane_knobs
from barrier_gui.scenes.options import Plane
from barrier_gui.scenes.pictures.marks import local_points

_ARM = 0.16  # of a pane's shorter side
_MOST_PROBE_HANDLES = 60
_MOST_ATTITUDE_POINTS = 2000


class Handle(NamedTuple):
    """`part` is None for the slice. `vertex` is the point of a probe that the knob holds."""

    style: str
    knob: Knob
    part: PartRef | None = None
    vertex: int = 0


@dataclass
class _Grip:
    """The state at the start of a drag."""

    handle: Handle
    pixel: np.ndarray
    model: Model
    plane: Plane
    degrees: float = 0.0


class ViewportHandles:
    def __init__(self, document: Document, panes: Panes, director: Director) -> None:
        self._document, self._panes, self._director = document, panes, director
        self._grip: _Grip | None = None

    @property
    def is_held(self) -> bool:
        return self._grip is not None

    def shown(self) -> list[Handle]:
        model, panes = self._document.model, self._panes
        if not has_same_shape(model, panes.model) or (model.dimension == 2) != panes.is_flat:
            return []
        points = [
            (PartRef("probes", position), vertex, point)
            for position, probe in enumerate(model.probes)
            for vertex, point in enumerate(probe.points)
        ]
        probes = [
            Handle(
                "probes",
                Knob.at_point(
                    local_points(model, np.array(point)), f"Drag to move {model.label(ref)}"
                ),
                ref,
                vertex,
            )
            for ref, vertex, point in points[:_MOST_PROBE_HANDLES]
        ]
        return (self._plane_handles() if model.dimension == 3 else []) + probes

    def index_at(self, pixel: np.ndarray) -> int | None:
        places = np.reshape([handle.knob.position for handle in self.shown()], (-1, 3))
        misses = np.hypot(*(self._panes.view.project(places)[:, :2] - pixel).T)
        return int(misses.argmin()) if np.any(misses <= KNOB_RADIUS + 4) else None

    def grab(self, index: int, pixel: np.ndarray) -> None:
        self._grip = _Grip(self.shown()[index], pixel, self._document.model, self._plane())

    def drag(self, pixel: np.ndarray, is_free: bool) -> str:
        """`is_free` moves a plane across the screen, not along its normal. Returns a readout."""
        grip, view = self._grip, self._panes.view
        assert grip is not None
        knob, shift = grip.handle.knob, np.zeros(3)
        if knob.kind == "turn":
            grip.degrees = knob.turn(view, pixel, grip.degrees)
        else:
            knob = knob._replace(kind="point") if is_free else knob
            shift = knob.shift(view, pixel - grip.pixel)
        if grip.handle.part is None:
            return self._drag_slice(grip, shift)
        try:
            return self._drag_part(grip, grip.handle.part, shift)
        except ModelError as error:
            return str(error)

    def release(self) -> None:
        grip, self._grip = self._grip, None
        if grip is not None and grip.handle.part is not None:
            verb = "Turn" if grip.handle.knob.kind == "turn" else "Move"
            self._document.end_drag(f"{verb} {KINDS[grip.handle.part.collection].noun}")
        self.face_viewer()

    def cancel(self) -> None:
        grip, self._grip = self._grip, None
        if grip is not None and grip.handle.part is None:
            self._director.change(plane=grip.plane)
        elif grip is not None:
            self._document.cancel_drag()

    def face_viewer(self, normal: tuple[float, ...] | None = None) -> None:
        """Keep the open side of a cut-away towards the viewer; `normal` also turns the slice."""
        if self._panes.model.dimension == 3:
            plane = self._plane()
            facing = Plane(plane.point, normal or plane.normal).facing(self._panes.view.axes[2])
            if facing != plane:
                self._director.change(plane=facing)

    def _plane(self) -> Plane:
        return self._director.options.slice_plane(shown_bounds(self._panes.model).extent)

    def _plane_handles(self) -> list[Handle]:
        model, view = self._document.model, self._panes.view
        arm, selection = _ARM * min(view.width, view.height) * view.pixel, self._document.selection
        is_feature = len(selection) == 1 and selection[0].collection in FEATURES
        if is_feature and not is_in_plan(model.part(selection[0])):
            points = model.part(selection[0]).points
            attitude = attitude_of(points[:: 1 + len(points) // _MOST_ATTITUDE_POINTS])
            centre, name = local_points(model, np.array(attitude.centre)), model.label(selection[0])
            knobs = plane_knobs(centre, -attitude.axes[2], arm, name)
            return [Handle("selection", k, selection[0]) for k in _at_arm(knobs, view.stretch, arm)]
        inside, (point, normal) = self._director.options.inside, np.array(self._plane())
        if inside == "three slices":
            return [Handle("slice", knob) for knob in axis_knobs(point, arm / view.stretch)]
        if inside in ("slice", "cutaway"):
            knobs = plane_knobs(point, normal, arm, "the slice")
            return [Handle("slice", knob) for knob in _at_arm(knobs, view.stretch, arm)]
        return []

    def _drag_slice(self, grip: _Grip, shift: np.ndarray) -> str:
        knob, (point, normal) = grip.handle.knob, np.array(grip.plane)
        point = np.clip(point + shift, 0, self._panes.extent)
        if knob.kind == "turn":
            along = (normal @ knob.axis) * knob.axis
            across = Knob("turn", normal, along, knob.axis, "")
            normal = across.orbit(np.array([grip.degrees]))[0]
        self._director.change(plane=Plane(tuple(point.tolist()), tuple(normal.tolist())))
        place = format_point(tuple((point + shown_bounds(grip.model).low).tolist()))
        return f"Slice through {place}, with normal {format_point(tuple(normal.round(3).tolist()))}"

    def _drag_part(self, grip: _Grip, ref: PartRef, shift: np.ndarray) -> str:
        model, knob, part = grip.model, grip.handle.knob, grip.model.part(ref)
        bounds = shown_bounds(model)
        if ref.collection == "probes":
            points, vertex = list(part.points), grip.handle.vertex
            point = np.clip(points[vertex] + shift[: model.dimension], bounds.low, bounds.high)
            points[vertex] = tuple(point.tolist())
            part, readout = replace(part, points=points), format_point(points[vertex])
        else:
            if knob.kind == "turn":
                part = turned(part, grip.degrees, knob.axis, knob.centre + bounds.low)
            else:
                part = moved(part, shift)
            centre, strike, dip, *_ = attitude_of(part.points)
            readout = f"centre {format_point(centre)}, strike {strike:.0f}°, dip {dip:.0f}°"
        self._document.drag(model.with_parts({ref: part}))
        return f"{model.label(ref)}: {readout}"


def _at_arm(knobs: list[Knob], stretch: np.ndarray, arm: float) -> list[Knob]:
    """Each at an arm's length on the screen, however far heights are exaggerated."""
    reaches = [knob.position - knob.centre for knob in knobs]
    return [
        knob._replace(position=knob.centre + reach * arm / (np.linalg.norm(reach * stretch) or arm))
        for knob, reach in zip(knobs, reaches, strict=True)
    ]
