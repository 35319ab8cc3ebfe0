"""A map for a report, on paper of a given size. It needs no display."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from textwrap import shorten
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from barrier_gui.analysis.paths.capture_zones import capture_zones
from barrier_gui.analysis.paths.tracing import trace_paths
from barrier_gui.analysis.verdict import accuracy_statement
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Model
from barrier_gui.model.display import MAP_ELEMENTS, PAPERS, Display, Page
from barrier_gui.model.notices import group_notices
from barrier_gui.model.times import format_time
from barrier_gui.model.wording import one_line
from barrier_gui.scenes.charts import chart_of
from barrier_gui.scenes.maps.build import map_picture, plan_options
from barrier_gui.scenes.maps.fault_colours import fault_colours
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.pictures.chart_marks import traces_on
from barrier_gui.scenes.pictures.mark_types import Marks
from barrier_gui.scenes.pictures.marks import build_marks
from barrier_gui.scenes.report import map_legend, map_parts
from barrier_gui.scenes.report.map_drawing import MapDrawing
from barrier_gui.scenes.report.map_frame import MapFrame, draw_north, draw_scale_bar, system_name
from barrier_gui.scenes.report.map_legend import COLUMN, GUTTER, MarginBlock
from barrier_gui.scenes.report.sheet import LEADING, POINTS_PER_MM, PaperSheet
from barrier_gui.scenes.shapes import Picture

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_MARGIN = 10 * POINTS_PER_MM
_FOR_COORDINATES = 24.0  # points
_TITLE_TYPE, _SUBTITLE_TYPE = 13.0, 8.5
_FOR_REMARKS = 34.0  # points, for what is known only once the map is drawn
_MOST_TITLE_LINES, _LONGEST_NOTE = 3, 600
_WARNING = "#9a4a00"


def paper_size(model: Model, page: Page) -> tuple[float, float]:
    """The width and the height, in points."""
    short, long = (side * POINTS_PER_MM for side in PAPERS[page.paper])
    width, height = model.domain.bounds.extent[:2]
    is_upright = page.orientation == "portrait" if page.orientation else height > 1.15 * width
    return (short, long) if is_upright else (long, short)


def map_figure(solution: "Solution", options: ViewOptions, page: Page | None = None) -> Figure:
    """Of the field in `options`, by the model's own `page` unless another is given."""
    model, page = solution.model, page or solution.model.display.figure
    shown = set(MAP_ELEMENTS) - set(page.omitted)
    options = replace(plan_options(model, options), contours=True, labels=True, window=None)
    picture = map_picture(solution, options)
    assert picture.map is not None
    paths = trace_paths(solution) if "paths" in shown else []
    zones = capture_zones(solution) if "capture" in shown else []
    view = replace(picture, chart=chart_of(model, options))
    marks = build_marks(replace(model, display=Display()), options, view, (), paths, zones)[0]

    size = paper_size(model, page)
    sheet = PaperSheet(size, page.dpi)
    drawing = MapDrawing(sheet, model, picture.map, shown)
    drawing.areas = list(map_parts.areas_of(model)) if "zones" in shown else []
    lines = map_parts.lines_of(solution, _at_slice(model, options, marks), paths)
    drawing.lines = [each for each in lines if each.lines and each.element in shown]
    drawing.points = [each for each in map_parts.points_of(model, marks) if each.element in shown]

    low, high = np.full(2, _MARGIN), np.subtract(size, _MARGIN)
    if "title" in shown:
        low[1] += _draw_title(sheet, picture, page, low, high[0] - low[0])
    cautions = [path.caution for path in paths] + [zone.caution for zone in zones]
    _lay_out(drawing, picture, page, list(filter(None, dict.fromkeys(cautions))), low, high)
    return sheet.figure


def _at_slice(model: Model, options: ViewOptions, marks: Marks) -> Marks:
    """In a block, the features are those that the slice meets."""
    for plane in options.slice_planes(shown_bounds(model).extent) if model.dimension == 3 else ():
        for collection, shapes in marks.features.items():
            cut = traces_on(shapes, plane)
            owners = cut[:, 0, 3].round().astype(int)
            marks.features[collection] = shapes._replace(
                segments=cut[..., :3], segment_owner=owners
            )
    return marks


def _draw_title(
    sheet: PaperSheet, picture: Picture, page: Page, corner: np.ndarray, width: float
) -> float:
    """Returns the height that it takes."""
    model, subject = picture.solution.model, _subject(picture)
    title = one_line(page.title or model.name)
    lines = sheet.wrapped(title or subject, _TITLE_TYPE, width, "bold")
    if len(lines) > _MOST_TITLE_LINES:
        lines = [*lines[: _MOST_TITLE_LINES - 1], f"{lines[_MOST_TITLE_LINES - 1][:-2]}…"]
    down = np.array([0, LEADING * _TITLE_TYPE])
    for row, line in enumerate(lines):
        sheet.text(corner + (row + 0.4) * down, line, _TITLE_TYPE, weight="bold")
    if title:
        sheet.text(corner + (len(lines) + 0.3) * down, subject, _SUBTITLE_TYPE)
    return (len(lines) + 0.8 * bool(title) + 0.3) * down[1]


def _subject(picture: Picture) -> str:
    """Such as "Head in layer 2 Aquitard"."""
    assert picture.map is not None
    model, options = picture.solution.model, picture.options
    subject = picture.map.title
    if picture.solution.error is None and options.field == "continuous":
        subject += ", smeared across the barriers"
    elif subject == "Head" and model.aquifer is not None:
        subject = "Water table" if model.aquifer.top is None else "Head and water table"
    if model.layers:
        layer = min(options.layer, len(model.layers) - 1)
        subject += f" in the middle of layer {model.layer_title(layer)}"
    elif model.dimension == 3:
        middle = (model.domain.bounds.low[2] + model.domain.bounds.high[2]) / 2
        subject += f" at z = {model.quantities.length.format(middle, 6)}"
    if (time := picture.solution.time) is not None:
        return f"{subject}, simulated at {format_time(model, time)}"
    return f"{subject}, simulated in steady state"


def _lay_out(
    drawing: MapDrawing,
    picture: Picture,
    page: Page,
    cautions: list[str],
    low: np.ndarray,
    high: np.ndarray,
) -> None:
    """The margin goes beside the map or below it, whichever leaves the map larger."""
    model, inset = drawing.model, _FOR_COORDINATES * ("coordinates" in drawing.shown)
    room, margin = high - low, partial(_margin, drawing, picture, page, cautions)
    # The blocks' heights do not depend on the frame, so any frame tells how much room they take.
    blocks = list(margin(MapFrame.fitted(model, low, high)))
    blocks += [MarginBlock(_FOR_REMARKS, lambda corner: None)] * bool(blocks)
    most = int((room[0] + GUTTER) // (COLUMN + GUTTER))
    trials = (map_legend.in_columns(blocks, height) for height in count(0, 4))
    height = max(map(map_legend.height_of, next(x for x in trials if len(x) <= most)), default=0.0)
    width = len(map_legend.in_columns(blocks, room[1])) * (COLUMN + GUTTER)
    beside, below = (
        MapFrame.fitted(model, low + np.array([inset, 0]), high - taken - np.array([0, inset]))
        for taken in ((width, 0), (0, height + GUTTER))
    )
    frame = beside if beside.scale >= below.scale else below
    drawing.draw(frame)
    if "coordinates" in drawing.shown:
        frame.draw_coordinates(drawing.sheet, model)
    corner = (high[0] - width + GUTTER, low[1]) if frame is beside else (low[0], high[1] - height)
    columns = map_legend.in_columns(list(margin(frame)), room[1] if frame is beside else height)
    map_legend.draw_columns(columns, np.array(corner))


def _margin(
    drawing: MapDrawing, picture: Picture, page: Page, cautions: list[str], frame: MapFrame
) -> Iterator[MarginBlock]:
    sheet, model, shown, solution = drawing.sheet, drawing.model, drawing.shown, picture.solution
    if "legend" in shown:
        if "colours" in shown:
            yield map_legend.colour_bar(sheet, drawing.field.scale, model.display.opacity)
        if "faults" in shown and (coloured := fault_colours(model, solution)):
            yield map_legend.colour_bar(sheet, coloured.scale, 1)
        for symbol, caption in drawing.legend():
            yield map_legend.legend_entry(sheet, symbol, caption)
    has_north = "north" in shown and (model.is_site or bool(model.crs))
    if has_north or "scale_bar" in shown:
        yield MarginBlock(
            50 if has_north else 32, partial(_orient, drawing, page, frame, has_north)
        )
    if "coordinates" in shown and (model.crs or model.is_site):
        yield map_legend.note(sheet, f"Coordinate system: {system_name(model)}.")
    if page.note.strip():
        yield map_legend.note(sheet, shorten(page.note, _LONGEST_NOTE, placeholder=" …"))
    if "notes" in shown:
        yield map_legend.note(sheet, accuracy_statement(solution))
        if kinds := [each.title for each in group_notices(solution.notices) if not each.is_note]:
            yield map_legend.note(sheet, f"Warnings: {'. '.join(kinds)}.", _WARNING)
        yield from (map_legend.note(sheet, text, _WARNING) for text in cautions)
        yield from (map_legend.note(sheet, text) for text in drawing.remarks)
    if drawing.failure:
        yield map_legend.note(sheet, drawing.failure, _WARNING)


def _orient(
    drawing: MapDrawing, page: Page, frame: MapFrame, has_north: bool, corner: np.ndarray
) -> None:
    sheet, model = drawing.sheet, drawing.model
    if has_north:
        draw_north(sheet, model, corner + np.array([COLUMN - 14, 6]))
    if "scale_bar" in drawing.shown:
        start = corner + np.array([0, 26 if has_north else 14])
        draw_scale_bar(sheet, model, frame.scale, start, COLUMN - 30 * has_north)
        if model.is_site and frame.ratio >= 1:
            sheet.text(start - [0, 6], f"Scale 1:{frame.ratio:,.7g} at {page.paper}", 6.5)
