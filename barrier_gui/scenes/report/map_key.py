"""The key of a figure: what the marks of a site's parts stand for."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from barrier_gui.model import Model
from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.pictures.mark_types import Marks

KEY_LINES = 1.6  # its height, in lines of text
_ROOM = 8  # entries at full size


def has_key(model: Model) -> bool:
    parts = model.rivers or model.leakage or model.observations or model.uplifts
    return bool(parts or model.travel_times)


def draw_key(figure: Figure, marks: Marks, points: float) -> None:
    """In one row along the figure's foot."""
    lines = {**marks.lines, **marks.lines_on_top}
    drawn = {style for style, segments in lines.items() if len(segments)}
    drawn |= {dot.style for dot in marks.dots}
    samples = []
    for look in (look for style, look in STYLES.items() if look.caption and style in drawn):
        how: dict[str, Any] = {"linestyle": (0, look.dashes) if look.dashes else "-"}
        if look.is_marker:
            how = {"linestyle": "", "marker": look.shape, "markersize": 4}
        samples.append(Line2D([], [], color=look.colour, lw=1.2, label=look.caption, **how))
    if samples:
        spacing = {"columnspacing": 1.0, "handletextpad": 0.4, "borderaxespad": 0.0}
        figure.legend(
            handles=samples,
            loc="lower center",
            ncols=len(samples),
            frameon=False,
            fontsize=points * min(_ROOM / len(samples), 1),
            **spacing,
        )
