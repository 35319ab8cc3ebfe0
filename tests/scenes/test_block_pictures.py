"""Sections, exaggeration and the map of jumps, in blocks and layered sites."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui import solve
from barrier_gui.files.examples import load_example
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Probe
from barrier_gui.scenes.geometry.camera import OBLIQUE, Margins
from barrier_gui.scenes.options import ViewOptions, exaggeration_for
from barrier_gui.scenes.pictures.build import build_picture
from barrier_gui.scenes.pictures.marks import build_marks
from barrier_gui.scenes.report.files import write_figures

SIDES = Boundary("left", pressure=1), Boundary("right", pressure=0)


def block(**parts):
    return Model(Box((0, 0, 0), (1, 1, 1)), boundaries=SIDES, mesh=MeshSettings(0.12), **parts)


def test_a_section_unrolls_a_bent_probe():
    probe = Probe(((0.1, 0.1, 0.5), (0.4, 0.5, 0.5), (0.9, 0.5, 0.2)))
    picture = build_picture(
        solve(block(probes=[probe])), ViewOptions("recovered", inside="section")
    )
    points, triangles, values = picture.panes[0].sheet
    assert values == pytest.approx(np.interp(points[:, 0], [0, 0.5, 1], [0.9, 0.6, 0.1]), abs=1e-4)
    a, b, c = np.moveaxis(points[triangles], 1, 0)
    assert np.abs(np.cross(b - a, c - a)[:, 2]).sum() / 2 == pytest.approx(1, abs=1e-4)


def test_a_section_without_a_probe_asks_for_one():
    assert "probe" in build_picture(solve(block()), ViewOptions(inside="section")).note


def test_a_slice_shows_the_trace_of_a_fault():
    fault = Feature(((0.3, 0, 0), (0.3, 1, 0), (0.7, 1, 1), (0.7, 0, 1)), 1, 1)
    model, options = block(barriers=[fault]), ViewOptions(inside="slice")
    lines = build_marks(model, options, build_picture(solve(model), options))[0].lines["barriers"]
    trace = lines[np.all(np.abs(lines[..., 1] - 0.56) < 1e-4, axis=1)]
    assert np.linalg.norm(np.diff(trace, axis=1), axis=2).sum() == pytest.approx(np.hypot(0.4, 1))


def test_the_map_of_jumps_is_smoother_than_the_cells_own():
    """Flow along a free-standing plate scatters the cells' jumps."""
    plate = Feature(((0.2, 0.3, 0.1), (0.8, 0.6, 0.1), (0.8, 0.6, 0.9), (0.2, 0.3, 0.9)), 1, 1e-6)
    solution = solve(replace(block(barriers=[plate]), mesh=MeshSettings(0.06)))
    sheet = build_picture(solution, ViewOptions(inside="jumps")).jumps
    place = np.unique(sheet.points.round(6), axis=0, return_inverse=True)[1].ravel()

    def scatter(values):
        return np.std(values - (np.bincount(place, values) / np.bincount(place))[place])

    own, measures = np.abs(solution.jumps.jump), solution.jumps.measure
    assert scatter(sheet.values) < 0.1 * scatter(own.ravel())
    shown = measures @ sheet.values.reshape(-1, 3).mean(axis=1)
    assert shown == pytest.approx(measures @ own[:, 0], rel=1e-6)


def test_only_a_wafer_is_exaggerated_and_a_pixel_leads_back_to_its_point():
    extent = np.array([3000, 2000, 60.0])
    assert (exaggeration_for(extent), exaggeration_for(np.array([3, 2, 1.0]))) == (15, 1)
    view = OBLIQUE.fit(extent, 600, 400, Margins(10, 10, 10, 10), 15)
    assert view.unproject(*view.project(extent / 3)) == pytest.approx(extent / 3)


def test_a_layered_site_has_figures_of_its_layers_and_its_section(tmp_path):
    example = load_example("layered-site")
    solution = solve(replace(example, tolerance=None, mesh=MeshSettings(300)))
    names = {path.name for path in write_figures(solution, tmp_path)}
    assert {"layer-1.png", "layer-3.png", "section-1.png", "contours.gpkg"} <= names
