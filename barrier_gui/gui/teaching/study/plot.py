"""A convergence study's errors against the mesh size, on logarithmic axes."""

import math

import numpy as np

from barrier_gui.analysis.convergence import Study
from barrier_gui.gui.model_edits import method_name
from barrier_gui.gui.style.painting import faded
from barrier_gui.gui.teaching.sketches.cell_sketch import in_unit
from barrier_gui.gui.teaching.sketches.sketch import (
    CENTRE,
    HEIGHT,
    LEFT,
    P_H,
    P_HAT,
    RIGHT,
    Pen,
    Sketch,
    figure,
)
from barrier_gui.gui.teaching.study.table import field_units

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 330, 32, 254
_KEY = 344
_NAMES = P_H, P_HAT, "<i><b>u</b><sub>h</sub></i>"
_MOST_DECADES = 7
_MARGIN = np.array([0.1, 0.15])  # in decades


class StudyPlot(Sketch):
    drawn_width = 480

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None

    def draw(self, pen: Pen) -> None:
        study, middle = self.study, (self.drawn_width / 2, HEIGHT / 2)
        curves = _curves(study) if study else []
        if study is None or not any(len(ours) for ours, _ in curves):
            is_exact = study is not None and study.rows[0].errors is not None
            text = "Every error is round-off." if is_exact else "The errors are plotted here."
            pen.text(middle, text, pen.colors.muted)
            return
        everything = np.vstack([points for pair in curves for points in pair])
        low, high = everything.min(axis=0) - _MARGIN, everything.max(axis=0) + _MARGIN
        low[1], high[1] = math.floor(low[1]), max(high[1], math.floor(low[1]) + 1)

        def places(logarithms: np.ndarray) -> np.ndarray:
            size = np.array([_RIGHT - _LEFT, _TOP - _BOTTOM])
            return np.array([_LEFT, _BOTTOM]) + (logarithms - low) / (high - low) * size

        exponents = np.arange(low[1], high[1] + 1e-9, math.ceil((high - low)[1] / _MOST_DECADES))
        for exponent in exponents:
            y = places(np.array([0, exponent]))[1]
            pen.line([(_LEFT, y), (_RIGHT, y)], faded(pen.colors.line, 0.7), 1)
            label = f"10<sup>{figure(exponent)}</sup>"
            pen.text((_LEFT - 6, y), label, size=15, anchor=(RIGHT, CENTRE))
        for row in study.rows:
            x = places(np.array([math.log10(row.size), 0]))[0]
            if row.errors is not None:
                pen.line([(x, _TOP), (x, _BOTTOM)], faded(pen.colors.line, 0.7), 1)
                pen.text((x, _BOTTOM + 11), figure(float(f"{row.size:.2g}"), 5), size=12)
        pen.line([(_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM)], pen.colors.muted, 1.5)
        length = study.model.quantities.length
        pen.text(((_LEFT + _RIGHT) / 2, 286), f"Mesh size <i>h</i>{in_unit(length)}", size=15)
        method = method_name(study.model.method)
        against = "exact solution" if study.is_exact else "finest result"
        pen.text((middle[0], 13), f"<b>{method}: RMS error against the {against}</b>", size=13)

        colors = pen.colors.warning, pen.colors.accent, pen.colors.inflow
        for field, ((ours, papers), color) in enumerate(zip(curves, colors, strict=True)):
            for place in places(papers):
                pen.ring(place, color)
            pen.line(places(ours), color, 2.5)
            for place in places(ours):
                pen.dot(place, color, 4.2)
            y = 50 + 56 * field
            pen.line([(_KEY, y), (_KEY + 22, y)], color, 2.5)
            name = _NAMES[field] + in_unit(field_units(study)[field])
            pen.text((_KEY + 30, y), name, anchor=(LEFT, CENTRE))
            if len(ours) > 1:
                slope = f"slope {np.polyfit(ours[:, 0], ours[:, 1], 1)[0]:.2f}"
                pen.text((_KEY + 30, y + 22), slope, color, 16, (LEFT, CENTRE))
        if any(len(papers) for _, papers in curves):
            pen.ring((_KEY + 11, 222), pen.colors.text)
            pen.text((_KEY + 30, 222), "in the paper", size=15, anchor=(LEFT, CENTRE))


def _curves(study: Study) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each field, the logarithms of (size, error) in shown units: ours, and the paper's."""
    curves = []
    for field, unit in enumerate(field_units(study)):
        ours, papers = (
            [
                (row.size, errors[field] / unit.factor)
                for row in study.rows
                if (errors := getattr(row, source)) and errors[field] > study.noise[field]
            ]
            for source in ("errors", "paper")
        )
        curves.append((np.log10(ours).reshape(-1, 2), np.log10(papers).reshape(-1, 2)))
    return curves
