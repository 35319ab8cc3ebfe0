"""The curves of the probe plots, in the shown units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.barrier_flows import jump_profile
from barrier_gui.analysis.profiles import Polyline, exact_profile
from barrier_gui.analysis.verdict import short_title
from barrier_gui.files.benchmarks import reference_profiles
from barrier_gui.model import Model, PartRef, Points
from barrier_gui.model.exactness import has_exact_solution
from barrier_gui.model.manufactured import CASES
from barrier_gui.scenes.options import FIELDS
from barrier_gui.scenes.pictures.fields import jump_unit
from barrier_gui.scenes.plots import Comparison, Curve, Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_EXACT_SAMPLES = 2000


def probe_plots(
    solution: Solution,
    model: Model,
    positions: Sequence[int],
    comparisons: Sequence[Comparison] = (),
) -> list[Plot]:
    """Plots along these probes of `model`, which may be newer than the model that was solved."""
    solved = solution.model
    references = reference_profiles(replace(solved, probes=model.probes))
    length, pressure = model.quantities.length, model.quantities.pressure
    has_exact = has_exact_solution(solved)
    labels = {name: FIELDS[name] for name in ("continuous", "recovered")}
    if solution.error is not None:
        labels = {"recovered": short_title(solution)}
    plots = []
    for position in positions:
        line = model.probes[position].points
        profile = exact_profile(solution, np.array(line))
        curves = [
            Curve(label, name, profile.distance, getattr(profile, name))
            for name, label in labels.items()
        ]
        if position in references:
            curves.append(Curve("Reference", "reference", *references[position]))
        if has_exact:
            curves.append(Curve("Exact", "reference", *_exact_curve(solved, line)))
        for number, (label, other) in enumerate(comparisons):
            if other.model.dimension == model.dimension:
                theirs = exact_profile(other, np.array(line))
                curves.append(Curve(label, f"other {number}", theirs.distance, theirs.recovered))
        crossings = [
            (c.distance, c.collection, solved.label(PartRef(c.collection, c.position)))
            for c in profile.crossings
        ]
        title = model.label(PartRef("probes", position))
        shown = [curve._replace(y=curve.y / pressure.factor) for curve in curves]
        plots.append(Plot(title, length._replace(name="Distance"), pressure, shown, crossings))
    return plots


def jump_plot(solution: Solution, selection: Sequence[PartRef]) -> Plot:
    """The size of the jump along a 2D barrier: the selected one, or else the one most crossed."""
    jumps, count = solution.jumps, len(solution.model.barriers)
    chosen = [r.position for r in selection if r.collection == "barriers" and r.position < count]
    flows = np.bincount(jumps.barrier, np.abs(jumps.flow), count)
    position = chosen[0] if chosen else int(flows.argmax())
    model, unit = solution.model, jump_unit(solution)
    distance, jump = jump_profile(solution, position)
    curve = Curve(unit.name, "recovered", distance, np.abs(jump) / unit.factor)
    along = model.quantities.length._replace(name="Distance")
    return Plot(model.label(PartRef("barriers", position)), along, unit, [curve], [], True)


def _exact_curve(model: Model, line: Points) -> tuple[np.ndarray, np.ndarray]:
    polyline = Polyline(line)
    distance = np.linspace(0, polyline.length, _EXACT_SAMPLES)
    points = polyline.at(distance)
    pressure = CASES[str(model.manufactured)].pressure(points)
    return distance, np.where(model.domain.contains(points, 1e-9), pressure, np.nan)
