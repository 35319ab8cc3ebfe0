"""Layered sites against timflow, with travel times, and as they are edited and imported into."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from problems import notices_of
from sites import DAY, HEAD, days, fault, heads, island, site
from test_layers import ENDS, layered

from barrier_gui import ModelError, solve
from barrier_gui.analysis.paths.tracing import trace_paths
from barrier_gui.files.examples import load_example
from barrier_gui.layers.from_plan import layered as extruded_to_layers
from barrier_gui.model import Boundary, Box, Extent, Leakage, Particle, Source, Well
from barrier_gui.model.editing.layering import with_layer_split, without_layer


def test_a_well_under_a_wall_agrees_with_timflow():
    """scripts/timflow_reference.py made the table. Its aquifers have no vertical resistance."""
    table = np.loadtxt(
        Path(__file__).with_name("two-aquifers-timflow.csv"), delimiter=",", skiprows=1
    )
    wall = replace(fault((40, -200), (40, 200), resistance=1e8), extent=Extent(layers=(1, 1)))
    model = layered(
        (15, 30, 300),
        (10, 1e-3, 5 / 25),
        (0, 5, 300),
        top=30,
        size=200,
        domain=island(2000, 48),
        barriers=[wall],
        wells=[Well((0, 0), -500 / DAY, radius=0.2, extent=Extent(layers=(3, 3)))],
        leakage=[Leakage(0, days(200))],
        tolerance=0.01,
    )
    solution = solve(model)
    found = np.column_stack([-heads(solution, np.insert(table[:, :2], 2, z, 1)) for z in (22, 5)])
    allowed = 0.02 * table[:, 2:4].max()
    assert np.abs(found - table[:, 2:4]).max() < allowed
    assert np.abs(table[:, 4:] - table[:, 2:4]).max() > 2 * allowed  # so the wall matters


def test_each_layer_has_its_own_travel_time():
    particles = [Particle((100, 210, 50)), Particle((100, 210, 10))]
    model = layered((30, 20), (0, 5), boundaries=ENDS, porosity=0.3, particles=particles)
    model = replace(model, layers=(replace(model.layers[0], porosity=0.1), model.layers[1]))
    times = [path.time / DAY for path in trace_paths(solve(model))]
    assert times == pytest.approx([900 * 0.1 / (20 * 0.005), 900 * 0.3 / (5 * 0.005)], rel=1e-3)


def test_recharge_travels_down_from_the_top():
    """Under even recharge N, water at a share s of the height is nH/N·ln(1/s) old (Vogel, 1967)."""
    back = Particle((600, 210, 30), direction="backward")
    model = layered(
        (0, 50), size=25, boundaries=ENDS[1:], sources=[Source(1e-3 / DAY)], particles=[back]
    )
    (path,) = trace_paths(solve(replace(model, porosity=0.25)))
    assert path.points[-1] == pytest.approx((300, 210, 60), abs=15)
    assert path.time / DAY == pytest.approx(0.25 * 60 / 1e-3 * np.log(2), rel=0.03)
    assert path.fate == "source"


def test_water_sinks_through_an_aquitard_in_its_own_time():
    above, below = Boundary("top", pressure=70 * HEAD), Boundary("bottom", pressure=65 * HEAD)
    layers = (35, 20, 2), (25, 1e-3), (0, 10, 1)
    model = layered(*layers, boundaries=[above, below], particles=[Particle((510, 210, 59))])
    (path,) = trace_paths(solve(replace(model, porosity=0.2)))
    flux = 5 / (25 / 2 + 10 / 1e-3 + 25 / 1)
    assert path.time / DAY == pytest.approx(0.2 * 59 / flux, rel=0.01)
    assert path.points[-1] == pytest.approx((510, 210, 0), abs=1)


@pytest.mark.parametrize("z", [3, 12, 21])
def test_a_screen_takes_water_at_every_depth(z):
    model = layered(
        (35, 20, 2),
        (25, 1e-6),
        (0, 10, 1),
        domain=island(1000, 48),
        boundaries=[Boundary(box=Box((-2e3, -2e3), (2e3, 2e3)), pressure=70 * HEAD)],
        wells=[Well((0, 0), -1000 / DAY, extent=Extent(layers=(3, 3)))],
        particles=[Particle((500, 300, z))],
        porosity=0.2,
    )
    (path,) = trace_paths(solve(model))
    assert path.fate == "well" and path.points[-1] == pytest.approx((0, 0, z), abs=3)
    assert path.time / DAY == pytest.approx(np.pi * 340_000 * 25 * 0.2 / 1000, rel=0.1)
    assert "10%" in path.caution


@pytest.mark.parametrize(("foot", "count"), [(35, 0), (1, 1)])
def test_the_gap_under_a_wall_is_measured_against_flat_cells(foot, count):
    wall = replace(fault((403, 0), (403, 400), resistance=1e4), extent=Extent(bottom=foot))
    solution = solve(layered((0, 10), boundaries=ENDS, barriers=[wall]))
    assert min(len(notices_of(solution, "narrow-gap")), 1) == count


def test_a_plan_keeps_its_heads_as_one_layer():
    plan = site(boundaries=ENDS, barriers=[fault((403, 0), (403, 400), resistance=100)])
    model, notes = extruded_to_layers(plan, 10, 30)
    # The rock resists 100 days too, so the fault takes half of the 5 m.
    found = heads(solve(replace(model, method="enriched")), [(200, 100, 12), (800, 300, 28)])
    assert found == pytest.approx([69.5, 65.5], abs=1e-4) and not notes


def test_every_part_of_the_valley_comes_along():
    valley = load_example("valley")
    model, notes = extruded_to_layers(valley, 60, 100)
    assert (model.rivers, model.wells, model.sources) == (
        valley.rivers,
        valley.wells,
        valley.sources,
    )
    assert any("confined" in note for note in notes)
    assert solve(replace(model, tolerance=None)).budget.relative_imbalance < 1e-6


def test_parts_stay_in_their_rock_when_layers_come_and_go():
    wells = [Well((500, 200), -1e-3, extent=Extent(layers=(n, n))) for n in (1, 2, 3)]
    model = layered(
        (40, 1), (20, 2), (0, 3), wells=wells, boundaries=[replace(ENDS[0], pressure=HEAD)]
    )
    split = with_layer_split(model, 1)
    assert [layer.bottom for layer in split.layers] == [40, 30, 20, 0]
    assert [well.extent.layers for well in split.wells] == [(1, 1), (2, 3), (4, 4)]
    assert without_layer(split, 1) == model
    with pytest.raises(ModelError, match="well 2 lies in that layer alone"):
        without_layer(model, 1)
