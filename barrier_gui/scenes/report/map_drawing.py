"""Draws all that lies within a map's frame, and says what its legend must explain."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from barrier_gui.analysis.contours import chains
from barrier_gui.model import Model, ModelError
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.map_field import DRY, FIRST_COLOUR, MapField
from barrier_gui.scenes.maps.build import palette
from barrier_gui.scenes.maps.lettering import Room
from barrier_gui.scenes.report.map_frame import MapFrame
from barrier_gui.scenes.report.map_legend import Symbol
from barrier_gui.scenes.report.map_parts import MapAreas, MapLines, MapPoints
from barrier_gui.scenes.report.sheet import INK, LEADING, PaperSheet, box_ring, rings_as_path
from barrier_gui.scenes.shapes import polyline_segments

_NAME_TYPE, _CONTOUR_TYPE = 6.5, 6.0
_CONTOUR_INK, _CONTOUR_WIDTHS = "#22303c", (0.35, 0.8)
_ARROWS_APART, _HACHURES_APART = 85.0, 8.0  # points
_ARROWHEAD = np.array([3, -2.6 + 1.9j, -1.4, -2.6 - 1.9j])
_LONGEST_NAME = 48  # letters
_MOST_PIXELS = 16_000_000  # of the coloured field, which is smooth but at faults


class MapDrawing:
    """`shown` holds some of `MAP_ELEMENTS`. Once drawn, `remarks` say what found no room."""

    def __init__(self, sheet: PaperSheet, model: Model, field: MapField, shown: set[str]) -> None:
        self.sheet, self.model, self.field, self.shown = sheet, model, field, shown
        self.areas: list[MapAreas] = []
        self.lines: list[MapLines] = []
        self.points: list[MapPoints] = []
        self.remarks: list[str] = []
        self.failure = ""
        self._has_hollows = False
        self._origin = np.array(model.domain.bounds.low[:2])

    def draw(self, frame: MapFrame) -> None:
        sheet, model, border = self.sheet, self.model, box_ring(frame.low, frame.high)
        bounds = model.domain.bounds
        rings = (
            model.domain.rings
            if bounds.dimension == 2
            else [box_ring(bounds.low[:2], bounds.high[:2])]
        )
        outline = [frame.on_page(ring) for ring in rings]
        sheet.clip = rings_as_path([border])
        if "background" in self.shown and model.background is not None:
            try:
                frame.draw_background(sheet, model)
            except ModelError as error:
                self.failure = f"The background map is left out: {error}."
        sheet.clip = rings_as_path(outline)
        self._draw_field(frame)
        for areas in self.areas:
            self._draw_areas(
                areas, [[frame.on_page(ring) for ring in each] for each in areas.areas]
            )
        self._draw_contours(frame)
        sheet.lines(frame.on_page(self.field.arrows + self._origin), INK, 0.5)
        sheet.clip = rings_as_path([border])
        outline = [np.vstack([ring, ring[:1]]) for ring in outline]
        sheet.lines(outline, INK, 0.8)
        for lines in self.lines:
            self._draw_lines(lines, list(map(frame.on_page, lines.lines)))
        for points in self.points[::-1]:
            self._draw_points(points, frame.on_page(points.points))
        sheet.clip = None
        self._letter(frame, outline)
        sheet.area([border], fill=False, ec=INK, lw=0.7)

    def legend(self) -> Iterator[tuple[Symbol, str]]:
        """Each symbol with its caption."""
        contours = self.field.contours
        if "contours" in self.shown and len(contours.levels):
            interval = f", every {contours.unit.format(contours.interval)}" * bool(
                contours.interval
            )
            look = MapLines("", "", [], _CONTOUR_INK, _CONTOUR_WIDTHS[1])
            yield (
                partial(self._line_symbol, look),
                f"Contour of {contours.unit.name.lower()}{interval}",
            )
            if self._has_hollows:
                yield self._hollow_symbol, "Round a depression, with ticks inward"
        if len(self.field.arrows):
            yield (
                partial(self._line_symbol, MapLines("", "", [], INK, 0.5, has_arrows=True)),
                "Direction of flow",
            )
        for lines in self.lines[::-1]:
            yield partial(self._line_symbol, lines), lines.caption
        is_closed = "boundaries" in self.shown and self.model.domain.dimension == 2
        edge = MapLines("", "", [], INK, 0.8)
        yield partial(self._line_symbol, edge), "Edge of the model" + ", with no flow" * is_closed
        for points in (each for each in self.points if each.caption):
            yield partial(self._point_symbol, points), points.caption
        for areas in self.areas:
            yield partial(self._area_symbol, areas), areas.caption
        if self.field.wet is not None:
            yield self._dry_symbol, "Dry ground"

    def _line_symbol(self, look: MapLines, ends: np.ndarray) -> None:
        self._draw_lines(replace(look, colours=None), [ends])

    def _hollow_symbol(self, ends: np.ndarray) -> None:
        ring = _swatch(ends)[[0, 1, 2, 3, 0]]
        self.sheet.lines([ring, *_hachures(ring)], _CONTOUR_INK, _CONTOUR_WIDTHS[0])

    def _point_symbol(self, look: MapPoints, ends: np.ndarray) -> None:
        self._draw_points(look, ends.mean(axis=0))

    def _area_symbol(self, look: MapAreas, ends: np.ndarray) -> None:
        self._draw_areas(look, [[_swatch(ends)]] if look.areas else [])

    def _dry_symbol(self, ends: np.ndarray) -> None:
        self.sheet.area([_swatch(ends)], fc=STYLES["dry"].colour, lw=0)

    def _draw_field(self, frame: MapFrame) -> None:
        field, size = self.field, frame.high - frame.low
        if "colours" not in self.shown and field.wet is None:
            return
        density = min(self.sheet.figure.dpi / 72, (_MOST_PIXELS / size.prod()) ** 0.5)
        counts = np.ceil(size * density).astype(int)
        pixels = (frame.on_page(field.points + self._origin) - frame.low) * counts / size
        colours = palette(field.scale.colours).copy()
        colours[FIRST_COLOUR:, 3] = 255 * self.model.display.opacity * ("colours" in self.shown)
        colours[DRY, 3] = 200
        self.sheet.image(colours[field.painted(pixels, *counts)], frame.low, frame.high)

    def _draw_contours(self, frame: MapFrame) -> None:
        contours = self.field.contours
        for level, is_index in enumerate(contours.is_index if "contours" in self.shown else ()):
            ends = contours.segments[contours.level == level].reshape(-1, 2)
            drawn = frame.on_page(ends + self._origin)
            runs = chains(ends, 1e-9 * self.model.span) if len(ends) else []
            width = _CONTOUR_WIDTHS[int(is_index)]
            self.sheet.lines([drawn[run] for run in runs], _CONTOUR_INK, width)
            for run in runs:
                if run[0] == run[-1] and self._is_hollow(ends[run], contours.levels[level]):
                    self.sheet.lines(_hachures(drawn[run]), _CONTOUR_INK, _CONTOUR_WIDTHS[0])
                    self._has_hollows = True

    def _is_hollow(self, ring: np.ndarray, level: float) -> bool:
        """Whether a closed contour of the pressure has lower values inside, as round a well."""
        field, pressure = self.field, self.model.quantities.pressure
        if field.scale.unit != pressure or len(ring) < 4:
            return False
        inside = field.values[shapely.contains_xy(shapely.Polygon(ring), *field.points.T)]
        return bool(len(inside) and np.median(inside) < level)

    def _draw_areas(self, look: MapAreas, areas: list[list[np.ndarray]]) -> None:
        for rings in areas:
            self.sheet.area(rings, fill=False, hatch=look.hatch, ec=look.colour, lw=0, alpha=0.4)
            self.sheet.area(rings, fill=False, ec=look.colour, lw=0.7)

    def _draw_lines(self, look: MapLines, lines: list[np.ndarray]) -> None:
        if look.colours:
            self.sheet.lines(lines, INK, look.width + 2 * look.casing)
        casing = 0 if look.colours else look.casing
        self.sheet.lines(lines, look.colours or look.colour, look.width, look.dashes, casing)
        for line in lines if look.has_arrows else ():
            for head in _arrowheads(line, 0.7 + 0.45 * look.width):
                self.sheet.area([head], fc=look.colour, lw=0)

    def _draw_points(self, look: MapPoints, points: np.ndarray) -> None:
        if look.shape:
            self.sheet.markers(points, look.shape, look.size, look.fill, look.rim)

    def _letter(self, frame: MapFrame, outline: list[np.ndarray]) -> None:
        """Names of points come first, as they have the least choice, and contours last."""
        sheet, room, left_out = self.sheet, Room(frame.low, frame.high, LEADING * _NAME_TYPE), 0
        drawn = [frame.on_page(line) for each in self.lines for line in each.lines]
        room.keep_off_lines(np.vstack(list(map(polyline_segments, drawn + outline))))
        for points in self.points:
            room.take(frame.on_page(points.points), (points.size, points.size))
        has_names = "names" in self.shown
        for points in self.points if has_names else ():
            for name, point in zip(points.names, frame.on_page(points.points), strict=True):
                if text := "\n".join(map(_shortened, name.splitlines())):
                    found = room.beside(text, sheet.measure(text, _NAME_TYPE), point)
                    sheet.label(found, _NAME_TYPE)
                    left_out += found is None and points.element in ("wells", "observations")
        for lines in sorted(self.lines, key=lambda each: each.element != "boundaries"):
            shunned = frame.on_page(frame.centre) if lines.element == "boundaries" else None
            for name, line in lines.names if has_names or lines.element == "boundaries" else ():
                text, style = _shortened(name), "italic" if lines.element == "rivers" else "normal"
                found = room.along(
                    text, sheet.measure(text, _NAME_TYPE), frame.on_page(line), shunned
                )
                sheet.label(found, _NAME_TYPE, color=lines.colour, style=style)
                left_out += found is None
        if {"contours", "contour_labels"} <= self.shown:
            segments = frame.on_page(self.field.contours.segments + self._origin)
            measure = partial(sheet.measure, size=_CONTOUR_TYPE)
            for found in room.on_contours(self.field.contours, segments, measure):
                sheet.label(found, _CONTOUR_TYPE, 0.85, color=_CONTOUR_INK)
        if left_out:
            self.remarks.append(f"Names that found no room at this size: {left_out:,}.")


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _swatch(ends: np.ndarray) -> np.ndarray:
    return box_ring(ends[0] - [0, 4], ends[1] + [0, 4])


def _hachures(ring: np.ndarray) -> list[np.ndarray]:
    """Short ticks on the inside of a closed line."""
    points = ring @ np.array([1, 1j])
    distances = np.append(0, np.abs(np.diff(points)).cumsum())
    inward = 1j if shapely.LinearRing(ring).is_ccw else -1j
    at = np.linspace(1, distances[-1] + 1, int(distances[-1] / _HACHURES_APART), endpoint=False)
    behind, foot, ahead = (np.interp(at + step, distances, points) for step in (-0.5, 0, 0.5))
    ticks = np.column_stack([foot, foot + 1.8 * inward * np.exp(1j * np.angle(ahead - behind))])
    return list(np.stack([ticks.real, ticks.imag], axis=-1))


def _arrowheads(line: np.ndarray, size: float) -> Iterator[np.ndarray]:
    """Evenly spaced, and pointing from the line's first point to its last."""
    points = line @ np.array([1, 1j])
    distances = np.append(0, np.abs(np.diff(points)).cumsum())
    count = min(round(distances[-1] / _ARROWS_APART), 200) or int(distances[-1] > 12)
    for at in (np.arange(count) + 0.5) * distances[-1] / max(count, 1):
        behind, middle, ahead = np.interp(at + np.array([-2, 0, 2]), distances, points)
        head = middle + size * _ARROWHEAD * np.exp(1j * np.angle(ahead - behind))
        yield np.column_stack([head.real, head.imag])
