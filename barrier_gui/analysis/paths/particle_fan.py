"""The particles that are followed back from one well, in 2D. Points are local.

Wherever two neighbours drift apart, more are released between them. Two that part for good, at a
stagnation point or a barrier, follow the capture zone's edge from there, and so its outline runs
back along one and out along the other.
"""

from typing import NamedTuple

import numpy as np

from barrier_gui.analysis.paths.walking import Starts, Trail, Walker
from barrier_gui.meshing.simplices import lengths
from barrier_gui.model import PartRef

_FIRST_PARTICLES, _MOST_PARTICLES = 96, 3000  # for each well
_MOST_PARTS = 8  # into which one round divides the water between two neighbours
_LEAST_SHARE = 3e-5  # of the well's water: neighbours with less between them have parted for good
_GAP, _GAP_ACROSS = 0.06, 0.25  # of a zone's radius, were it round; and of its mean width
_CHECKS = 24  # of the gap between neighbours, on the way to each travel time


class _Track(NamedTuple):
    """A trail from the well's centre, with its places at the fan's check times."""

    trail: Trail
    points: np.ndarray
    times: np.ndarray
    checked: np.ndarray


class ParticleFan:
    """A well's particles in order round it, each by the share of its water that comes before.

    For each of the travel `times`, `radii` are those of round zones of the right area, and `gaps`
    say how far apart neighbours may be.
    """

    def __init__(
        self, walker: Walker, well: PartRef, times: np.ndarray, radii: np.ndarray, most_gap: float
    ) -> None:
        self.flows, self.well, self.times = walker.flows, well, times
        self._areas, self.gaps = np.pi * radii**2, (_GAP * radii).clip(max=most_gap)
        gains, source = self.flows.gains, self.flows.gains.wells.refs.index(well)
        self.rate, self._cell = -gains.wells.rates[source], gains.well_cells[source]
        self.centre = gains.wells.points[source] - self.flows.stairs.mesh.origin
        self._delay = walker.time_in_well_cell(np.array([self._cell]))[0]
        self._checks = np.outer(times, np.linspace(0, 1, _CHECKS + 1))
        self.shares, self.tracks = np.empty(0), list[_Track]()

    def starts(self, shares: np.ndarray) -> Starts:
        """On the faces through which the well's cell is fed."""
        inflows = np.maximum(-self.flows.outflows[self._cell], 1e-300)
        position = np.interp(shares, np.append(0, np.cumsum(inflows)) / inflows.sum(), range(4))
        face, along = np.divmod(position, 1)
        rows, weights = np.arange(len(shares)), np.zeros((len(shares), 3))
        weights[rows, (face.astype(int) + 1) % 3] = 1 - along
        weights[rows, (face.astype(int) + 2) % 3] = along
        stairs = self.flows.stairs
        points = weights @ stairs.points[stairs.mesh.cells[self._cell]]
        return Starts(np.full(len(rows), self._cell), weights, points, np.zeros(len(rows), bool))

    def add(self, shares: np.ndarray, trails: list[Trail]) -> None:
        for trail in trails:
            points = np.vstack([self.centre, trail.points])
            times = np.append(0, self._delay + trail.times)
            checked = np.stack([np.interp(self._checks, times, x) for x in points.T], axis=-1)
            self.tracks.append(_Track(trail, points, times, checked))
        if len(self.shares) == 0:
            ends = np.array([track.checked[:, -1] for track in self.tracks])
            reaches = lengths(ends - self.centre).max(axis=0).clip(min=self.gaps)
            self.gaps = np.minimum(self.gaps, _GAP_ACROSS * self._areas / reaches)
        self.shares = np.append(self.shares, shares)
        order = np.argsort(self.shares)
        self.shares, self.tracks = self.shares[order], [self.tracks[i] for i in order]

    @property
    def bypass(self) -> float:
        """The share of the water in the well's cell that flows on past the well."""
        outflows = self.flows.outflows[self._cell]
        return float(outflows.clip(min=0).sum() / max(-outflows.clip(max=0).sum(), 1e-300))

    @property
    def widths(self) -> np.ndarray:
        """The share of the water between each particle and the next."""
        return np.diff(self.shares, append=self.shares[0] + 1)

    def spreads(self) -> np.ndarray:
        """From each particle to the next, over the gap allowed: (particles, times, checks)."""
        checked = np.array([track.checked for track in self.tracks])
        return np.asarray(lengths(np.roll(checked, -1, axis=0) - checked) / self.gaps[:, None])

    def next_shares(self) -> np.ndarray:
        """Where more particles are needed."""
        if not self.tracks:
            return (np.arange(_FIRST_PARTICLES) + 0.5) / _FIRST_PARTICLES
        widths, room = self.widths, _MOST_PARTICLES - len(self.shares)
        parts = np.ceil(self.spreads().max(axis=(1, 2))).clip(1, _MOST_PARTS).astype(int)
        wide = np.flatnonzero((parts > 1) & (widths > _LEAST_SHARE))
        wide = wide[np.argsort(-widths[wide])]
        wide = wide[np.cumsum(parts[wide] - 1) <= room]
        added = [self.shares[i] + widths[i] * np.arange(1, parts[i]) / parts[i] for i in wide]
        return np.concatenate([np.empty(0), *added]) % 1

    def outline(self, number: int) -> np.ndarray:
        """The ring round the zone of one travel time. It may touch itself."""
        is_apart, time, ring = self.spreads()[:, number].max(axis=1) > 1, self.times[number], []
        for track, following, apart in zip(
            self.tracks, self.tracks[1:] + self.tracks[:1], is_apart, strict=True
        ):
            ring.append(track.checked[number, -1:])
            if apart:
                back, out = self._since_parting(track, following, time)
                ring += [back[::-1], out]
        # Joined to the well by one path, since a zone may be narrower than the well's cell.
        stem = self.tracks[0].points[self.tracks[0].times < time]
        return np.vstack([stem, *ring, ring[0], stem[::-1]])

    def _since_parting(self, one: _Track, other: _Track, time: float) -> list[np.ndarray]:
        """The points of each up to this time, from the last cell that they crossed side by side."""
        steps = [np.searchsorted(track.times, time) for track in (one, other)]
        cells = one.trail.cells[: steps[0]], other.trail.cells[: steps[1]]
        nodes, beside = [self.flows.stairs.mesh.cells[each] for each in cells], []
        for own, mine, theirs in zip(cells, nodes, nodes[::-1], strict=True):
            is_near = np.isin(mine, theirs).any(axis=1)
            beside.append(own[: np.append(is_near, False).argmin()])
        _, *common = np.intersect1d(beside[0], beside[1], return_indices=True)
        last = common[0].argmax()
        return [
            track.points[shared[last] : count]
            for track, shared, count in zip((one, other), common, steps, strict=True)
        ]
