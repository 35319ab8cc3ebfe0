"""The flow budget as tables, in the shown units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.budget import Budget, flow_budget
from barrier_gui.analysis.verdict import answer_title, needs_title
from barrier_gui.model import Model, PartRef, Point

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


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
    model, budget = solution.model, flow_budget(solution)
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
    return BudgetTables(solution, balance, _barriers(model, budget), summary)


def _balance(model: Model, budget: Budget) -> Table:
    unit = model.quantities.flow
    parts = [
        PartRef(collection, position)
        for collection in ("boundaries", "wells", "sources")
        for position in range(len(getattr(model, collection)))
    ]
    gains = np.array([*budget.wells, *budget.sources])
    flows = np.column_stack(
        [
            [*budget.entering, *np.where(gains >= 0, gains + 0.0, np.nan)],
            [*budget.leaving, *np.where(gains < 0, -gains, np.nan)],
        ]
    )
    return Table(
        ["Part", unit.label("In"), unit.label("Out")],
        ["A boundary, a well or a source", "All that enters there", "All that leaves there"],
        [*(_name(model, ref) for ref in parts), "Total"],
        np.vstack([flows, np.nansum(flows, axis=0)]) / unit.factor,
        parts,
        [],
    )


def _barriers(model: Model, budget: Budget) -> Table:
    flow, pressure = model.quantities.flow, model.quantities.pressure
    parts = [PartRef("barriers", position) for position in range(len(model.barriers))]
    values = np.abs(
        np.reshape([(b.gross, b.net, b.largest_jump) for b in budget.barriers], (-1, 3))
    )
    return Table(
        ["Barrier", flow.label("Across"), flow.label("Net"), pressure.label("Max. jump")],
        [
            "Click a barrier to see where its jump is largest",
            "All the flow across it, in both directions",
            "The flow one way less the flow the other way",
            "The largest jump across it",
        ],
        [_name(model, ref) for ref in parts],
        values / [flow.factor, flow.factor, pressure.factor],
        parts,
        [barrier.place for barrier in budget.barriers],
    )


def _name(model: Model, ref: PartRef) -> str:
    part, label = model.part(ref), " ".join(model.label(ref).split())
    side = part.side if ref.collection == "boundaries" and not part.name else None
    return label[0].upper() + label[1:] + f" ({side})" * bool(side)
