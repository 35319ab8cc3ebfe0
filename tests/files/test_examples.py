import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from barrier_gui.analysis.profiles import exact_profile
from barrier_gui.darcy import solve
from barrier_gui.files.benchmarks import reference_profiles
from barrier_gui.files.examples import EXAMPLES, load_example
from barrier_gui.files.model_file import read_model, write_model
from barrier_gui.model import Aquifer, Boundary, MeshSettings, Probe, Raster, Units, Well
from barrier_gui.model.exactness import has_exact_solution


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_says_what_to_look_for(name):
    model = load_example(name)
    assert model.description and model.probes and model.barriers
    assert has_exact_solution(model) == name.startswith("convergence")


def test_the_synthetic_network_is_what_its_script_makes():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "make_synthetic.py"))
    model = load_example("synthetic")
    assert model == script["synthetic_model"]()
    assert "ynthetic" in model.name and len(model.barriers) == 63


def test_a_reference_holds_whatever_the_mesh_names_units_and_order():
    model = load_example("regular")
    distance, pressure = reference_profiles(model)[0]
    barriers = [replace(part, points=part.points[::-1], name="F") for part in model.barriers[::-1]]
    probes = (Probe(((0, 0), (1, 1))), Probe(model.probes[0].points[::-1]))
    changes = {"mesh": MeshSettings(0.5), "method": "enriched", "units": Units("head")}
    profiles = reference_profiles(replace(model, barriers=barriers, probes=probes, **changes))
    assert list(profiles) == [1]
    np.testing.assert_allclose(profiles[1], [distance, pressure[::-1]], atol=1e-6)


def test_a_reference_goes_when_the_physics_changes():
    model = load_example("regular")
    first, *others = model.barriers
    for change in (
        {"barriers": (replace(first, aperture=2e-4), *others)},
        {"barriers": (replace(first, points=((0, 0.501), (1, 0.5))), *others)},
        {"boundaries": (model.boundaries[0], Boundary("left", pressure=1))},
        {"wells": (Well((0.2, 0.2), 1),)},
        {"viscosity": 2},
        {"permeability": ((1, 0), (0, 2))},
    ):
        assert reference_profiles(replace(model, **change)) == {}, change
    assert reference_profiles(load_example("synthetic")) == {}


def test_example_5_is_known_by_its_traces(shared_file, command, tmp_path):
    traces, out = shared_file("benchmarks/realistic_traces.csv"), tmp_path / "model.json"
    properties = ("--aperture", "1e-2", "--permeability", "1e-18")
    command("import", traces, "--as", "barriers", *properties, "--into", "realistic", "--out", out)
    published = read_model(shared_file("benchmarks/cases/realistic.json"))
    assert read_model(out).barriers == published.barriers
    assert (
        list(reference_profiles(read_model(out))) == list(reference_profiles(published)) == [0, 1]
    )


@pytest.mark.parametrize("method", ["condensed", "enriched"])
def test_the_sheet_pile_passes_half_of_k_times_the_head(method):
    model = load_example("sheet-pile")
    refined = replace(model, method=method, mesh=replace(model.mesh, refine=4))
    cubic_metres_a_day = np.array(solve(refined).outflow) * 86400
    assert cubic_metres_a_day == pytest.approx([-5 * 3 / 2, 5 * 3 / 2], rel=0.02)


def test_the_well_matches_its_image():
    x, y = np.mgrid[-600:601:50, -600:601:50].reshape(2, -1) + 7.0
    to_well, to_image = np.hypot(x + 100, y), np.hypot(x - 100, y)
    exact = 1000 / (2 * np.pi * 10 * 20) * np.log(1000**2 / (to_well * to_image))
    pressure = solve(load_example("well-beside-fault")).sample(np.column_stack([x, y])).recovered
    drawdown = 50 - pressure / 9806.65
    is_away = (x < 0) & (to_well > 75)
    assert drawdown[is_away] == pytest.approx(exact[is_away], rel=0.02)
    # Within a cut cell both sides share one gradient, so look from the next cell on.
    assert np.abs(drawdown[x > 50]).max() < 1e-4


@pytest.mark.parametrize("name", ["valley", "dewatered-pit"])
def test_a_site_example_reaches_its_tolerance_and_shows_what_recovery_does(name):
    model = load_example(name)
    quick, accurate = solve(replace(model, tolerance=None)), solve(model)
    assert model.tolerance == 0.01 and accurate.error.reached
    assert {notice.kind for notice in quick.notices + accurate.notices} <= {"dry"}
    assert np.abs(quick.budget.flows - accurate.budget.flows).max() < (
        0.01 * accurate.budget.total_flow
    )
    profile = exact_profile(quick, model.probes[0].points)
    assert np.abs(profile.continuous - profile.recovered).max() > 0.2 * np.ptp(profile.recovered)


def test_a_saved_example_takes_its_raster_along_and_overwrites_no_other(tmp_path):
    model = load_example("valley")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "valley-base.asc").write_text("the user's own")
    for _ in range(2):
        write_model(model, tmp_path / "site" / "copy.json")
    moved = (tmp_path / "site").rename(tmp_path / "moved")
    assert {x.name for x in moved.iterdir()} == {
        "copy.json",
        "valley-base.asc",
        "valley-base-2.asc",
    }
    assert (moved / "valley-base.asc").read_text() == "the user's own"
    copy = Path(read_model(moved / "copy.json").aquifer.base.raster)
    assert copy.parent == moved
    assert copy.read_bytes() == Path(model.aquifer.base.raster).read_bytes()


def test_a_raster_that_the_user_keeps_below_the_model_stays_there(tmp_path):
    model = load_example("valley")
    (tmp_path / "maps").mkdir()
    own = Aquifer(Raster(shutil.copy(model.aquifer.base.raster, str(tmp_path / "maps"))))
    write_model(replace(model, aquifer=own), tmp_path / "copy.json")
    assert read_model(tmp_path / "copy.json").aquifer == own
