"""What the user is told, beyond the hard geometry."""

import pytest
from problems import barrier, fracture, notices_of, unit_model, wall

from barrier_gui import ModelError, solve
from barrier_gui.analysis.norms import manufactured_model
from barrier_gui.darcy.notices.answer import imbalance
from barrier_gui.darcy.results.budget import BudgetTerm, WaterBudget
from barrier_gui.model import Boundary, Box, Probe, Source, Well, Zone

AWAY = Box((5, 5), (6, 6))


@pytest.mark.parametrize(
    ("parts", "kind", "place"),
    [
        ({"wells": [Well((2, 2), 1)]}, "ignored", (2, 2)),
        ({"zones": [Zone(AWAY, 2)]}, "ignored", (5.5, 5.5)),
        ({"sources": [Source(1, AWAY)]}, "ignored", (5.5, 5.5)),
        ({"fractures": [fracture((2, 2), (4, 2))]}, "ignored", (3, 2)),
        ({"probes": [Probe([(-1, 0.5), (1, 0.5)])]}, "clipped", (-1, 0.5)),
        ({"barriers": [wall(2, high=0.4)]}, "free-tip", (0.5, 0.4)),
        ({"barriers": [wall(2)], "wells": [Well((0.5, 0.3), 1)]}, "well-on-barrier", (0.5, 0.3)),
        (
            {"barriers": [wall(2, 0.505), wall(2, 0.515)], "wells": [Well((0.51, 0.3), 1)]},
            "well-in-strip",
            (0.51, 0.3),
        ),
        (
            {"barriers": [barrier((0, 0.505), (0.5, 1)), barrier((0, 0.515), (0.3, 1))]},
            "unheld",
            (0, 0.51),
        ),
        (
            {"boundaries": [Boundary(side="left", pressure=1), Boundary(side="top", pressure=0)]},
            "pressure-step",
            (0, 1),
        ),
        (
            {"boundaries": [Boundary(side="left", pressure=1), Boundary(box=AWAY, inflow=1)]},
            "ignored",
            (5.5, 5.5),
        ),
    ],
)
def test_notice_names_its_place(parts, kind, place):
    (notice,) = notices_of(solve(unit_model(kind="structured", **parts)), kind)
    assert notice.place == pytest.approx(place, abs=1e-6)


def test_long_fracture_warns_where_it_runs_beside_a_barrier_but_not_where_it_crosses_one():
    conduit = [fracture((0, 0.505), (1, 0.505))]
    beside = barrier((0.4, 0.51), (0.48, 0.51))
    solution = solve(unit_model(kind="structured", fractures=conduit, barriers=[beside]))
    (notice,) = notices_of(solution, "dropped-fracture")
    assert 0.4 < notice.place[0] < 0.48
    assert solve(unit_model(fractures=conduit, barriers=[wall(2)])).warnings == []


def test_a_flood_of_alike_notices_is_counted():
    outside = [wall(2, x=2 + i) for i in range(80)]
    warnings = solve(unit_model(size=0.2, barriers=outside)).warnings
    assert len(warnings) == 51
    assert "29 more" in warnings[-1]


def test_flows_that_do_not_balance_are_reported():
    def budget(leaving):
        return WaterBudget(("boundaries",), (BudgetTerm("boundaries", 0, 1.0, leaving),))

    assert imbalance(budget(1 - 1e-9)) == []
    assert "0.01 of the total" in imbalance(budget(0.99))[0].text


def test_settings_that_cannot_be_followed_are_reported():
    assert "exceeds the domain" in solve(unit_model(size=5)).warnings[0]
    edited = manufactured_model("a", 5).with_added("barriers", wall(2, 0.25))
    assert "no longer solves" in notices_of(solve(edited), "manufactured")[0].text


def test_hopeless_refinement_is_refused():
    model = unit_model(3, 0.05, "structured", refine=12, barriers=[wall(3, low=0.3, high=0.6)])
    with pytest.raises(ModelError, match=r"mesh\.refine"):
        solve(model)
