"""The flow budget as tables, in the shown units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.barrier_flows import BarrierFlow, barrier_flows
from barrier_gui.analysis.verdict import answer_title, needs_title
from barrier_gui.model import Model, PartRef, Point

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution
    from barrier_gui.darcy.results.budget import WaterBudget


class Table(NamedTuple):
    """Each row has a name and values, where NaN is blank. The first rows stand for `parts`."""

    headings: list[str]
    meanings: list[str]
    names: list[str]
    values: np.ndarray
    parts: list[PartRef]
    places: list[Point | None]


class BudgetTables(NamedTuple):
    solution: Solution
    balance: Table
    barriers: Table
    summary: str

    def sum_over(self, selection: Sequence[PartRef]) -> str:
        """A sentence on the selected barriers, since a mapped fault often comes in pieces."""
        count = len(self.barriers.parts)
        rows = [r.position for r in selection if r.collection == "barriers" and r.position < count]
        if len(rows) < 2:
            return ""
        unit = self.solution.model.quantities.flow
        total = unit.format(self.barriers.values[rows, 0].sum() * unit.factor)
        return f"Across the {len(rows):,} selected barriers: {total}."


def budget_tables(solution: Solution) -> BudgetTables:
    model, budget = solution.model, solution.budget
    flow = model.quantities.flow
    balance = _balance(model, budget)
    entering, leaving = balance.values[-1] * flow.factor
    summary = (
        f"In {flow.format(entering)}, out {flow.format(leaving)}. Imbalance "
        f"{flow.format(budget.imbalance, 2)}, or {budget.relative_imbalance:.2g} of the flow."
    )
    if model.dimension == 2 and model.quantities.length.symbol:
        summary += (
            f" Flows are for a thickness of {model.quantities.length.format(model.thickness)}."
        )
    if needs_title(solution):
        summary = f"{answer_title(solution)}. {summary}"
    return BudgetTables(solution, balance, _barriers(model, barrier_flows(solution)), summary)


def _balance(model: Model, budget: WaterBudget) -> Table:
    unit, parts = model.quantities.flow, [term.part for term in budget.terms]
    # A boundary shows both ways. Any other part shows only the way in which its water goes.
    flows = budget.flows
    is_one_way = np.array([term.collection != "boundaries" for term in budget.terms], dtype=bool)
    flows[is_one_way & (flows[:, 0] == 0) & (flows[:, 1] > 0), 0] = np.nan
    flows[is_one_way & (flows[:, 1] == 0), 1] = np.nan
    return Table(
        ["Part", unit.label("In"), unit.label("Out")],
        ["A part that gives or takes water", "All that enters there", "All that leaves there"],
        [*(model.title(ref) if ref else "Manufactured source" for ref in parts), "Total"],
        np.vstack([flows, np.nansum(flows, axis=0)]) / unit.factor,
        [ref for ref in parts if ref],
        [],
    )


def _barriers(model: Model, barriers: Sequence[BarrierFlow]) -> Table:
    flow, pressure = model.quantities.flow, model.quantities.pressure
    parts = model.refs("barriers")
    values = np.abs(np.reshape([(b.gross, b.net, b.largest_jump) for b in barriers], (-1, 3)))
    return Table(
        ["Barrier", flow.label("Across"), flow.label("Net"), pressure.label("Max. jump")],
        [
            "Click a barrier to see where its jump is largest",
            "All the flow across it, in both directions",
            "The flow one way less the flow the other way",
            "The largest jump across it",
        ],
        [model.title(ref) for ref in parts],
        values / [flow.factor, flow.factor, pressure.factor],
        parts,
        [barrier.place for barrier in barriers],
    )
