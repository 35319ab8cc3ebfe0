"""The parts of a model that give or take water, in a layout's local units."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from .levels import Level

_SCREEN_CORNERS = 16


@dataclass(frozen=True)
class Entry:
    """What holds on some segments: an entry of `boundaries`, or the screen of a well."""

    kind: str
    pressure: Level | None
    leakance: float = 0.0  # per unit length; 0 if there is no resistance
    inflow: float = 0.0  # per unit length

    @property
    def is_fixed(self):
        return self.pressure is not None and not self.leakance

    @classmethod
    def of_boundary(cls, boundary, frame, thickness):
        section = thickness * frame.span
        if "inflow" in boundary:
            return cls("boundaries", None, inflow=boundary["inflow"] * section)
        line = frame.local(boundary["line"]) if "line" in boundary else None
        leakance = section / boundary.get("resistance", np.inf)
        return cls("boundaries", Level(boundary["pressure"], line), leakance)

    @classmethod
    def of_well(cls, well):
        return cls("wells", Level(well["pressure"]) if "pressure" in well else None)


@dataclass(frozen=True)
class Well:
    rate: float | None  # None if it holds a pressure
    node: int | None  # its centre among the layout's points; None outside the domain
    entry: int | None  # its screen among the layout's entries; None without a radius


@dataclass(frozen=True)
class Reach:
    """A straight piece of a river."""

    segments: np.ndarray
    stage: Level
    floor: Level
    leakance: float  # per unit length


@dataclass(frozen=True)
class Cover:
    """An entry of `leakage`."""

    faces: np.ndarray  # a mask
    stage: float
    leakance: float  # per unit area


def straight_pieces(river, frame):
    """The ends of each reach, with its stage and its floor."""
    points = frame.local(river["points"])
    stage, floor = (
        np.broadcast_to(river.get(key, -np.inf), len(points)) for key in ("pressure", "floor")
    )
    for i, j in pairwise(range(len(points))):
        ends = points[[i, j]]
        if np.any(ends[0] != ends[1]):
            lowest = Level(floor[[i, j]], ends) if "floor" in river else Level(-np.inf)
            yield ends, Level(stage[[i, j]], ends), lowest


def screen_of(well, frame):
    """A regular polygon with the area of the well's circle, which resists the flow as that does."""
    step = 2 * np.pi / _SCREEN_CORNERS
    reach = well["radius"] / frame.span * np.sqrt(step / np.sin(step))
    angles = step * np.arange(_SCREEN_CORNERS)
    corners = reach * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.LinearRing(frame.local(well["point"]) + corners)
