"""Shapes as wells, observations, rivers, drains, and areas of recharge or leakage."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, groupby
from typing import Any

import numpy as np

from barrier_gui.files.importing.drawing import Drawing, Shape
from barrier_gui.files.importing.plan import ImportPlan
from barrier_gui.files.importing.regions import as_region, polygons_of
from barrier_gui.files.importing.report import Report, listed_places
from barrier_gui.files.importing.site_columns import VERTEX_Z
from barrier_gui.files.importing.site_values import MissingValue, SiteValues
from barrier_gui.model import KINDS, Model, ModelError
from barrier_gui.model.along_lines import AlongLine, distances_along
from barrier_gui.model.layered_parts import IN_SPACE_ONLY

_Piece = tuple[Shape, Any, dict[str, Any]]  # a shape, a part's location, and its values


class SiteParts:
    def __init__(self, drawing: Drawing, plan: ImportPlan, model: Model, report: Report) -> None:
        self._values = SiteValues(drawing, plan, model, report)
        self._target, self._report = self._values.target, report
        needs_z = self._target.collection in IN_SPACE_ONLY
        self._dimension = model.dimension if needs_z else model.domain.dimension
        self._lacking: dict[str, list[str]] = defaultdict(list)

    def parts(self, shapes: Iterable[Shape]) -> Iterator[tuple[Shape, str, Any]]:
        """Each with its shape and its list. At the end, names all that lack a needed value."""
        kind = KINDS[self._target.collection]
        locate = {"point": self._points, "line": self._lines, "region": self._areas}[kind.geometry]
        for _, feature in groupby(shapes, lambda shape: shape.feature):
            for shape, location, values in locate(list(feature)):
                if self._lacking:
                    continue
                try:
                    part = kind.build(location, self._values.name(shape), **values)
                except ModelError as error:
                    raise ModelError(f"{shape.place}, {error.place}", error.cause) from None
                yield shape, kind.collection, part
        if absent := [key for key in self._lacking if not self._values.columns[key]]:
            labels = " or the ".join(self._target.role(key).label for key in absent)
            raise MissingValue(f"no column gives the {labels}", absent[0])
        for key, places in self._lacking.items():
            label, column = self._target.role(key).label, self._values.columns[key]
            cause = f"the {label} is empty, no number or a no-data value in "
            raise MissingValue(f'{cause}"{column}" ({listed_places(places)})', key)

    def _needed(self, shape: Shape, key: str) -> float | None:
        if (number := self._values.number(shape, key)) is None:
            self._lacking[key].append(shape.place)
        return number

    def _points(self, shapes: list[Shape]) -> Iterator[_Piece]:
        for shape in shapes:
            if len(shape.points) > 1:
                self._report.skip("a line or a polygon, not a point", shape.place)
                continue
            if shape.points.shape[1] < self._dimension:
                raise ModelError(shape.place, "has no z, which a point in a 3D model needs")
            self._note_unused_z(shape)
            is_well = self._target.collection == "wells"
            values = self._well(shape) if is_well else self._observation(shape)
            if len(shapes) > 1 and values.get("rate"):
                cause = "each point of a multipoint has the whole rate"
                self._report.add("warning", cause, shape.place)
            yield shape, shape.points[0, : self._dimension].tolist(), values

    def _observation(self, shape: Shape) -> dict[str, Any]:
        head = self._values.number(shape, "head")
        if not self._values.is_supplied("head"):
            self._report.note("no column gives a measured head")
        elif head is None:
            self._report.add("warning", "kept without a measurement", shape.place)
        return {"pressure": head}

    def _well(self, shape: Shape) -> dict[str, Any]:
        values = self._values
        radius = (
            values.number(shape, "radius") if self._prefers(shape, "radius", "diameter") else None
        )
        if radius is None and (diameter := values.number(shape, "diameter")) is not None:
            radius = diameter / 2
        if not self._prefers(shape, "rate", "head") and values.is_supplied("head"):
            if radius is None:
                self._lacking["diameter" if values.columns["diameter"] else "radius"] += [
                    shape.place
                ]
            return {"pressure": self._needed(shape, "head"), "radius": radius}
        if values.has_cell(shape, "head"):
            self._report.add("warning", "has a rate and a head; the rate was taken", shape.place)
        if radius is None and (values.columns["radius"] or values.columns["diameter"]):
            self._report.add("warning", "kept without a radius", shape.place)
        return {"rate": self._needed(shape, "rate"), "radius": radius}

    def _prefers(self, shape: Shape, first: str, second: str) -> bool:
        """Of two roles that exclude each other: a cell comes before a value given for all."""
        values = self._values
        is_second_filled = values.has_cell(shape, second)
        return values.has_cell(shape, first) or (values.is_supplied(first) and not is_second_filled)

    def _lines(self, shapes: list[Shape]) -> Iterator[_Piece]:
        lines = [np.vstack([x.points, x.points[: x.is_closed]])[:, :2] for x in shapes]
        along = [distances_along(line.tolist()) for line in lines]
        starts = np.cumsum([0, *(distances[-1] for distances in along)])
        for shape, line, distances, start in zip(shapes, lines, along, starts, strict=False):
            if distances[-1] == 0:
                self._report.skip("a single point, or a line of no length", shape.place)
                continue
            if shape.is_closed:
                cause = "a closed outline became a line; a lake is better imported as leakage"
                self._report.add("warning", cause, shape.place)
            if shape.holes:
                self._report.skip("the holes of a polygon", shape.place)
            self._note_unused_z(shape)
            shares = (start + distances) / starts[-1]
            is_new = np.append(True, np.diff(distances) > 0)
            stage = self._level(shape, "stage", shares, is_new)
            if stage is None:
                self._lacking["stage"].append(shape.place)
            is_drain = self._target.noun == "drain"
            floor = stage if is_drain else self._level(shape, "floor", shares, is_new)
            if floor is None and self._values.columns.get("floor"):
                self._report.add("warning", "kept without a floor", shape.place)
            bed = {key: self._needed(shape, key) for key in ("width", "resistance")}
            yield shape, line[is_new].tolist(), {"pressure": stage, "floor": floor} | bed

    def _level(
        self, shape: Shape, key: str, shares: np.ndarray, is_new: np.ndarray
    ) -> AlongLine | None:
        """`shares` say how far along its feature each point lies; `is_new` leaves out repeats."""
        label, downstream_key = self._target.role(key).label, f"downstream_{key}"
        levels, last = self._values.numbers(shape, key), self._values.number(shape, downstream_key)
        is_known = ~np.isnan(levels)
        if not is_known.any():
            if last is not None:
                self._lacking[key].append(shape.place)
            return None
        if last is not None and np.ptp(levels[is_known]) == 0:
            levels = np.interp(shares, (0, 1), (levels[is_known][0], last))
            self._report.note("each line was taken to begin at its upstream end")
            if levels[-1] > levels[0]:
                self._report.add("warning", f"the {label} rises downstream", shape.place)
            if shape.place != shape.feature:
                cause = f"the {label} slopes through the parts of a feature in their order"
                self._report.add("warning", cause, shape.place)
        elif last is not None:
            cause = f"the points have their own {label}, so the downstream one was not used"
            self._report.add("warning", cause, shape.place)
        elif self._values.columns[downstream_key]:
            cause = f"there is no downstream {label}, so the upstream one holds throughout"
            self._report.add("warning", cause, shape.place)
        if np.isnan(levels).any():
            levels = np.interp(shares, shares[is_known], levels[is_known])
            cause = f"points without a {label} took theirs from their neighbours along the line"
            places = [place for place, _ in shape.point_rows]
            for place in compress(places, ~is_known) if places else [shape.place]:
                self._report.add("warning", cause, place)
        return float(levels[0]) if np.ptp(levels) == 0 else tuple(levels[is_new].tolist())

    def _areas(self, shapes: list[Shape]) -> Iterator[_Piece]:
        for shape in shapes:
            if polygons := polygons_of(shape, self._report):
                if not (shape.is_closed or shape.point_rows):
                    self._report.add(
                        "warning", "a line, not a polygon, became an area", shape.place
                    )
                values = {x.stored_key: self._needed(shape, x.key) for x in self._target.roles}
                yield from ((shape, as_region(polygon), values) for polygon in polygons)

    def _note_unused_z(self, shape: Shape) -> None:
        is_used = self._dimension == 3 or VERTEX_Z in self._values.columns.values()
        if shape.points[:, 2:].any() and not is_used:
            self._report.note("z values were left out")
