"""Line plots as a figure."""

from collections.abc import Sequence
from textwrap import fill, shorten

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from barrier_gui.scenes.colours import STYLES
from barrier_gui.scenes.plots import FILL_OPACITY, Plot, Scatter

_POINTS = 9


def lettering(text: str) -> tuple[str, bool]:
    """The text with p_h and p̂_h typeset, and whether matplotlib is to read mathematics in it."""
    if "$" in text or "\\" in text:
        return text, False
    return text.replace("p_h", "$p_h$").replace("p̂_h", r"$\hat{p}_h$"), True


def plot_figure(plots: Sequence[Plot]) -> Figure:
    """Two plots to a row, above one legend."""
    columns, rows = min(len(plots), 2), (len(plots) + 1) // 2
    figure = Figure((7, 0.5 + rows * (3.2 if columns == 1 else 2.7)), 300, layout="constrained")
    entries: dict[str, Artist] = {}
    crossed: dict[str, Artist] = {}
    for number, plot in enumerate(plots, start=1):
        axes = figure.add_subplot(rows, columns, number)
        for place, collection, _ in plot.crossings:
            rule = axes.axvline(place, color=STYLES[collection].colour, linewidth=0.5, alpha=0.5)
            crossed[f"Crosses a {collection[:-1]}"] = rule
        for curve in plot.curves:
            colour, width, dashes = curve.look()
            style = (0, dashes) if dashes else "-"
            if curve.marker:
                axes.plot(curve.x, curve.y, curve.marker, color=colour, markersize=3)
                continue
            (line,) = axes.plot(
                curve.x, curve.y, color=colour, linewidth=0.7 * width, linestyle=style
            )
            entries |= {curve.label: line} if curve.label else {}
            if curve.is_filled:
                axes.fill_between(curve.x, curve.y, color=colour, alpha=FILL_OPACITY, linewidth=0)
        if plot.scatter is not None:
            entries |= _draw_scatter(axes, plot.scatter)
        axes.set_title(shorten(plot.title, 100 // columns), size=_POINTS + 1, parse_math=False)
        axes.set_xlabel(plot.x_unit.label(), size=_POINTS)
        axes.set_ylabel(plot.y_unit.label(), size=_POINTS)
        axes.tick_params(labelsize=_POINTS - 1)
        axes.ticklabel_format(useOffset=False)
        for set_scale, is_log in zip(
            (axes.set_xscale, axes.set_yscale), plot.is_logarithmic, strict=True
        ):
            if is_log:
                set_scale("log")
        axes.margins(x=0)
        axes.set_ylim(bottom=0 if plot.is_from_zero else None)
        axes.spines[["top", "right"]].set_visible(False)
    if caption := " ".join(plot.caption for plot in plots).strip():
        figure.suptitle(fill(caption, 105), size=_POINTS, parse_math=False)
    entries |= crossed
    if len(entries) > 1:
        legend = figure.legend(
            entries.values(),
            ["?"] * len(entries),
            loc="outside lower center",
            ncols=4,
            frameon=False,
            fontsize=_POINTS,
        )
        for text, (words, is_math) in zip(legend.get_texts(), map(lettering, entries), strict=True):
            text.set(text=words, parse_math=is_math)
    return figure


def _draw_scatter(axes: Axes, scatter: Scatter) -> dict[str, Artist]:
    """Returns its entries in the legend."""
    entries: dict[str, Artist] = {}
    for style in dict.fromkeys(scatter.styles):
        look, rows = STYLES[style], np.equal(scatter.styles, style)
        (entries[look.caption],) = axes.plot(
            scatter.x[rows], scatter.y[rows], look.shape, color=look.colour, markersize=4
        )
    axes.set_aspect("equal")
    axes.margins(y=0)
    return entries
