"""On a platform without wheels of triangle or tetgen."""

import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

from barrier_gui.darcy import solve
from barrier_gui.meshing import meshers
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, ModelError, Polygon, Zone

ROOT = Path(__file__).parents[2]
SIDES = Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)
SQUARE = Model(Box((0, 0), (1, 1)), boundaries=SIDES, mesh=MeshSettings(0.1))
CUBE = Model(Box((0, 0, 0), (1, 1, 1)), boundaries=SIDES, mesh=MeshSettings(0.3))
TRIANGLE = Polygon(((0.2, 0.1), (0.8, 0.3), (0.4, 0.9)))


@pytest.fixture
def without(monkeypatch):
    def remove(*names):
        for name in names:
            monkeypatch.setitem(sys.modules, name, None)
        meshers._can_import.cache_clear()

    yield remove
    meshers._can_import.cache_clear()


def mesh_notices(solution):
    return [notice.text for notice in solution.notices if notice.kind == "mesh"]


@pytest.mark.parametrize("tolerance", [None, 0.01])
@pytest.mark.parametrize(
    ("model", "names"),
    [(SQUARE, ["triangle"]), (CUBE, ["triangle"]), (CUBE, ["tetgen"])],
    ids=["2D", "3D without triangle", "3D without tetgen"],
)
def test_a_box_is_solved_and_the_lack_is_named(without, model, names, tolerance):
    without(*names)
    solution = solve(replace(model, tolerance=tolerance))
    assert solution.outflow == pytest.approx([-1, 1])
    (text,) = mesh_notices(solution)
    assert f"lacks the mesher {names[0]}," in text


def test_nothing_is_said_of_a_mesher_that_is_not_needed(without):
    without("tetgen")
    assert not mesh_notices(solve(SQUARE))
    without("triangle")
    assert not mesh_notices(solve(replace(SQUARE, mesh=MeshSettings(0.1, "structured"))))


def test_an_outline_along_the_axes_gives_the_same_answer(without):
    outline = (0, 0), (1, 0), (1, 0.63), (0.71, 0.63), (0.71, 1), (0, 1)
    hole = (0.13, 0.52), (0.27, 0.52), (0.27, 0.81), (0.13, 0.81)
    model = replace(
        SQUARE,
        domain=Polygon(outline, (hole,)),
        zones=(Zone(TRIANGLE, 5),),
        barriers=(Feature(((0.5, 0), (0.6, 0.7)), 0.01, 0.001),),
        tolerance=0.01,
    )
    expected = solve(model).outflow
    without("triangle")
    solution = solve(model)
    assert solution.error.reached and solution.outflow == pytest.approx(expected, rel=0.02)
    quick = solve(replace(model, tolerance=None))
    assert np.sum(quick.mesh.measures) == pytest.approx(model.domain.measure)


def test_a_slanted_outline_is_refused(without):
    without("triangle")
    with pytest.raises(ModelError, match=r"needs the mesher triangle.*slanted"):
        solve(replace(SQUARE, domain=TRIANGLE))


@pytest.mark.parametrize(
    ("system", "machine", "version", "expected"),
    [
        ("win32", "AMD64", "3.13", {"triangle", "tetgen"}),
        ("win32", "ARM64", "3.13", set()),
        ("linux", "x86_64", "3.11", {"triangle", "tetgen"}),
        ("linux", "aarch64", "3.12", {"tetgen"}),
        ("darwin", "arm64", "3.13", {"triangle", "tetgen"}),
        ("darwin", "x86_64", "3.12", {"triangle", "tetgen"}),
        ("darwin", "x86_64", "3.13", {"tetgen"}),
    ],
)
def test_meshers_are_required_where_they_have_wheels(system, machine, version, expected):
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": version}

    def applying(lines):
        parsed = [Requirement(line) for line in lines if not line.startswith("#")]
        return [each for each in parsed if not each.marker or each.marker.evaluate(platform)]

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = applying(project["dependencies"])
    assert {each.name for each in required} & {"triangle", "tetgen"} == expected
    for pin in applying((ROOT / "constraints.txt").read_text().splitlines()):
        (pinned,) = pin.specifier
        assert all(pinned.version in each.specifier for each in required if each.name == pin.name)
