"""What each run of an ensemble reports: single numbers, curves and a coarse map."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.paths.capture_zones import missing_for_zones
from barrier_gui.analysis.profiles import Polyline
from barrier_gui.layers import shown_bounds
from barrier_gui.model import Box, Model, PartRef, Unit
from barrier_gui.model.editing.pumping_test import round_the_test
from barrier_gui.model.timeline import dense_times

_ALONG_A_PROBE, _PER_DECADE, _MOST_TIMES = 200, 10, 300
_MAP_PIXELS, _CAPTURE_PIXELS = 160, 480  # along the longer side
# Each list's columns in the table.
_INFLOWS = {"wells": "well", "sources": "source", "rivers": "river", "leakage": "leakage"}

_QUANTITIES = {"outflow": "Outflow", "inflow": "Inflow", "storage": "Release"}


class Outcome(NamedTuple):
    """One number of each run. `kind` is "outflow", "inflow", "level", "storage" or "total"."""

    column: str
    title: str
    unit: Unit
    kind: str
    part: PartRef | None = None

    @property
    def quantity(self) -> str:
        """Its name on an axis."""
        return _QUANTITIES.get(self.kind, self.unit.name)


class Track(NamedTuple):
    """p̂_h along a probe, or against time at an observation or in a well.

    `x` is stored, and `columns` are its places among all the curves' values.
    """

    part: PartRef
    x: np.ndarray
    columns: slice

    @property
    def is_in_time(self) -> bool:
        return self.part.collection != "probes"


class PixelGrid(NamedTuple):
    """Square pixels in plan. `corner` is the upper left one, and the top row comes first."""

    corner: tuple[float, float]
    pixel: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, box: Box, count: int) -> "PixelGrid":
        pixel = max(box.extent[:2]) / count
        columns, rows = (max(round(side / pixel), 1) for side in box.extent[:2])
        x, y = ((box.low[axis] + box.high[axis]) / 2 for axis in (0, 1))
        return cls((x - pixel * columns / 2, y + pixel * rows / 2), pixel, (rows, columns))

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The x of each column, and the y of each row."""
        down, across = ((np.arange(count) + 0.5) * self.pixel for count in self.shape)
        return self.corner[0] + across, self.corner[1] - down


@dataclass(frozen=True, eq=False)
class RunLayout:
    """A run in time gives its numbers, probes and map for its end.

    A 3D model's map is a level slice at `height`. `capture_times` are those of the capture maps.
    """

    outcomes: tuple[Outcome, ...]
    tracks: tuple[Track, ...]
    grid: PixelGrid
    height: float | None
    capture_grid: PixelGrid
    capture_times: tuple[float, ...]

    @classmethod
    def of(cls, model: Model) -> "RunLayout":
        bounds, height = shown_bounds(model), None
        if model.dimension == 3:
            heights = (each.point[2] for each in model.observations)
            inside = (z for z in heights if bounds.low[2] < z < bounds.high[2])
            height = next(inside, (bounds.low[2] + bounds.high[2]) / 2)
        has_zones = model.wells and not missing_for_zones(model)
        return cls(
            _outcomes(model),
            _tracks(model),
            PixelGrid.over(round_the_test(model) or bounds, _MAP_PIXELS),
            height,
            PixelGrid.over(bounds, _CAPTURE_PIXELS),
            model.travel_times or () if has_zones else (),
        )


def _outcomes(model: Model) -> tuple[Outcome, ...]:
    flow, level = model.quantities.flow, model.quantities.pressure

    def of(ref: PartRef, column: str, words: str, unit: Unit, kind: str) -> Outcome:
        return Outcome(
            f"{column}-{ref.position + 1}", f"{model.title(ref)}: {words}", unit, kind, ref
        )

    found = [of(ref, "outflow", "outflow", flow, "outflow") for ref in model.refs("boundaries")]
    for collection, column in _INFLOWS.items():
        found += [of(ref, column, "inflow", flow, "inflow") for ref in model.refs(collection)]
    if model.time is not None:
        found.append(Outcome("storage", "Release from storage", flow, "storage"))
    found.append(Outcome("total-flow", "Total flow", flow, "total"))
    for ref in model.gauges:
        column = "well-level" if ref.collection == "wells" else "observation"
        found.append(of(ref, column, level.name.lower(), level, "level"))
    return tuple(found)


def _tracks(model: Model) -> tuple[Track, ...]:
    shares = (np.arange(_ALONG_A_PROBE) + 0.5) / _ALONG_A_PROBE
    along = {ref: shares * Polyline(model.part(ref).points).length for ref in model.refs("probes")}
    if model.time is not None:
        along |= dict.fromkeys(model.gauges, dense_times(model, _PER_DECADE, _MOST_TIMES))
    ends = np.cumsum([len(x) for x in along.values()], dtype=int).tolist()
    pairs = zip(along.items(), ends, strict=True)
    return tuple(Track(ref, x, slice(end - len(x), end)) for (ref, x), end in pairs)
