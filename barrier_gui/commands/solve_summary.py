"""What `barrier-gui solve` prints: the main figures of summary.json."""

from typing import Any

from barrier_gui.analysis.uplift import uplift_units
from barrier_gui.commands.terminal import say
from barrier_gui.darcy import Solution
from barrier_gui.model import Model, PartRef, Unit, format_point, format_share
from barrier_gui.model.notices import group_notices

_MOST_OF_A_KIND = 3
_MOST_PARTS = 10  # of one kind; an imported layer may have thousands


def say_summary(title: str, solution: Solution, summary: dict[str, Any]) -> None:
    model = solution.model
    say(
        f"{title}: {summary['nodes']:,} nodes, {summary['cells']:,} cells, "
        f"{summary['cut_cells']:,} cut; {summary['unknowns']:,} unknowns, "
        f"{model.method} method, {sum(solution.seconds.values()):.2f} s"
    )
    if (estimate := solution.error) is not None:
        say(
            f"The tolerance of {format_share(model.tolerance or 0)} was "
            f"{'reached' if estimate.reached else 'not reached'}. Estimated errors: flow "
            f"{format_share(estimate.flow)}, {model.quantities.pressure.name.lower()} "
            f"{format_share(estimate.pressure)}"
        )
    for line in _flow_lines(solution, "boundaries", "Outflow through", sign=-1):
        say(line)
    _say_few(_flow_lines(solution, "rivers", "Inflow from"))
    _say_few(_flow_lines(solution, "leakage", "Inflow from"))
    _say_few(_well_lines(model, summary["wells"]))
    if (fit := summary.get("observations")) and fit["compared"]:
        unit = model.quantities.pressure
        say(
            f"Computed less measured, at {fit['compared']} of {fit['measured']} observations: mean "
            f"{_shown(fit['mean_residual'], unit, 3)}, RMS {_shown(fit['rms_residual'], unit, 3)}"
        )
    if model.uplifts:
        _say_few(_section_lines(model, summary))
    _say_warnings(solution)
    _say_few([f"Warning: {text}" for text in summary["warnings"][len(solution.warnings) :]])


def _flow_lines(solution: Solution, collection: str, words: str, sign: int = 1) -> list[str]:
    model, flow, lines = solution.model, solution.model.quantities.flow, []
    for ref, term in zip(model.refs(collection), solution.budget.of(collection), strict=True):
        net = flow.format(sign * term.net_inflow + 0, 6)  # adding 0 drops the sign of −0
        both = f" ({flow.format(term.entering, 6)} in, {flow.format(term.leaving, 6)} out)"
        lines.append(
            f"{words} {model.label(ref)}: {net}{both if term.entering and term.leaving else ''}"
        )
    return lines


def _well_lines(model: Model, wells: list[dict[str, Any]]) -> list[str]:
    """A point only repeats its given rate, so only wells with a level get a line."""
    flow, pressure, lines = model.quantities.flow, model.quantities.pressure, []
    for ref, well in zip(model.refs("wells"), wells, strict=True):
        if well["pressure"] is not None:
            line = f"Inflow from {model.label(ref)}: {_shown(well['rate'], flow, 6)}"
            line += f", {pressure.name.lower()} {_shown(well['pressure'], pressure, 5)}"
            if well["drawdown"] is not None:
                line += f", drawdown {_shown(well['drawdown'], pressure, 3)}"
            lines.append(line)
    return lines


def _section_lines(model: Model, summary: dict[str, Any]) -> list[str]:
    lines = [
        f"Force on {model.label(ref)}: {_shown(each['force'], uplift_units(model)[1], 4)} upward"
        for ref, each in zip(model.refs("uplifts"), summary["uplifts"], strict=True)
    ]
    for each in summary["exit_gradients"]:
        if each["gradient"] is not None:
            label = model.label(PartRef("boundaries", each["boundary"] - 1))
            place = format_point(each["place"])
            lines.append(f"Exit gradient of {label}: {each['gradient']:.3g} at {place}")
        lines += [f"Warning: {each['warning']}"] if each["warning"] else []
    return lines


def _shown(value: float, unit: Unit, digits: int) -> str:
    """`value` is in that unit already."""
    return unit.format(value * unit.factor, digits)


def _say_few(lines: list[str]) -> None:
    for line in lines[:_MOST_PARTS]:
        say(line)
    if len(lines) > _MOST_PARTS:
        say(f"And {len(lines) - _MOST_PARTS:,} more; see summary.json.")


def _say_warnings(solution: Solution) -> None:
    """The worst few of each kind."""
    for group in group_notices(solution.notices):
        shown = group.notices[:_MOST_OF_A_KIND]
        for notice in shown:
            say(f"Warning: {notice.text}")
        if more := group.count - sum(notice.places for notice in shown):
            say(f"{group.title}: {more:,} more; see summary.json.")
