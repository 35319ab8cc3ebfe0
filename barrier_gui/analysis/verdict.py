"""An accuracy check in plain words."""

from typing import NamedTuple

from barrier_gui.analysis.accuracy import (
    MOST_OF_DOMAIN,
    NEGLIGIBLE,
    SETTLED,
    Accuracy,
)
from barrier_gui.model import Model, Unit, format_point

_ROUGHLY_SETTLED = 0.6


class Finding(NamedTuple):
    headline: str
    details: str
    needs_care: bool = False


def findings(accuracy: Accuracy, model: Model) -> tuple[Finding, Finding, Finding]:
    """On the pressure, on the flow, and on the check itself.

    `model` is the checked one, but may have other units and probes by now.
    """
    return _on_pressure(accuracy, model), _on_flow(accuracy, model), _on_check(accuracy)


def roughly(stored: float, unit: Unit) -> str:
    """Two digits, but 8400 rather than 8.4e+03."""
    return unit.format(float(f"{stored / unit.factor:.2g}") * unit.factor, 6)


def _percent(share: float) -> str:
    if abs(share) < NEGLIGIBLE:
        return f"less than {NEGLIGIBLE:.2%}"
    return f"{float(f'{100 * abs(share):.2g}'):,g}%"


def _on_pressure(accuracy: Accuracy, model: Model) -> Finding:
    unit, error = model.quantities.pressure, accuracy.error
    name = unit.name.lower()
    if accuracy.pressure_range == 0:
        return Finding(f"The {name} is uniform", "The check finds the same value everywhere.")
    details = ["That is the mean over the domain, as a share of the range."]
    if error.profile is not None and model.probes == accuracy.solution.model.probes:
        along = "probe" if len(model.probes) == 1 else "probes"
        details.append(f"Along the {along} it is {_percent(error.profile)}.")
    if accuracy.largest > NEGLIGIBLE * accuracy.pressure_range:
        details.append(
            f"In {MOST_OF_DOMAIN:.0%} of the domain the error is within "
            f"{roughly(accuracy.usual, unit)}; the worst is {roughly(accuracy.largest, unit)}, "
            f"at {format_point(accuracy.largest_place)}."
        )
    if model.wells:
        details.append(f"Next to a well the {name} has no limit, so those cells are left out.")
    return Finding(f"The {name} is off by {_percent(error.mean)}", " ".join(details))


def _on_flow(accuracy: Accuracy, model: Model) -> Finding:
    unit, error = model.quantities.flow, accuracy.error
    ours, better = accuracy.flow, accuracy.best_flow
    both = f"It is {unit.format(ours)} here, and the check puts it at {unit.format(better)}."
    if error.total_flow is None or error.boundary_flow is None:
        if ours > 10 * accuracy.least_flow:
            return Finding("The flow should be about zero", f"{both} This result leaks.", True)
        least = unit.format(accuracy.least_flow, 1)
        details = f"The check finds less than {least}, too little for a percentage to mean much."
        return Finding("The flow is about zero", f"{details} Here it is {unit.format(ours, 2)}.")
    details = both
    if abs(error.total_flow) < 1e-7:
        details = f"Both give {unit.format(better)}, as they must if wells or inflows fix it."
    if error.boundary_flow > max(1.5 * abs(error.total_flow), NEGLIGIBLE):
        details += (
            " How it divides among the boundaries is off by up to "
            f"{_percent(error.boundary_flow)} of the total."
        )
    if abs(error.total_flow) < NEGLIGIBLE:
        return Finding(f"The total flow is right to {NEGLIGIBLE:.2%}", details)
    way = "high" if error.total_flow > 0 else "low"
    return Finding(f"The total flow is {_percent(error.total_flow)} too {way}", details)


def _on_check(accuracy: Accuracy) -> Finding:
    doubt, nodes = accuracy.doubt, len(accuracy.reference.mesh.points)
    flow = (
        "" if doubt.boundary_flow is None else f" and its flow by {_percent(doubt.boundary_flow)}"
    )
    details = (
        f"It used the enriched method on {nodes:,} nodes, of {accuracy.budget:,} allowed. "
        f"With cells twice as large, its field changes by {_percent(doubt.mean)}{flow}."
    )
    if nodes < (own := len(accuracy.solution.mesh.points)):
        details += f" Your own mesh has more nodes: {own:,}."
    # Both of the check's meshes may miss the same thing, and then agree all the same.
    for notice in accuracy.reference.notices:
        if notice.is_weak_case and not notice.is_note:
            details += f" Even its mesh has a warning: {notice.text}"
            if accuracy.unsettledness <= _ROUGHLY_SETTLED:
                return Finding("The check has a warning too", details, True)
            break
    if accuracy.unsettledness <= SETTLED:
        return Finding("The check is settled", details)
    if accuracy.unsettledness <= _ROUGHLY_SETTLED:
        advice = "The true errors may differ from these by that much."
        return Finding("The check is roughly settled", f"{details} {advice}")
    advice = "That rivals an error it reports, so take that as a guide only, or raise the budget."
    return Finding("The check is not settled", f"{details} {advice}", True)
