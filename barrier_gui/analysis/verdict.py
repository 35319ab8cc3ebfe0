"""Which answer a solution is, and how far it can be trusted, in plain words."""

from typing import TYPE_CHECKING

from barrier_gui.analysis.quick_error import QuickError, is_flow_unbounded
from barrier_gui.model import Model, Unit
from barrier_gui.model.physics import tolerance_of

if TYPE_CHECKING:
    from barrier_gui.darcy import ErrorEstimate, Solution

_NEGLIGIBLE = 1e-4  # as a share of the pressure's range, or of the flow
_UNKNOWN = 1.0  # an estimate this large says only that the answer cannot be trusted


def percent(share: float) -> str:
    """Two digits."""
    return f"{float(f'{100 * abs(share):.2g}'):,.10g}%"


def tolerance_percent(tolerance: float) -> str:
    return f"{100 * tolerance:.6g}%"


def roughly(stored: float, unit: Unit) -> str:
    """Two digits, but 8400 rather than 8.4e+03."""
    return unit.format(float(f"{stored / unit.factor:.2g}") * unit.factor, 6)


def answer_kind(solution: "Solution") -> str:
    return "quick" if solution.error is None else "accurate"


def answer_title(solution: "Solution") -> str:
    """Such as "Quick answer", or "Accurate answer, within 1%"."""
    title = f"{answer_kind(solution).capitalize()} answer"
    if solution.error is None:
        return title
    tolerance = tolerance_percent(tolerance_of(solution.model))
    if solution.error.reached:
        return f"{title}, within {tolerance}"
    why = "the flow is unbounded" if is_flow_unbounded(solution) else how_far_off(solution.error)
    return f"{title}, {tolerance} not reached: {why}"


def accuracy_statement(solution: "Solution") -> str:
    """For a reader of a report. It speaks of the numerical error, and not of the inputs'."""
    if (error := solution.error) is None:
        return "Quick answer: its numerical error has not been estimated."
    if not error.reached:
        return f"{answer_title(solution)}."
    name = solution.model.quantities.pressure.name.lower()
    return (
        f"Estimated numerical error: flows {_within(error.flow)} of the total, and the {name} on "
        f"average {_within(error.pressure)} of its range. That leaves out errors in the inputs."
    )


def short_title(solution: "Solution") -> str:
    """For an accurate answer in a legend: "Accurate, 1%", or "1% not reached"."""
    tolerance = tolerance_percent(tolerance_of(solution.model))
    is_reached = solution.error is not None and solution.error.reached
    return f"Accurate, {tolerance}" if is_reached else f"{tolerance} not reached"


def needs_title(solution: "Solution") -> bool:
    """A model without a tolerance has only one answer, until the accurate one is asked for."""
    return solution.error is not None or solution.model.tolerance is not None


def with_answer(caption: str, solution: "Solution") -> str:
    """Such as "Speed (accurate answer)"."""
    return f"{caption} ({answer_kind(solution)} answer)" if needs_title(solution) else caption


def how_far_off(estimate: "ErrorEstimate") -> str:
    share = max(estimate.flow, estimate.pressure)
    return f"about {percent(share)} off" if share < _UNKNOWN else "error unknown"


def describe_quick_error(error: QuickError, model: Model) -> str:
    """Such as "flow 15% low, head within 1.4%". A "within" includes the accurate answer's error."""
    name = model.quantities.pressure.name.lower()
    level = _within(error.pressure + error.estimate.pressure)
    return f"{_describe_flow(error)}, {name} {level}" + " at the end" * (model.time is not None)


def _describe_flow(error: QuickError) -> str:
    total, worst = error.total_flow, error.worst_flow
    if error.is_flow_unbounded:
        return "true flow unbounded"
    if total is None or worst is None:
        return "leaks through a seal" if error.leaks else "flow about zero"
    if error.estimate.flow >= _UNKNOWN:
        return "flow error unknown"
    if worst <= max(error.estimate.flow, _NEGLIGIBLE):
        return f"flow {_within(worst + error.estimate.flow)}"
    # Wells or inflows may fix the total, while its division among the boundaries is wrong.
    if worst > 1.5 * abs(total):
        return f"flows off by up to {percent(worst)}"
    return f"flow {percent(total)} {'high' if total > 0 else 'low'}"


def _within(share: float) -> str:
    return f"within {percent(max(share, _NEGLIGIBLE))}"
