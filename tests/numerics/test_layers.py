"""Layered sites: their meshes, their parts, and the tolerance on flat cells."""

from dataclasses import replace

import numpy as np
import pytest
from problems import notices_of
from rasters import write_geotiff
from scipy.special import k0
from sites import (
    DAY,
    HEAD,
    days,
    fault,
    heads,
    inflows,
    island,
    observed,
    observed_heads,
    permeability,
    site,
)

from barrier_gui import ModelError, solve
from barrier_gui.darcy import Solver
from barrier_gui.model import (
    Boundary,
    Box,
    Extent,
    Feature,
    Layer,
    Leakage,
    Polygon,
    Raster,
    River,
    Source,
    Well,
    Zone,
)

WAYS = {"condensed": {}, "enriched": {"method": "enriched"}, "accurate": {"tolerance": 0.01}}
ways = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
ENDS = [Boundary(side="left", pressure=70 * HEAD), Boundary(side="right", pressure=65 * HEAD)]
ACROSS = ((403, 0), (403, 400))


def rock(horizontal, vertical=None):
    return np.diag([permeability(k) for k in (horizontal, horizontal, vertical or horizontal)])


def layered(*layers, top=60, size=50, **parts):
    """Each layer is its bottom, and its conductivity along and across it."""
    made = [
        Layer(bottom, rock(*k), top=None if i else top) for i, (bottom, *k) in enumerate(layers)
    ]
    return site(layers=made, thickness=1, size=size, **parts)


def raster(folder, function):
    name = folder / str(len(list(folder.iterdir())))
    return Raster(write_geotiff(name, function, (-20, -20, 1020, 420), 10))


def trace(resistance, points=ACROSS, **extent):
    return replace(fault(*points, resistance=resistance), extent=Extent(**extent))


def of_layer(solution, position, term):
    return np.multiply(solution.layer_budgets[position][term], DAY)


@ways
@pytest.mark.parametrize("middle", [1e-5, 1e4])
def test_flow_along_and_across_three_layers_is_exact(way, middle):
    layers, size = ((40, 10, 1), (38, middle), (0, 3, 0.3)), 100
    wide = {"domain": Box((0, 0), (3000, 2000)), "size": size} | way
    solution = solve(layered(*layers, boundaries=ENDS, **wide))
    along = np.array([200, 2 * middle, 114]) * 2000 * 5 / 3000
    assert inflows(solution, "boundaries") == pytest.approx([along.sum(), -along.sum()], rel=1e-6)
    for position, flow in enumerate(along):
        assert of_layer(solution, position, "boundaries") == pytest.approx(
            [flow, flow], rel=1e-4, abs=1e-6 * along.sum()
        )
    lids = [Boundary(side="top", pressure=70 * HEAD), Boundary(side="bottom", pressure=65 * HEAD)]
    solution, across = (
        solve(layered(*layers, boundaries=lids, **wide)),
        3e7 / (20 + 2 / middle + 38 / 0.3),
    )
    assert inflows(solution, "boundaries") == pytest.approx([across, -across], rel=1e-6)
    assert of_layer(solution, 1, "above") == pytest.approx([across, 0], abs=1e-6 * across)
    assert of_layer(solution, 1, "below") == pytest.approx([0, across], abs=1e-6 * across)


@pytest.mark.parametrize("vertical", [10, 1])
def test_wall_through_half_of_an_anisotropic_layer(vertical):
    """A sheet pile, with the water's two levels on top of the layer."""
    wall = Feature(
        [(200, -1, 21), (200, 41, 21), (200, 41, 10), (200, -1, 10)], 1, permeability(1e-9)
    )
    pools = [
        Boundary(box=Box((x, 0, 20), (x + 200, 40, 20)), pressure=h * HEAD)
        for x, h in ((0, 25), (200, 21))
    ]
    model = layered(
        (0, 10, vertical), top=20, size=None, domain=Box((0, 0), (400, 40)), barriers=[wall]
    )
    solution = solve(replace(model, boundaries=pools, tolerance=0.03))
    assert solution.error.reached
    assert solution.outflow[1] * DAY == pytest.approx(40 * (10 * vertical) ** 0.5 * 4 / 2, rel=0.03)


@ways
@pytest.mark.parametrize("uneven", [False, True])
def test_fault_in_one_layer_stops_that_layer_only(way, uneven, tmp_path):
    waves = [
        raster(tmp_path, lambda x, y, z=z: z + np.sin(y * np.pi / 50)) if uneven else z
        for z in (40, 38)
    ]
    layers = (waves[0], 10), (waves[1], 1e-6), (0, 3)
    solution = solve(layered(*layers, boundaries=ENDS, barriers=[trace(900, layers=(1, 1))], **way))
    flows = [of_layer(solution, position, "boundaries")[0] for position in (0, 2)]
    assert flows == pytest.approx([400 * 20 * 5 / (100 + 900), 400 * 38 * 3 * 5 / 1000], rel=0.01)
    assert not notices_of(solution, "clipped")


@ways
def test_dipping_fault_that_ends_on_the_outline_seals_at_every_depth(way):
    seal = trace(1e9, ((300, 0), (450, 400)), dip=45)
    solution = solve(layered((0, 10), boundaries=ENDS, barriers=[seal], **way))
    assert solution.outflow[1] * DAY < 1e-3
    # It dips to the right, and so at half depth lies 32 m further east.
    assert heads(solution, [(400, 200, 30), (415, 200, 30), (385, 200, 59)]) == pytest.approx(
        [70, 65, 65], abs=0.01
    )


def test_outline_with_a_hole_and_a_layer_that_pinches_out(tmp_path):
    outline = Polygon(
        [(0, 0), (1000, 0), (1000, 400), (0, 300)], [[(200, 100), (300, 100), (250, 200)]]
    )
    lens = raster(tmp_path, lambda x, y: 40 - (x - 500).clip(min=0) / 50)
    model = layered((40, 10), (lens, 10), (0, 10), domain=outline)
    mesh = Solver().mesh(model)
    assert mesh.measures.sum() == pytest.approx(60 * outline.measure, rel=1e-12)
    assert mesh.centres[mesh.prisms.cell_layer == 1, 0].min() > 420
    # No face is left open inside, or the linear field would not come back.
    rings = [(*ring, ring[0]) for ring in outline.rings]
    sloping = [
        Boundary(line=ring, pressure=[(70 - x / 100) * HEAD for x, _ in ring]) for ring in rings
    ]
    solution = solve(replace(model, boundaries=sloping))
    np.testing.assert_allclose(
        solution.nodal_pressure / HEAD, 70 - solution.mesh.points[:, 0] / 100, atol=1e-6
    )


def test_window_in_an_aquitard_that_lies_between_the_nodes(tmp_path):
    """A round hole of radius a in a thin sheet passes 2·K·a·Δh, if the aquifers are thick."""
    top = raster(tmp_path, lambda x, y: 200.5 - (np.hypot(x - 503, y - 197) < 30))
    lids = [Boundary(side="top", pressure=401 * HEAD), Boundary(side="bottom", pressure=400 * HEAD)]
    model = layered((top, 1), (199.5, 1e-7), (0, 1), top=400, boundaries=lids, size=200)
    assert "misses the thickness of layer 2" in " ".join(solve(model).warnings)
    solution = solve(replace(model, tolerance=0.3))
    # The raster's window is a few metres smaller, and the lids are not infinitely far.
    assert solution.outflow[1] * DAY == pytest.approx(2 * 30, rel=0.3)


def test_layers_that_cross_are_refused_with_the_place(tmp_path):
    rising = raster(
        tmp_path, lambda x, y: 30 + 20 * np.exp(-((x - 700) ** 2 + (y - 100) ** 2) / 1e4)
    )
    with pytest.raises(
        ModelError, match=r"^layers\[1\].bottom: crosses .* at \((69|70)\d[.\d]*, (9|10)\d"
    ):
        solve(layered((40, 10), (rising, 1), (0, 10), boundaries=ENDS))
    with pytest.raises(ModelError, match=r"^layers\[1\].bottom: must not lie above"):
        layered((40, 10), (45, 1))


@ways
def test_zone_and_boundary_keep_to_their_layers(way):
    ends = [replace(entry, extent=Extent((3, 3))) for entry in ENDS]
    zone = Zone(Box((400, -9), (500, 409)), permeability(0.3), extent=Extent((3, 3)))
    solution = solve(layered((40, 10), (38, 1e-7), (0, 3), boundaries=ends, zones=[zone], **way))
    assert solution.outflow[1] * DAY == pytest.approx(
        400 * 38 * 5 / (900 / 3 + 100 / 0.3), rel=1e-3
    )
    assert of_layer(solution, 0, "boundaries") == pytest.approx([0, 0])


@ways
def test_screen_through_two_aquifers_shares_one_head(way):
    shore = [Boundary(box=Box((-2000, -2000), (2000, 2000)), pressure=70 * HEAD)]
    parts = {"boundaries": shore, "wells": [Well((0, 0), -1000 / DAY, radius=0.2)], "size": 100}
    model = layered((40, 10), (38, 1e-6), (0, 2), domain=island(1000, 60), **parts, **way)
    solution = solve(replace(model, observations=observed((0, 0, 10), (3, 4, 50), (3, 4, 10))))
    expected = 1000 / (2 * np.pi * 276) * np.log(1000 / np.array([0.2, 5, 5]))
    assert 70 - observed_heads(solution) == pytest.approx(expected, rel=0.01)
    assert solution.drawdown.wells[0].pressure / HEAD == pytest.approx(expected[0], rel=0.01)
    taken = [of_layer(solution, position, "wells")[1] for position in (0, 2)]
    assert taken == pytest.approx([1000 * 200 / 276, 1000 * 76 / 276], rel=0.005)


@ways
def test_well_under_a_leaky_layer_follows_de_glee(way):
    well = Well((0, 0), -500 / DAY, radius=0.2, extent=Extent((2, 2)))
    parts = {"wells": [well], "leakage": [Leakage(70 * HEAD, days(100))], "size": 80}
    model = layered(
        (40, 1e-4, 0.05), (20, 10, 1e3), domain=Box((-1500, -1500), (1500, 1500)), **parts, **way
    )
    solution = solve(replace(model, observations=observed((0, 0, 30), (60, 80, 30))))
    expected = 500 / (2 * np.pi * 200) * k0(np.array([0.2, 100]) / (200 * 500) ** 0.5)
    np.testing.assert_allclose(70 - observed_heads(solution), expected, atol=0.01 * expected[0])
    assert of_layer(solution, 1, "above") @ [1, -1] == pytest.approx(500, rel=1e-6)


@ways
def test_recharge_and_a_river_act_on_the_top(way):
    """With free vertical flow, it is the plan model."""
    parts = {
        "rivers": [River(ACROSS, 72 * HEAD, 5, days(20))],
        "sources": [Source(1e-3 / DAY, Box((610, 0), (1000, 400)))],
    }
    solution = solve(layered((40, 10, 1e5), boundaries=ENDS[:1], **parts, **way))
    recharge = 0.39
    expected = 400 * (2 - recharge * 403 / 200) / (403 / 200 + 4)
    assert inflows(solution, "sources") == pytest.approx([400 * recharge], rel=1e-6)
    assert inflows(solution, "rivers") == pytest.approx([expected], abs=0.01 * 400 * recharge)
    assert solution.budget.relative_imbalance < 1e-7


def test_parts_that_do_not_suit_a_layered_site_are_named():
    cases = {
        r"observations\[0\]: needs an elevation": {"observations": observed((1, 2))},
        r"barriers\[0\].extent.layers: reach layer 2, but there are 1": {
            "barriers": [trace(1, layers=(1, 2))]
        },
        r"zones\[0\]: must be drawn in plan": {"zones": [Zone(Box((0, 0, 0), (1, 1, 1)), 1)]},
    }
    for message, parts in cases.items():
        with pytest.raises(ModelError, match=f"^{message}"):
            layered((0, 1), **parts)
    with pytest.raises(ModelError, match=r"^barriers\[0\].extent: needs a model with layers"):
        site(barriers=[trace(1, dip=60)])
    deep = Well((500, 200), -1, extent=Extent(top=-5, bottom=-9))
    assert (
        "screen above or below the site"
        in solve(layered((0, 1), boundaries=ENDS, wells=[deep])).warnings[0]
    )
