"""Random geometry of the kinds that users draw, in a domain whose longer side is about 1."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


class Drawing:
    """A domain, and new shapes that often touch or nearly touch those drawn before them."""

    def __init__(self, rng):
        self.rng = rng
        # Round numbers put parts on each other's lines, and on the nodes of regular meshes.
        self.grid = rng.choice([0.05, 0.125, 0.01]) if self.chance(0.25) else None
        height = 1.0 if self.chance(0.4) else rng.uniform(0.3, 1)
        self.extent = rng.permutation(self._rounded(np.array([1.0, height])))
        self.is_box = self.chance(0.6)
        self.domain = shapely.box(0, 0, *self.extent) if self.is_box else self._polygon_domain()
        self.snap = 1e-4 * np.ptp(shapely.get_coordinates(self.domain), axis=0).min()
        self.cell = np.sqrt(self.domain.area) / 50
        self.lines = {"outline": list(shapely.get_rings(self.domain))}

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def add(self, kind, shape):
        self.lines.setdefault(kind, []).append(shape)

    def _rounded(self, points):
        return points if self.grid is None else np.round(points / self.grid) * self.grid

    def _direction(self):
        along_axis = self.chance(0.5 if self.grid else 0.1)
        angle = self.rng.integers(4) * np.pi / 2 if along_axis else self.rng.uniform(0, 2 * np.pi)
        return np.array([np.cos(angle), np.sin(angle)])

    def _star(self, centre, radii, corners, roughness=0.5):
        turns = (np.arange(corners) + self.rng.uniform(0, 0.6, corners)) / corners
        angles = 2 * np.pi * (turns + self.rng.random())
        reach = self.rng.uniform(1 - roughness, 1, (corners, 1)) * radii
        return self._rounded(centre + reach * np.column_stack([np.cos(angles), np.sin(angles)]))

    def _polygon_domain(self):
        while True:
            if self.chance(0.35):
                x, y = self.rng.uniform(0.4, 0.8, 2)
                notch = [(1, y), (x, y), (x, 1)] if self.chance(0.5) else [(1, y), (x, 1)]
                shell = self._rounded(np.array([(0, 0), (1, 0), *notch, (0, 1)]) * self.extent)
            else:
                shell = self._star(
                    self.extent / 2, 0.6 * self.extent, self.rng.integers(5, 11), 0.3
                )
            holes = []
            if self.chance(0.4):
                centre = self.rng.uniform(0.3, 0.7, 2) * self.extent
                holes = [self._star(centre, 0.15 * self.extent, self.rng.integers(3, 7))]
            domain = shapely.remove_repeated_points(shapely.Polygon(shell, holes))
            if domain.is_valid and shapely.minimum_clearance(domain) > 0.01:
                return domain

    def free_point(self):
        while True:
            point = self._rounded(self.rng.random(2) * self.extent)
            if shapely.contains_xy(self.domain, *point):
                return point

    def gap(self):
        return log_uniform(self.rng, 3.05 * self.snap, 3 * self.cell)

    def _rounding_error(self):
        return log_uniform(self.rng, 1e-13, 1e-6) * self._direction() if self.chance(0.6) else 0

    def _spot(self, kinds):
        """A corner of an earlier line or a point along it, and a direction away from the line."""
        kinds = [kind for kind in kinds if kind in self.lines] or ["outline"]
        corners = shapely.get_coordinates(self.pick(self.lines[self.pick(kinds)]))
        if self.chance(0.3):
            return self.pick(corners), self._direction()
        start, end = self.pick(list(pairwise(corners)))
        along = (end - start) / np.hypot(*(end - start))
        share = self.pick([0.25, 0.5, 0.75]) if self.grid else self.rng.uniform(0.05, 0.95)
        return start + share * (end - start), self.pick([1, -1]) * along[::-1] * [1, -1]

    def near_miss(self):
        """A point just short of, or just past, any earlier line."""
        spot, away = self._spot(list(self.lines))
        return spot + self.gap() * away

    def _end(self, kind, otherwise):
        draw = self.rng.random()
        if draw < 0.25:
            return self.near_miss()
        if draw < 0.5:
            kinds = ["outline", kind, kind] + ["barriers"] * (kind == "fractures")
            return self._spot(kinds)[0] + self._rounding_error()
        return otherwise

    def polyline(self, kind):
        draw = self.rng.random()
        if kind == "fractures" and "barriers" in self.lines and draw < 0.2:
            return self.along("barriers")
        if "zones" in self.lines and draw > 0.88:
            return self.along("zones")
        if kind in self.lines and 0.2 < draw < 0.23:
            return self.along(kind)
        start = self._end(kind, self.free_point())
        direction = self._direction()
        if not shapely.contains_xy(self.domain, *(start + 0.05 * direction)):
            direction = -direction
        if self.chance(0.12):  # from side to side, and beyond
            start, end = self._rounded(start + np.outer([-1.5, 1.5], direction))
        else:
            end = self._end(kind, self._rounded(start + log_uniform(self.rng, 0.05, 1) * direction))
        bends = self.pick([0, 0, 0, 1, 1, 2, 4])
        points = np.linspace(start, end, bends + 2)
        swing = 0.25 * min(np.hypot(*(end - start)), 1) / (bends + 1)
        points[1:-1] = self._rounded(points[1:-1] + self.rng.normal(0, swing, (bends, 2)))
        return points

    def along(self, kind):
        """All or part of an earlier line; a part may go on to leave it."""
        corners = shapely.get_coordinates(self.pick(self.lines[kind]))
        if self.chance(0.45):
            count = self.rng.integers(2, len(corners) + 1) if kind == "zones" else None
            return corners[:count][:: self.pick([1, -1])]
        shares = self.pick([0, self.rng.uniform(0, 0.4)]), self.rng.uniform(0.5, 1)
        part = substring(shapely.LineString(corners), *shares, normalized=True)
        points = shapely.get_coordinates(part)
        return np.vstack([points, self.free_point()]) if self.chance(0.25) else points

    def region(self):
        """A `box` or a `polygon`, as the model file has them."""
        anchor = self.near_miss() if self.chance(0.3) else self.free_point()
        thin = self.chance(0.3)
        size = self._rounded(self.rng.uniform(0.1, 0.6, 2) * self.extent)
        width = log_uniform(self.rng, 0.1 * self.cell, 2 * self.cell)
        if self.chance(0.55):
            axis = self.rng.integers(2)
            size[axis] = width if thin else size[axis]
            box = np.sort([anchor, anchor + size * self.rng.choice([-1, 1], 2)], axis=0)
            if self.chance(0.3):  # a layer, or a block against a side
                box[:, 1 - axis] = 0, self.pick([self.extent[1 - axis], box[1, 1 - axis]])
            return {"box": np.sort(box, axis=0)}
        if thin:
            direction = self._direction()
            along, across = self.rng.uniform(0.2, 1) * direction, width * direction[::-1] * [1, -1]
            return {"polygon": anchor + np.array([0 * along, along, along + across, across])}
        corners = self._star(0, size / 1.5, self.rng.integers(3, 8))
        return {"polygon": corners - corners[0] + anchor}

    def stretches(self):
        """Two to four pieces of the outline, as boundary entries select them."""
        sides = self.pick([["left", "right"], ["bottom", "top"]])[:: self.pick([1, -1])]
        sides += self.rng.choice(
            ["left", "right", "bottom", "top"], self.pick([0, 0, 1, 2])
        ).tolist()
        entries = [
            self._patch(side) if self.chance(0.35) or side in sides[:i] else {"side": side}
            for i, side in enumerate(sides)
        ]
        if self.domain.interiors and self.chance(0.4):
            entries.append({"line": shapely.get_coordinates(self.domain.interiors[0])})
        return entries

    def _patch(self, side):
        start = self.pick([0, self.rng.uniform(0, 0.7), self.rng.uniform(0, 0.7)])
        end = min(start + log_uniform(self.rng, 0.05, 0.7), 1)
        if not self.is_box:
            ring = shapely.LineString(self.domain.exterior)
            part = substring(ring, start, start + (end - start) / 3, normalized=True)
            return {"line": shapely.get_coordinates(part)}
        axis = int(side in ("bottom", "top"))
        ends = np.full((2, 2), float(side in ("right", "top")))
        ends[:, 1 - axis] = start, end
        return {self.pick(["box", "box", "line"]): self._rounded(ends * self.extent)}
