"""What the parts of a site do to the flow as they are added and dragged."""

from dataclasses import replace

import numpy as np
import pytest

from barrier_gui.darcy.solver import Solver
from barrier_gui.gui.parts.table import new_part
from barrier_gui.gui.window.templates import new_model
from barrier_gui.model import Aquifer, Box, Leakage, MeshSettings, River, Well

METRE, DAY = 9806.65, 86400  # of head, in Pa; in s
SITE = replace(new_model("head"), probes=(), tolerance=None, mesh=MeshSettings(size=70))


@pytest.mark.parametrize("setting", ["square", "pressure", "one river", "thin aquifer"])
def test_new_parts_have_a_visible_and_moderate_effect(setting):
    river = River(((0, 10), (1000, 10)), 47 * METRE, 10, METRE * DAY)
    model = {
        "one river": replace(SITE, boundaries=(), rivers=(river,)),
        "thin aquifer": replace(SITE, aquifer=Aquifer(43)),
    }.get(setting) or new_model(setting)
    size = np.array(model.domain.high)
    model = replace(model, mesh=MeshSettings(size=size[0] / 12), tolerance=None)
    low, middle, high = (tuple(size * share) for share in ((0.4, 0.4), (0.5, 0.55), (0.6, 0.7)))
    drop = {"square": 1, "pressure": 10e5, "one river": METRE, "thin aquifer": 5 * METRE}[setting]
    points = np.linspace(low, middle, 5)
    before = Solver().solve(model)
    places = {"rivers": (low, high), "leakage": None, "wells": middle, "sources": None}
    for collection, place in places.items():
        after = Solver().solve(model.with_added(collection, new_part(model, collection, place)))
        change = (
            np.abs(after.sample(points).recovered - before.sample(points).recovered).max() / drop
        )
        assert 0.03 < change < 2, collection


def test_the_field_follows_each_dragged_part(hand, workbench, solved):
    parts = {
        "rivers": (
            River(((200, 100), (200, 700)), (46 * METRE, 45 * METRE), 10, METRE * DAY),
            (200, 400),
        ),
        "leakage": (Leakage(52 * METRE, 50 * METRE * DAY, Box((400, 500), (600, 700))), (500, 500)),
        "wells": (Well((500, 200), pressure=42 * METRE, radius=0.1), (500, 200)),
    }
    solved(
        replace(SITE, aquifer=Aquifer(25), **{name: (part,) for name, (part, _) in parts.items()})
    )
    for _, grip in parts.values():
        before = workbench.solving.solution
        hand.press(grip)
        hand.move(end := np.add(grip, (150, 0)))
        during = solved()
        assert workbench.document.is_dragging and during.model == workbench.document.model
        assert abs(during.sample([end]).recovered - before.sample([end]).recovered) > 0.2 * METRE
        hand.release(end)
        solved()
