"""The observations against the computed pressure: as a table, a plot and marks on the map."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from barrier_gui.analysis.verdict import answer_title, needs_title
from barrier_gui.model import Model
from barrier_gui.scenes.plots import Curve, Plot, Scatter
from barrier_gui.scenes.tables import Table

if TYPE_CHECKING:
    from barrier_gui.darcy import Solution

_MARGIN = 0.06  # of the plotted range


class Residuals(NamedTuple):
    """Stored pressures for each observation of `model`, and NaN where there is none.

    `gaps` says why one has no computed pressure: "dry" or "outside". It is "" for the others.
    """

    solution: Solution
    model: Model
    measured: np.ndarray
    continuous: np.ndarray
    computed: np.ndarray
    gaps: list[str]

    @classmethod
    def of(cls, solution: Solution, model: Model) -> Residuals:
        """`model` may be newer than the one that was solved."""
        from barrier_gui.darcy import readings

        if model.observations != solution.model.observations:
            moved = replace(solution.model, observations=model.observations)
            solution = replace(solution, model=moved)
        rows = [(each.observed, each.continuous, each.recovered) for each in readings(solution)]
        measured, continuous, computed = np.array(rows, dtype=float).reshape(-1, 3).T
        gaps = [""] * len(rows)
        for row in np.flatnonzero(np.isnan(computed)):
            is_outside = np.isnan(solution.sample(model.observations[row].point).recovered[0])
            gaps[row] = "outside" if is_outside else "dry"
        return cls(solution, model, measured, continuous, computed, gaps)

    @property
    def values(self) -> np.ndarray:
        """Computed less measured."""
        return self.computed - self.measured

    def marks(self) -> list[tuple[str, str]]:
        """Each one's style on the map, and the words after its name."""
        unit = self.model.quantities.pressure
        return [
            ("observations", gap)
            if np.isnan(value)
            else ("too low" if value < 0 else "too high", _signed(unit.format(value, 2)))
            for value, gap in zip(self.values, self.gaps, strict=True)
        ]

    def statistics(self) -> str:
        unit, known = self.model.quantities.pressure, self.values[np.isfinite(self.values)]
        if not len(known):
            return "No observation has both a measured and a computed value."
        mean, rms = unit.format(known.mean(), 3), unit.format(np.sqrt(np.mean(known**2)), 3)
        return (
            f"Mean residual {_signed(mean)}, RMS {rms}, from {len(known):,} of {len(self.gaps):,}."
        )

    def summary(self) -> str:
        left_out = [
            f"{self.gaps.count(gap):,} {words}"
            for gap, words in (("dry", "in dry ground"), ("outside", "outside the domain"))
            if gap in self.gaps
        ]
        sentences = [
            f"{answer_title(self.solution)}." * needs_title(self.solution),
            self.statistics(),
            f"Left out: {' and '.join(left_out)}." * bool(left_out),
            "A residual is computed less measured, and the dashed line is 1:1.",
        ]
        return " ".join(filter(None, sentences))

    def table(self, has_continuous: bool = True) -> Table:
        model, unit = self.model, self.model.quantities.pressure
        columns = [
            ("Measured", "As given in the editor", self.measured),
            ("p_h", "The continuous field, which smears each jump over a cell", self.continuous),
            ("Computed", "The accurate answer, or the quick answer's p̂_h", self.computed),
            ("Residual", "Computed less measured", self.values),
        ]
        if self.solution.error is not None or not has_continuous:
            del columns[1]
        captions, meanings, values = zip(*columns, strict=True)
        parts = model.refs("observations")
        names = [" ".join(model.part(ref).name.split()) or model.title(ref) for ref in parts]
        return Table(
            ["Observation", *map(unit.label, captions)],
            ["Click one to select it", *meanings],
            [
                f"{name} ({gap})" if gap else name
                for name, gap in zip(names, self.gaps, strict=True)
            ],
            np.column_stack(values) / unit.factor,
            parts,
            [],
            {row: "It is left out of the residuals." for row, gap in enumerate(self.gaps) if gap},
            dict.fromkeys(range(len(columns) - 1), 5) | {len(columns) - 1: 3},
        )

    def plot(self) -> Plot | None:
        """Computed against measured; None if no observation has both."""
        unit, rows = self.model.quantities.pressure, np.flatnonzero(np.isfinite(self.values))
        if not len(rows):
            return None
        pairs = np.array([self.measured[rows], self.computed[rows]]) / unit.factor
        ends = ends_beyond(pairs)
        refs, marks = self.model.refs("observations"), self.marks()
        parts = [refs[row] for row in rows]
        labels = [f"{self.model.title(refs[row])}: residual {marks[row][1]}" for row in rows]
        return Plot(
            "observations",
            unit._replace(name="Measured", factor=1.0),
            unit._replace(name="Computed"),
            [Curve("1:1", "reference", ends, ends)],
            [],
            scatter=Scatter(pairs[0], pairs[1], [marks[row][0] for row in rows], parts, labels),
            caption=self.statistics(),
        )


def ends_beyond(values: np.ndarray) -> np.ndarray:
    """Of a line that reaches a little past all these values."""
    margin = _MARGIN * (np.ptp(values) or abs(values.max()) or 1)
    return np.array([values.min() - margin, values.max() + margin])


def _signed(number: str) -> str:
    return f"\N{MINUS SIGN}{number[1:]}" if number.startswith("-") else f"+{number}"
