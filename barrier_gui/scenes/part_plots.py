"""The plots of a kind of part: a barrier, a river, an uplift line, or all the observations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.model import ModelError, PartRef
from barrier_gui.scenes.curves import jump_plot
from barrier_gui.scenes.plots import Plot
from barrier_gui.scenes.residuals import Residuals
from barrier_gui.scenes.river_plots import river_plots
from barrier_gui.scenes.uplift_views import uplift_plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution


def chosen_position(solution: Solution, selection: Sequence[PartRef], collection: str) -> int:
    """That of the selected part. Otherwise the river that exchanges most, or the first part."""
    count = len(getattr(solution.model, collection))
    chosen = [r.position for r in selection if r.collection == collection and r.position < count]
    flows = [term.entering + term.leaving for term in solution.budget.of(collection)]
    return chosen[0] if chosen else int(np.argmax(flows or [0]))


def part_plots(solution: Solution, selection: Sequence[PartRef], collection: str) -> list[Plot]:
    """The model must have such parts, and be 2D unless they are "observations"."""
    if collection == "observations":
        residuals = Residuals.of(solution, solution.model)
        if (plot := residuals.plot()) is None:
            raise ModelError("observations", "none has both a measured and a computed value")
        return [plot]
    if collection == "barriers":
        return [jump_plot(solution, selection)]
    position = chosen_position(solution, selection, collection)
    if collection == "rivers":
        return river_plots(solution, position)
    return [uplift_plot(solution, position)]
