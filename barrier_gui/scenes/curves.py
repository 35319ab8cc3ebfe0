"""The curves of the probe plots, in the shown units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from barrier_gui.analysis.barrier_flows import jump_profile
from barrier_gui.analysis.dry_ground import drawdown_in_wet_ground, wetness, with_zero_crossings
from barrier_gui.analysis.profiles import Polyline, Profile, exact_profile
from barrier_gui.analysis.verdict import short_title
from barrier_gui.files.benchmarks import reference_profiles
from barrier_gui.model import Model, PartRef, Points, Unit
from barrier_gui.model.exactness import has_exact_solution
from barrier_gui.model.manufactured import CASES
from barrier_gui.scenes.options import DERIVED_FIELDS, FIELDS, offered_fields
from barrier_gui.scenes.pictures.fields import PRESSURES, derived_unit, jump_unit
from barrier_gui.scenes.plots import Comparison, Curve, Plot

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_EXACT_SAMPLES = 2000


def probe_plots(
    solution: Solution,
    model: Model,
    positions: Sequence[int],
    comparisons: Sequence[Comparison] = (),
    field: str = "",
) -> list[Plot]:
    """Plots along these probes of `model`, which may be newer than the model that was solved.

    They show the pressure, unless `field` is one of `DERIVED_FIELDS`.
    """
    solved, is_derived = solution.model, field in DERIVED_FIELDS
    references = {} if is_derived else reference_profiles(replace(solved, probes=model.probes))
    unit = derived_unit(model, field) if is_derived else model.quantities.pressure
    has_exact = not is_derived and has_exact_solution(solved)
    labels = {name: FIELDS[name] for name in PRESSURES}
    if solution.error is not None:
        labels = {"recovered": short_title(solution)}
    plots = []
    for position in positions:
        line = model.probes[position].points
        profile = exact_profile(solution, np.array(line))
        curves = [
            Curve(label, name, *wet_curve(solution, line, profile, name, field))
            for name, label in labels.items()
        ]
        if position in references:
            curves.append(Curve("Reference", "reference", *references[position]))
        if has_exact:
            curves.append(Curve("Exact", "reference", *_exact_curve(solved, line)))
        for number, (label, other) in enumerate(comparisons):
            has_field = not is_derived or field in offered_fields(other.model)
            if other.model.dimension == model.dimension and has_field:
                theirs = exact_profile(other, np.array(line))
                values = wet_curve(other, line, theirs, "recovered", field)
                curves.append(Curve(label, f"other {number}", *values))
        if not is_derived:
            curves += aquifer_curves(solution, profile)
        title = model.label(PartRef("probes", position))
        plots.append(plot_along(solved, title, unit, curves, profile))
    return plots


def plot_along(model: Model, title: str, unit: Unit, curves: list[Curve], profile: Profile) -> Plot:
    """Of curves of stored values along the profile's line."""
    crossings = [
        (c.distance, c.collection, model.label(PartRef(c.collection, c.position)))
        for c in profile.crossings
    ]
    shown = [curve._replace(y=curve.y / unit.factor) for curve in curves]
    return Plot(title, model.quantities.length._replace(name="Distance"), unit, shown, crossings)


def wet_curve(
    solution: Solution, line: Points, profile: Profile, pressure: str, field: str = ""
) -> tuple[np.ndarray, np.ndarray]:
    """Distances, and a pressure or a field derived from it, which is NaN in dry ground."""
    distance, values = profile.distance, getattr(profile, pressure)
    wet = wetness(solution, profile.points, values)
    if field == "thickness":
        values = solution.thickness_under(profile.points, values)
    if field == "drawdown":
        # The two profiles have the same breaks, but may differ in which of those are jumps.
        lowered = exact_profile(drawdown_in_wet_ground(solution), np.array(line))
        first = np.searchsorted(distance, lowered.distance)
        last = np.searchsorted(distance, lowered.distance, "right") - 1
        wet = wet[np.where(np.diff(lowered.distance, prepend=-1) == 0, last, first)]
        distance, values = lowered.distance, getattr(lowered, pressure)
    rows, is_dry = with_zero_crossings(np.column_stack([distance, values]), wet)
    return rows[:, 0], np.where(is_dry, np.nan, rows[:, 1])


def aquifer_curves(solution: Solution, profile: Profile) -> list[Curve]:
    """The base, and the top if there is one, as pressures. None without a water table."""
    if (aquifer := solution.fields.aquifer) is None:
        return []
    base, depth, *_ = aquifer.at(profile.points)
    base = np.where(np.isnan(profile.recovered), np.nan, base)
    levels = {"base": base, "top": base + depth}
    return [
        Curve(role.capitalize(), role, profile.distance, level)
        for role, level in levels.items()
        if np.isfinite(level).any()
    ]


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
