"""The flow budget as tables, in the shown units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.barrier_flows import BarrierFlow, barrier_flows
from barrier_gui.analysis.verdict import answer_title, needs_title
from barrier_gui.model import KINDS, Model, PartRef
from barrier_gui.model.times import format_time
from barrier_gui.scenes.tables import Table

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_ROUNDING = 1e-8  # of a part's flow in the other direction
_NEIGHBOURS = ("above", "below")
_TWO_WAY = ("boundaries", "rivers", "leakage", "storage")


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
    balance = _balance(solution)
    entering, leaving = balance.values[-1, :2] * flow.factor
    summary = (
        f"In {flow.format(entering)}, out {flow.format(leaving)}. Imbalance "
        f"{flow.format(budget.imbalance, 2)}, or {budget.relative_imbalance:.2g} of the flow."
    )
    if model.dimension == 2 and model.quantities.length.symbol and model.aquifer is None:
        summary += (
            f" Flows are for a thickness of {model.quantities.length.format(model.thickness)}."
        )
    if model.layers:
        summary += " Every layer is confined."
    if solution.time is not None:
        summary = f"At {format_time(model, solution.time)}: {summary}"
    if needs_title(solution):
        summary = f"{answer_title(solution)}. {summary}"
    return BudgetTables(solution, balance, _barriers(model, barrier_flows(solution)), summary)


def _balance(solution: Solution) -> Table:
    model, budget = solution.model, solution.budget
    unit, parts = model.quantities.flow, [term.part for term in budget.terms]
    # Any part that cannot pass water both ways shows only the way in which its water goes.
    flows = budget.flows
    flows[flows < _ROUNDING * flows[:, ::-1]] = 0
    is_one_way = np.array([term.collection not in _TWO_WAY for term in budget.terms], dtype=bool)
    flows[is_one_way & (flows[:, 0] == 0) & (flows[:, 1] > 0), 0] = np.nan
    flows[is_one_way & (flows[:, 1] == 0), 1] = np.nan
    flows = np.vstack([flows, np.nansum(flows, axis=0)]) / unit.factor
    columns = [
        (unit.label("In"), "All that enters the ground there", flows[:, 0]),
        (unit.label("Out"), "All that leaves the ground there", flows[:, 1]),
    ]
    if model.wells or model.rivers or model.leakage:
        net = np.append(np.nan_to_num(flows[:-1]) @ [1, -1], np.nan)
        columns.append((unit.label("Net"), "In less out. The total is the imbalance, below", net))
    rows = [parts.index(ref) for ref in model.refs("wells")]
    if any(well.pressure is not None for well in solution.wells):
        pressure, levels = model.quantities.pressure, np.full(len(flows), np.nan)
        levels[rows] = np.array([well.pressure for well in solution.wells], dtype=float)
        meaning = "The level inside a well. One without a radius has none"
        columns.append((pressure.label(), meaning, levels / pressure.factor))
    headings, meanings, values = zip(*columns, strict=True)
    return Table(
        ["Part", *headings],
        ["A part that gives or takes water", *meanings],
        [
            *(model.title(t.part) if t.part else t.unowned_name.capitalize() for t in budget.terms),
            "Total",
        ],
        np.column_stack(values),
        [ref for ref in parts if ref],
        [],
        {row: _shortfall(solution, i) for i, row in enumerate(rows) if solution.wells[i].is_dry},
        {3: 5},  # a level has more digits before its decimals
    )


def layer_table(solution: Solution) -> Table:
    """A row for each layer, with the net inflow from each kind of part that the model has."""
    model, unit = solution.model, solution.model.quantities.flow
    columns = {
        name: (KINDS[name].plural.capitalize(), "In less out")
        for name in ("boundaries", "wells", "sources", "rivers", "leakage")
        if getattr(model, name)
    }
    if solution.time is not None:
        columns["storage"] = "Storage", "What it releases, less what it takes up"
    columns |= {way: (f"From {way}", f"In less out, from the layer {way}") for way in _NEIGHBOURS}
    flows = np.array([[budget[name] for name in columns] for budget in solution.layer_budgets])
    values = np.column_stack([flows @ [1, -1], flows[..., 0].sum(axis=1)])
    values[np.abs(values) < _ROUNDING * values[:, -1].max()] = 0
    headings, meanings = zip(*columns.values(), ("Through", "All that enters it"), strict=True)
    return Table(
        [unit.label("Layer"), *headings],
        ["The tolerance bounds the whole site's flows, and not each layer's", *meanings],
        list(map(model.layer_title, range(len(values)))),
        values / unit.factor,
        [],
        [],
    )


def _shortfall(solution: Solution, position: int) -> str:
    model, flow = solution.model, solution.model.quantities.flow
    title, asked = model.title(PartRef("wells", position)), model.wells[position].rate
    gets = flow.format(max(-solution.wells[position].rate, 0), 3)
    if asked is None:
        return f"{title} cannot be held below the base, where it gets {gets}."
    return f"{title} gets only {gets} of the {flow.format(-asked, 3)} asked."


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
