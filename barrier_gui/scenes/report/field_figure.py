"""The fields as a figure, laid out like the viewport but drawn without OpenGL."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox, TransformedBbox

from barrier_gui.analysis.paths.capture_zones import capture_zones
from barrier_gui.analysis.ragged import spread
from barrier_gui.model.editing.automatic_probe import is_automatic
from barrier_gui.scenes.axes import axis_labels, label_area, margins_for
from barrier_gui.scenes.charts import chart_of
from barrier_gui.scenes.colours import (
    FEATURE_OPACITY,
    LINE_ORDER,
    STYLES,
    ColourScale,
    colour_table,
)
from barrier_gui.scenes.geometry.camera import (
    Camera,
    Projection,
    home_camera,
    is_better_stacked,
)
from barrier_gui.scenes.geometry.labels import place_labels
from barrier_gui.scenes.geometry.raster import rasterise
from barrier_gui.scenes.options import DERIVED_FIELDS, ViewOptions
from barrier_gui.scenes.pictures.build import build_picture
from barrier_gui.scenes.pictures.mark_types import Dot, Marks
from barrier_gui.scenes.pictures.marks import build_marks, exaggeration_of, model_extent
from barrier_gui.scenes.report.map_key import KEY_LINES, draw_key, has_key
from barrier_gui.scenes.report.plot_figure import lettering
from barrier_gui.scenes.shapes import Pane, Picture, Sheet

if TYPE_CHECKING:
    from barrier_gui.analysis.paths.tracing import FlowPath
    from barrier_gui.darcy import Solution

# The figure is laid out for the width of a page, whatever its size in pixels.
_INCHES = 7.0
_POINTS = 8.0
_LINE = 1.25 * _POINTS / 72  # inches
_LINE_POINTS_PER_PIXEL = 0.5
_BAR_LINES = 3.2
_BATCH = 10_000  # segments in one path; Agg refuses very long ones
_INK = "#1d242c"


def natural_height(solution: Solution, options: ViewOptions, width: int) -> int:
    """The height in pixels that the fields fill at this width."""
    chart, line = chart_of(solution.model, options), _LINE * width / _INCHES
    extent = chart.extent if chart else model_extent(solution.model)
    shows_jumps = extent[2] > 0 and options.inside == "jumps"
    is_paired = options.field == "both" or (options.field in DERIVED_FIELDS and not solution.error)
    count = 2 if is_paired and not shows_jumps else 1
    if extent[2] or options.height:
        return round(width * (0.52 if count == 2 else 0.72))
    left, top, right, bottom = margins_for(True, line)
    columns = 1 if is_better_stacked(extent, width, width / 2) else count
    field = min((width / columns - left - right) * extent[1] / extent[0], 0.8 * width)
    return round(
        count / columns * (field + top + bottom)
        + (_BAR_LINES + KEY_LINES * has_key(solution.model)) * line
    )


def field_figure(
    solution: Solution,
    options: ViewOptions,
    size: tuple[int, int],
    camera: Camera | None = None,
    paths: Sequence[FlowPath] = (),
) -> Figure:
    """`size` is in pixels. Every triangle is drawn, however many there are."""
    picture = build_picture(solution, options, most_triangles=np.inf)
    extent = model_extent(solution.model, picture)
    camera = camera or home_camera(extent, picture.relief)
    (width, height), count = size, len(picture.panes)
    dpi = min(width, 3 * height) / _INCHES
    figure = Figure(((width + 0.01) / dpi, (height + 0.01) / dpi), dpi, facecolor="white")
    line = _LINE * dpi
    key = KEY_LINES * line * has_key(solution.model)
    room = height - round(_BAR_LINES * line + key)
    is_stacked = is_better_stacked(extent, width, room)
    across, down = (width, room // count) if is_stacked else (width // count, room)
    margins, exaggeration = (
        margins_for(camera.is_flat, line),
        exaggeration_of(solution.model, picture),
    )
    view = camera.fit(extent, across, down, margins, exaggeration)
    model = solution.model
    asked = [each for each in model.probes if picture.chart or not is_automatic(model, each)]
    marks = build_marks(
        replace(model, probes=tuple(asked)), options, picture, (), paths, capture_zones(solution)
    )
    for number, (pane, its_marks) in enumerate(zip(picture.panes, marks, strict=True)):
        left, top = (0, number * down) if is_stacked else (number * across, 0)
        axes = figure.add_axes(
            (left / width, 1 - (top + down) / height, across / width, down / height)
        )
        _draw_pane(axes, picture, pane, its_marks, view)
        _draw_frame(axes, picture, pane.title, view, line)
        _draw_labels(axes, its_marks.dots, view, label_area(extent, view, line))
    for number, scale in enumerate(picture.scales):
        share = 1 / len(picture.scales)
        place = (
            (number + (0.34 if scale.has_dry_ground else 0.42)) * share,
            (key + 1.7 * line) / height,
            0.42 * share,
            0.8 * line / height,
        )
        _draw_bar(figure.add_axes(place), scale)
    if key:
        draw_key(figure, marks[0], 0.85 * _POINTS)
    return figure


def _draw_pane(axes: Axes, picture: Picture, pane: Pane, marks: Marks, view: Projection) -> None:
    shape = int(view.height), int(view.width)
    image, depth = np.ones((*shape, 3), np.float32), np.full(shape, -np.inf)
    # Where two layers lie in one plane, the earlier one wins by a pixel of depth.
    for sheet, scale in ((pane.sheet, picture.scale), (picture.jumps, picture.jump_scale)):
        if scale is not None and len(sheet.triangles):
            nearness, values, light = _render(sheet, view)
            front = nearness > depth + 1
            image[front] = scale.paint(values[front])[:, :3] / 255 * light[front, None]
            depth[front] = nearness[front]
    if len(pane.dry):
        nearness = _render(Sheet.loose(pane.dry, pane.dry[..., 0]), view)[0]
        image[nearness > depth - 1] = to_rgb(STYLES["dry"].colour)
    for style, corners in marks.faces.items():
        if len(corners):
            nearness = _render(Sheet.loose(corners, corners[..., 0]), view)[0]
            front = np.isfinite(nearness) & np.isinf(depth)
            image[front] += FEATURE_OPACITY * (to_rgb(STYLES[style].colour) - image[front])
    axes.imshow(image.clip(0, 1), extent=(0, shape[1], shape[0], 0), interpolation="nearest")
    axes.set_autoscale_on(False)
    axes.set_axis_off()
    lines = {**pane.lines, **marks.lines}
    for style in (style for style in LINE_ORDER if style in lines):
        seen = view.project(lines[style])
        _draw_segments(axes, seen if view.axes[2, 2] == 1 else _unhidden(seen, depth), style)
    for style, segments in marks.lines_on_top.items():
        if style == "paths":
            _draw_segments(axes, view.project(segments), "halo")
        _draw_segments(axes, view.project(segments), style)
    for dot in marks.dots:
        column, row, _ = view.project(dot.point)
        rim, size = ("white", 5.0) if STYLES[dot.style].is_marker else (_INK, 2.6)
        look = STYLES[dot.style]
        axes.plot(column, row, look.shape, mfc=look.colour, mec=rim, mew=0.5, ms=size)


def _draw_labels(axes: Axes, dots: list[Dot], view: Projection, area: np.ndarray) -> None:
    dots, size = [dot for dot in dots if dot.label or dot.part], 0.75 * _POINTS
    point = axes.figure.dpi / 72  # in pixels
    texts = ["\n".join(dot.lines) for dot in dots]
    letters = [(max(map(len, dot.lines), default=0), len(dot.lines)) for dot in dots]
    sizes = np.reshape(letters, (-1, 2)) * (0.66 * size, 1.35 * size)
    seen = view.project(np.reshape([dot.point for dot in dots], (-1, 3)))[:, :2]
    box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    placed = place_labels(seen, point * sizes, 2.5 * point, area)
    for row, (across, down) in placed.items():
        axes.text(
            across,
            down,
            texts[row],
            size=size,
            ha="center",
            va="center",
            bbox=box,
            parse_math=False,
        )


def _render(sheet: Sheet, view: Projection) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By pixel: the sheet's nearness, its value, and how brightly it is lit."""
    seen = view.project(sheet.points)
    coverage = rasterise(seen, sheet.triangles, int(view.width), int(view.height))
    light = np.ones(coverage.triangle.shape)
    if view.axes[2, 2] != 1:
        a, b, c = np.moveaxis(seen[sheet.triangles], 1, 0)
        normals = np.cross(b - a, c - a)
        facing = np.abs(normals @ [-0.28, -0.55, 0.79]) / (np.linalg.norm(normals, axis=1) + 1e-30)
        light = coverage.look_up(0.72 + 0.33 * facing)
    nearness = coverage.interpolate(sheet.triangles, seen[:, 2])
    return nearness, coverage.interpolate(sheet.triangles, sheet.values), light


def _unhidden(seen: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """The parts of segments, in pixels, that no surface covers."""
    counts = np.clip(np.hypot(*(seen[:, 1, :2] - seen[:, 0, :2]).T) / 4, 1, 2000).astype(int)
    owner, piece = spread(counts)
    shares = (piece[:, None] + np.array([0, 1])) / counts[owner, None]
    pieces = seen[owner, :1] + shares[..., None] * (seen[owner, 1:] - seen[owner, :1])
    column, row, nearness = pieces.mean(axis=1).T
    # The farthest of the pixels around, since a line on a steep surface lies between their depths.
    behind = np.full(len(pieces), np.inf)
    for across, down in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        rows = np.clip(row + down, 0, depth.shape[0] - 1).astype(int)
        columns = np.clip(column + across, 0, depth.shape[1] - 1).astype(int)
        behind = np.minimum(behind, depth[rows, columns])
    return pieces[nearness > behind - 1.5]


def _draw_segments(axes: Axes, seen: np.ndarray, style: str) -> None:
    look = STYLES[style]
    width = _LINE_POINTS_PER_PIXEL * look.width
    for start in range(0, len(seen), _BATCH):
        ends = seen[start : start + _BATCH, :, :2]
        columns, rows = np.insert(ends, 2, np.nan, axis=1).reshape(-1, 2).T
        if look.casing:
            axes.plot(
                columns, rows, color=look.casing, lw=width + 0.8, snap=False, solid_capstyle="round"
            )
        axes.plot(
            columns,
            rows,
            color=look.colour,
            alpha=look.opacity,
            snap=False,
            linewidth=width,
            linestyle=(0, look.dashes) if look.dashes else "-",
            solid_capstyle="round",
        )


def _draw_frame(axes: Axes, picture: Picture, title: str, view: Projection, line: float) -> None:
    model = picture.solution.model
    extent = model_extent(model, picture)
    left, top, right, bottom = margins_for(extent[2] == 0, line)
    above = 0.0
    if extent[2] == 0:
        # A zoomed field stops short of the labels.
        corners = [(left - 1, top - 1), (view.width - right + 1, view.height - bottom + 1)]
        for artist in (*axes.images, *axes.lines):
            artist.set_clip_box(TransformedBbox(Bbox(corners), axes.transData))
        above = max(view.project(extent)[1] - top, 0)
    centred: dict[str, Any] = {"ha": "center", "va": "center", "color": _INK}
    for label in axis_labels(model, extent, picture, view, line):
        axes.text(*label[:3], rotation=90 * label.is_upright, size=_POINTS, **centred)
        if label.tick is not None:
            axes.plot(label.tick[::2], label.tick[1::2], color=_INK, linewidth=0.5)
    middle = (left + view.width - right) / 2
    text, is_math = lettering(title)
    axes.text(middle, above + line, text, size=1.2 * _POINTS, parse_math=is_math, **centred)


def _draw_bar(axes: Axes, scale: ColourScale) -> None:
    axes.imshow(colour_table(scale.colours)[None], aspect="auto", extent=(0, 1, 0, 1))
    shares, texts = zip(*scale.ticks(5), strict=True)
    axes.set_xticks(np.clip(shares, 0, 1), texts, size=_POINTS)
    axes.set_yticks([])
    axes.tick_params(length=2, width=0.5, pad=1.5)
    axes.spines[:].set_linewidth(0.5)
    axes.set_ylabel(
        scale.unit.label(), rotation=0, ha="right", va="center", size=_POINTS, labelpad=9
    )
    if scale.is_floored:
        axes.set_ylabel(f"{scale.unit.label()}, at most")
    if scale.is_capped:
        axes.text(1.02, 0.5, "and above", va="center", size=_POINTS)
    if scale.has_dry_ground:
        left = 1.28 if scale.is_capped else 1.08
        swatch = Rectangle((left, 0), 0.05, 1, hatch="/////", linewidth=0.5, clip_on=False)
        swatch.set(facecolor=STYLES["dry"].colour, edgecolor=STYLES["hatching"].colour)
        axes.add_artist(swatch)
        axes.text(left + 0.06, 0.5, "Dry", va="center", size=_POINTS)
