"""Pictures of a 2D solution, flat or with the pressure as height."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.contours import is_still
from barrier_gui.analysis.dry_ground import split_wetness
from barrier_gui.scenes.colours import ColourScale
from barrier_gui.scenes.geometry.arrows import arrow_segments
from barrier_gui.scenes.geometry.raster import Coverage, rasterise
from barrier_gui.scenes.options import ViewOptions
from barrier_gui.scenes.pictures.dry_cover import DRY_PIXEL, dry_triangles, hatching, wet_contours
from barrier_gui.scenes.pictures.fields import Field, chosen_fields, contour_levels_of
from barrier_gui.scenes.pictures.relief import cliff_walls, lift, relief_of
from barrier_gui.scenes.shapes import (
    EMPTY_SHEET,
    NO_TRIANGLES,
    Image,
    Pane,
    Picture,
    Relief,
    Sheet,
    distinct_edges,
    in_space,
)

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# As many as software OpenGL can draw in two panes without stalling the window.
MOST_TRIANGLES = 60_000
_IMAGE_SAMPLES = 640_000
_CONTOUR_STEPS = 300
_ARROWS = 330


class _Grid(NamedTuple):
    """The split field, located at the centres of a grid of pixels over a rectangle."""

    low: np.ndarray
    high: np.ndarray
    coverage: Coverage

    @classmethod
    def over(cls, solution: Solution, window: np.ndarray, samples: int) -> _Grid:
        size = window[1] - window[0]
        counts = np.clip(np.round(size * np.sqrt(samples / size.prod())), 2, 4096).astype(int)
        pixels = in_space((solution.split.points - window[0]) * (counts / size))
        return cls(window[0], window[1], rasterise(pixels, solution.split.simplices, *counts))

    def values(self, solution: Solution, field: Field) -> np.ndarray:
        if field.is_per_simplex:
            return self.coverage.look_up(field.values)
        return self.coverage.interpolate(solution.split.simplices, field.values)

    def image(self, solution: Solution, field: Field, scale: ColourScale, wet: np.ndarray) -> Image:
        pixels = scale.paint(self.values(solution, field))
        if scale.has_dry_ground:
            pixels[self.values(solution, Field("", wet)) < 0] = DRY_PIXEL
        return Image(self.low, self.high, pixels)


def plan_picture(solution: Solution, options: ViewOptions, most_triangles: float) -> Picture:
    """A field of more than `most_triangles` is sampled, except in a window that holds fewer."""
    split = solution.split
    fields, scale = chosen_fields(solution, options)
    relief = relief_of(solution) if options.height else None
    domain = np.array([(0, 0), solution.model.domain.bounds.extent])
    window = domain if relief or options.window is None else np.array(options.window)
    exact: np.ndarray | None = np.arange(len(split.simplices))
    grids, notes = [], []
    if len(split.simplices) > most_triangles:
        samples = int(most_triangles) // 2 if relief else _IMAGE_SAMPLES
        grids, exact = [_Grid.over(solution, domain, samples)], None
        if not np.array_equal(window, domain):
            exact = _simplices_in(solution, window)
            if len(exact) > most_triangles:
                grids, exact = [*grids, _Grid.over(solution, window, samples)], None
        if relief:
            rows, columns = grids[0].coverage.triangle.shape
            notes.append(f"The heights are drawn from {columns} × {rows} samples.")
        if exact is None and options.edges:
            notes.append("Zoom in on the flat view to see the mesh edges.")

    levels = contour_levels_of(solution, fields[-1], scale)
    arrows = flow_arrows(solution, window) if options.arrows and not is_still(solution) else None
    panes = []
    for field in fields:
        pressure, wet = getattr(split, field.pressure), split_wetness(solution, field.pressure)
        points = in_space(split.points, relief.heights(pressure) if relief else 0.0)
        sheet, dry, images, lines = EMPTY_SHEET, NO_TRIANGLES, [], {}
        if exact is not None:
            sheet = _exact_sheet(points, split.simplices, field, exact)
            if scale.has_dry_ground:
                dry = dry_triangles(points, split.simplices[exact], wet)
            if relief and field.pressure == "recovered":
                sheet = sheet.joined(cliff_walls(solution, relief, field))
            if options.edges:
                lines["edges"] = _mesh_edges(solution, points, exact, relief is not None)
        elif relief:
            sheet = _sampled_sheet(solution, grids[0], field, relief)
            sampled = grids[0].values(solution, Field("", wet)).ravel()
            dry = dry_triangles(sheet.points, sheet.triangles, sampled)
        if not relief:
            images = [grid.image(solution, field, scale, wet) for grid in grids]
        if options.contours:
            values = field.values if field.has_own_contours else pressure
            contours = wet_contours(points, split.simplices, values, levels, wet)[0]
            lines["contours"] = _thinned(contours, window, exact is None) if grids else contours
        if len(dry):
            lines["hatching"] = hatching(dry, domain[1])
        if arrows is not None:
            lines["arrows"] = lift(solution, relief, field.pressure, arrows) if relief else arrows
        panes.append(Pane(field.title, field.pressure, sheet, tuple(images), lines, dry))
    return Picture(solution, options, tuple(panes), scale, relief, note=" ".join(notes))


def _exact_sheet(
    points: np.ndarray, simplices: np.ndarray, field: Field, shown: np.ndarray
) -> Sheet:
    if field.is_per_simplex:
        return Sheet.loose(points[simplices[shown]], np.repeat(field.values[shown], 3))
    if len(shown) == len(simplices):
        return Sheet(points, simplices, field.values)
    used, triangles = np.unique(simplices[shown], return_inverse=True)
    return Sheet(points[used], triangles.reshape(-1, 3), field.values[used])


def _sampled_sheet(solution: Solution, grid: _Grid, field: Field, relief: Relief) -> Sheet:
    pressure = grid.values(solution, Field("", getattr(solution.split, field.pressure)))
    rows, columns = pressure.shape
    centres = (np.indices((rows, columns))[::-1].reshape(2, -1).T + 0.5) / (columns, rows)
    first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1, 1)
    triangles = (first + np.array([[0, 1, columns], [1, columns + 1, columns]])).reshape(-1, 3)
    heights = relief.heights(pressure.ravel())
    return Sheet(
        in_space(grid.low + centres * (grid.high - grid.low), np.nan_to_num(heights)),
        triangles[np.isfinite(heights)[triangles].all(axis=1)],
        np.nan_to_num(grid.values(solution, field).ravel()),
    )


def _thinned(segments: np.ndarray, window: np.ndarray, is_coarse: bool) -> np.ndarray:
    """The segments in the window; if `is_coarse`, merged into steps about a pixel long."""
    plan = segments[..., :2]
    segments = segments[((plan >= window[0]) & (plan <= window[1])).all(axis=2).any(axis=1)]
    if not is_coarse:
        return segments
    boxes = np.floor(
        (segments[..., :2] - window[0]) * (_CONTOUR_STEPS / np.ptp(window, axis=0).max())
    )
    codes = (boxes @ [1, 4 * _CONTOUR_STEPS]).ravel()
    _, first, box = np.unique(codes, return_index=True, return_inverse=True)
    # All the ends in one box become the first of them, which lies on the true contour.
    pairs = first[box].reshape(-1, 2)
    return segments.reshape(-1, 3)[distinct_edges(pairs[pairs[:, 0] != pairs[:, 1]])]


def _simplices_in(solution: Solution, window: np.ndarray) -> np.ndarray:
    """All but those that lie wholly beyond one side of the window."""
    points = solution.split.points
    beyond = np.packbits(np.hstack([points < window[0], points > window[1]]), axis=1)[:, 0]
    a, b, c = solution.split.simplices.T
    return np.flatnonzero(beyond[a] & beyond[b] & beyond[c] == 0)


def _mesh_edges(
    solution: Solution, points: np.ndarray, shown: np.ndarray, is_raised: bool
) -> np.ndarray:
    split, mesh = solution.split, solution.mesh
    if not is_raised:
        return points[distinct_edges(mesh.cells[split.cell[shown]])]
    # On a cliff a mesh edge breaks in two, so it is drawn as the pieces' edges that lie along it.
    edges = split.simplices[:, [[0, 1], [1, 2], [2, 0]]]
    middles = split.points[edges].mean(axis=2) - mesh.points[mesh.cells[split.cell, :1]]
    weights = middles @ mesh.gradients[split.cell].transpose(0, 2, 1) + [1, 0, 0]
    return points[distinct_edges(edges[weights.min(axis=2) < 1e-6])]


def flow_arrows(solution: Solution, window: np.ndarray) -> np.ndarray:
    """Segments, evenly spread over the local rectangle."""
    size = window[1] - window[0]
    spacing = min(np.sqrt(size.prod() / _ARROWS), size.min() / 3)
    counts = np.minimum(np.round(size / spacing), _ARROWS).astype(int)
    points = window[0] + (np.indices(counts).reshape(2, -1).T + 0.5) * size / counts
    velocity = solution.sample(points + solution.mesh.origin).velocity
    inside = np.isfinite(velocity[:, 0])
    inside[inside] = ~solution.is_dry(points[inside] + solution.mesh.origin)
    up = np.broadcast_to([0.0, 0.0, 1.0], (inside.sum(), 3))
    return arrow_segments(in_space(points[inside]), in_space(velocity[inside]), up, spacing)
