"""The benchmarks of scripts/validate.py, but for those on the finest meshes."""

import numpy as np
import pytest
from validation import paper, tolerance

from barrier_gui import load, solve
from barrier_gui.analysis.profiles import exact_profile
from barrier_gui.files.benchmarks import reference_profiles

CHECKS = paper.CHECKS | tolerance.CHECKS
QUICK = [
    title for title in CHECKS if "manufactured" not in title and title not in tolerance.SLOW_CHECKS
]


@pytest.mark.parametrize("title", QUICK)
def test_benchmark_reaches_its_limits(title):
    options = {"finer": False} if title == "cube, published" else {}
    try:
        figures = list(CHECKS[title](**options))
    except FileNotFoundError as absent:
        pytest.skip(str(absent))
    assert figures
    assert [figure for figure in figures if not figure.holds] == []


def test_diagonal_of_the_cube_has_its_three_jumps_at_the_triple_junctions():
    model = load("cube")
    profile = exact_profile(solve(model), model.probes[0].points)
    distance, pressure = reference_profiles(model)[0]
    jumps = profile.distance[1:][np.diff(profile.distance) == 0]
    for junction in 3**0.5 * np.array([0.5, 0.625, 0.75]):
        assert np.abs(jumps - junction).min() < 1e-6
        # Corners of a junction that hold no node make the drop in a few steps, within half a cell.
        window = junction + np.array([-0.5, 0.5]) * model.mesh_size
        drop = np.diff(np.interp(window, profile.distance, profile.recovered))
        assert drop == pytest.approx(np.diff(np.interp(window, distance, pressure)), rel=0.1)
