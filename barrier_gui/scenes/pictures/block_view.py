"""Pictures of a 3D solution: its surface, slices, a cut-away, and the jumps on the barriers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.contours import contour_segments, is_still
from barrier_gui.analysis.verdict import with_answer
from barrier_gui.layers import shown_bounds
from barrier_gui.scenes.charts import Chart, ProbeSection, chart_of
from barrier_gui.scenes.geometry.arrows import arrow_segments
from barrier_gui.scenes.geometry.sections import (
    clip_segments,
    clip_triangles,
    nudged,
    slice_tetrahedra,
    slice_triangles,
)
from barrier_gui.scenes.options import INSIDE_VIEWS, Plane, ViewOptions, exaggeration_for
from barrier_gui.scenes.pictures.chart_slices import chart_edges, chart_triangles, crossed_cells
from barrier_gui.scenes.pictures.fields import Field, chosen_fields, contour_levels_of
from barrier_gui.scenes.pictures.jump_map import jump_note, jump_sheet
from barrier_gui.scenes.shapes import (
    EMPTY_SHEET,
    NO_SEGMENTS,
    Pane,
    Picture,
    Sheet,
    distinct_edges,
)

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

# A corner's row holds x, y, z, both pressures, and then the colours of each field that is neither.
_COLUMN = {"continuous": 3, "recovered": 4}
_ARROWS_ACROSS = 13
_FACES = [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]


def block_picture(solution: Solution, options: ViewOptions) -> Picture:
    model, jumps, jump_scale = solution.model, EMPTY_SHEET, None
    chart = chart_of(model, options)
    if options.inside == "section" and chart is None:
        note = "A section follows a probe. Draw one that has a length in plan."
        return Picture(solution, options, (Pane("No section"),), None, note=note)
    if (options.jumps and chart is None) or options.inside == "jumps":
        jumps, jump_scale = jump_sheet(solution)
    if options.inside == "jumps":
        note = jump_note(solution) if len(jumps.triangles) else "No barrier separates any cell."
        alone = (Pane(with_answer(INSIDE_VIEWS["jumps"], solution)),)
        return Picture(solution, options, alone, None, None, jumps, jump_scale, note)

    extent = shown_bounds(model).extent
    planes = [nudged(plane, np.array(extent)) for plane in options.slice_planes(extent)]
    has_surface = chart is None and options.inside not in ("slice", "three slices")
    fields, scale = chosen_fields(solution, options)
    corners, simplex = _shown_triangles(solution, fields, planes, has_surface, chart)
    shared = {}
    if options.edges:
        shared["edges"] = (
            chart_edges(solution.mesh, chart)
            if chart
            else _mesh_edges(solution, planes, has_surface)
        )
    if options.arrows and len(simplex) and not is_still(solution):
        height = 1 if chart else options.exaggeration or exaggeration_for(np.array(extent))
        shared["arrows"] = _arrows(solution, corners[..., :3], simplex, chart, height)
    levels, points = (
        contour_levels_of(solution, fields[-1], scale),
        np.ascontiguousarray(corners[..., :3]),
    )
    panes = []
    for column, field in enumerate(fields, start=-len(fields)):
        pressure = corners[..., _COLUMN[field.pressure]]
        if field.is_per_simplex:
            values = np.repeat(field.values[simplex], 3)
        else:
            values = pressure if _is_pressure(solution, field) else corners[..., column]
        sheet, lines = Sheet.loose(points, values), dict(shared)
        if options.contours:
            contoured = values if field.has_own_contours else pressure
            lines["contours"] = contour_segments(*sheet[:2], contoured.ravel(), levels)[0]
        panes.append(Pane(field.title, field.pressure, sheet, (), lines))
    return Picture(solution, options, tuple(panes), scale, None, jumps, jump_scale, chart=chart)


def _shown_triangles(
    solution: Solution,
    fields: list[Field],
    planes: list[Plane],
    has_surface: bool,
    chart: Chart | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Their corners, and the simplex of the split field that each lies in."""
    split = solution.split
    columns = [split.points, split.continuous, split.recovered]
    columns += [f.values for f in fields if not f.is_per_simplex and not _is_pressure(solution, f)]

    def corners_of(numbers: np.ndarray) -> np.ndarray:
        return np.dstack([column.take(numbers, axis=0) for column in columns])

    if chart is not None:
        return chart_triangles(
            solution.mesh, chart, split.cell, lambda rows: corners_of(split.simplices[rows])
        )
    parts = []
    for plane in planes:
        crossed = np.flatnonzero(crossed_cells(solution.mesh, plane).take(split.cell))
        triangles, owner = slice_tetrahedra(corners_of(split.simplices[crossed]), plane)
        parts.append((triangles, crossed[owner]))
    if has_surface:
        triangles, simplex = corners_of(split.surface), split.surface_simplex
        for plane in planes:
            triangles, owner = clip_triangles(triangles, plane)
            simplex = simplex[owner]
        parts.append((triangles, simplex))
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _is_pressure(solution: Solution, field: Field) -> bool:
    return field.values is getattr(solution.split, field.pressure)


def _mesh_edges(solution: Solution, planes: list[Plane], has_surface: bool) -> np.ndarray:
    mesh, edges = solution.mesh, NO_SEGMENTS
    if has_surface:
        edges = mesh.points[distinct_edges(mesh.boundary_facets)]
    for plane in planes:
        crossed = mesh.cells[crossed_cells(mesh, plane)]
        faces = mesh.points[crossed[:, _FACES].reshape(-1, 3)]
        kept = clip_segments(edges, plane) if has_surface else edges
        edges = np.concatenate([kept, slice_triangles(faces, plane)])
    return edges


def _arrows(
    solution: Solution,
    corners: np.ndarray,
    simplex: np.ndarray,
    chart: Chart | None,
    exaggeration: float,
) -> np.ndarray:
    """One arrow in each box of a coarse grid, on the triangle nearest to the box's centre."""
    stretch = np.array([1, 1, exaggeration])
    corners = corners * stretch
    spacing = (chart.extent.max() if chart else solution.model.span) / _ARROWS_ACROSS
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    usable = np.flatnonzero(areas > 1e-6 * areas.max(initial=0.0))
    centres = corners[usable].mean(axis=1)
    boxes = np.clip(np.floor(centres / spacing), 0, _ARROWS_ACROSS - 1)
    order = np.argsort(np.linalg.norm(centres / spacing - boxes - 0.5, axis=1))
    codes = boxes[order] @ _ARROWS_ACROSS ** np.arange(3)
    picked = order[np.unique(codes, return_index=True)[1]]
    chosen = usable[picked]
    velocity = solution.split.velocity[simplex[chosen]] * stretch
    if isinstance(chart, ProbeSection):
        velocity = chart.directions(centres[picked, 0], velocity)
    normals = normals[chosen] / areas[chosen, None]
    return arrow_segments(centres[picked], velocity, normals, spacing) / stretch
