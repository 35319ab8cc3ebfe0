"""The water's push on a dam or a floor, in a vertical section whose y is the elevation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from barrier_gui.analysis.exit_gradient import ExitGradient, exit_gradients
from barrier_gui.analysis.profiles import Polyline, exact_profile
from barrier_gui.model import Model, PartRef, Point, Unit, format_point
from barrier_gui.model.units import WATER_WEIGHT

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

__all__ = ["ExitGradient", "UpliftResult", "exit_gradients", "uplift_units", "uplifts"]

_ASIDE = 2e-5  # of the span: far enough from a line to tell its sides, even if traced loosely
_NEGLIGIBLE = 20  # times that distance: a shorter stretch is not worth a warning
_BASIS = {
    "head": "The water pressure is ρg(h − y), with y as the elevation.",
    "pressure": (
        "The model's pressure is used as it is. The model has no gravity, so add the water's "
        "weight if that pressure is only the excess over hydrostatic."
    ),
    "none": "The model's pressure is used as it is, with no weight of water added.",
}


@dataclass(frozen=True, eq=False)
class UpliftResult:
    """The push on one uplift line, in N, Pa and m if the model has units.

    `force` is upward and `thrust` along x, both per unit length of the structure; `total_force` is
    over the model's thickness. The upward force acts at `resultant`, if there is any such force.
    `mean` is the water pressure over the line's width, and `basis` says what that pressure is.

    The diagram has a row for each `distance` along the line, and two at a jump: its world `points`,
    the model's own `recovered` pressure, and the water's `pressure`. Those are NaN outside.
    """

    part: PartRef
    force: float
    total_force: float
    thrust: float
    resultant: Point | None
    mean: float
    distance: np.ndarray
    points: np.ndarray
    recovered: np.ndarray
    pressure: np.ndarray
    basis: str
    warnings: tuple[str, ...]


def uplifts(solution: Solution) -> list[UpliftResult]:
    """One for each of the model's uplift lines."""
    return [_uplift(solution, ref) for ref in solution.model.refs("uplifts")]


def uplift_units(model: Model) -> tuple[Unit, Unit, Unit]:
    """In which to show a water pressure, a force per unit length, and a total force."""
    names = {"Water pressure": "kPa", "Uplift": "kN/m", "Total uplift": "kN"}
    has_units = model.units.system != "none"
    pressure, force, total = (
        Unit(name, symbol, 1e3) if has_units else Unit(name) for name, symbol in names.items()
    )
    return pressure, force, total


def _uplift(solution: Solution, ref: PartRef) -> UpliftResult:
    model = solution.model
    line = Polyline(model.part(ref).points)
    # The structure is above the line, so the ground is on the right of one that is drawn along x.
    way = 1.0 if line.points[-1, 0] >= line.points[0, 0] else -1.0
    distance, recovered = _diagram(solution, line, way)
    points = line.at(distance)
    pressure = recovered - WATER_WEIGHT * points[:, 1] * (model.units.system == "head")

    is_wet = np.isfinite(pressure[:-1] + pressure[1:])
    first, second = pressure[:-1][is_wet], pressure[1:][is_wet]
    middle, (run, rise) = (first + second) / 2, way * np.diff(points, axis=0)[is_wet].T
    force, resultant = float(middle @ run), None
    if abs(force) > 1e-9 * np.abs(middle) @ np.hypot(run, rise):
        start = points[:-1, 0][is_wet] - points[0, 0]
        moment = run @ (middle * start + way * run * (first + 2 * second) / 6)
        x, order = points[0, 0] + moment / force, np.argsort(points[:, 0], kind="stable")
        resultant = float(x), float(np.interp(x, *points[order].T))
    weights = run if run.sum() > _ASIDE * model.span else np.hypot(run, rise)
    return UpliftResult(
        part=ref,
        force=force,
        total_force=force * model.thickness,
        thrust=float(-middle @ rise) + 0.0,
        resultant=resultant,
        mean=float(np.average(middle, weights=weights)) if weights.any() else np.nan,
        distance=distance,
        points=points,
        recovered=recovered,
        pressure=pressure,
        basis=_BASIS[model.units.system],
        warnings=_warnings(solution, ref, points, pressure),
    )


def _diagram(solution: Solution, line: Polyline, way: float) -> tuple[np.ndarray, np.ndarray]:
    """Distances and pressures just beside the line: on the ground's side, if that is inside."""
    aside, rows = _ASIDE * solution.model.span, []
    for start, end, near, far in line.legs(np.zeros(2)):
        along = (end - start) / (far - near)
        right = way * aside * along[::-1] * (1, -1)
        # A leg that ends on a sheet pile must not take the pressure behind it.
        inset = min(aside, (far - near) / 4)
        ends = np.array([start + inset * along, end - inset * along])
        sides = [exact_profile(solution, ends + side * right) for side in (1, -1)]
        inside = [np.trapezoid(np.isfinite(p.recovered), p.distance) for p in sides]
        profile = sides[int(inside[1] > 2 * inside[0])]
        distance = near + inset + profile.distance
        distance[[0, -1]] = near, far
        rows.append((distance, profile.recovered))
    distance, recovered = np.hstack(rows)
    return distance, recovered


def _warnings(
    solution: Solution, ref: PartRef, points: np.ndarray, pressure: np.ndarray
) -> tuple[str, ...]:
    model, title, found = solution.model, solution.model.title(ref), []
    aside, length = _ASIDE * model.span, model.quantities.length
    steps, middles = np.hypot(*np.diff(points, axis=0).T), (points[:-1] + points[1:]) / 2
    walls = shapely.MultiLineString(
        [(*ring, ring[0]) for ring in model.domain.rings] + [each.points for each in model.barriers]
    )
    means = (pressure[:-1] + pressure[1:]) / 2
    is_buried = np.isfinite(means) & ~shapely.dwithin(walls, shapely.points(middles), 2 * aside)
    suction = -1e-3 * np.nan_to_num(np.abs(pressure)).max()
    for is_so, cause, effect in (
        (np.isnan(means), "lies outside the domain", "That stretch is left out of the force."),
        (is_buried, "leaves the outline", "The pressure inside the ground is used there."),
        (
            (means < suction) & (model.units.system == "head"),
            "lies above the head",
            "Suction there lessens the force. Check that heads and y have the same datum.",
        ),
    ):
        if (total := steps[is_so].sum()) > min(_NEGLIGIBLE * aside, steps.sum() / 2):
            place = format_point(tuple(points[np.argmax(is_so & (steps > 0))].tolist()))
            found.append(f"{title} {cause} for {length.format(total, 3)}, from {place}. {effect}")
    if model.aquifer is not None:
        found.append(f"{title} needs a vertical section, but a model with a water table is a plan.")
    return tuple(found)
