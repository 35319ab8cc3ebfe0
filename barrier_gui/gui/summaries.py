"""A few words on a part, for lists, labels and readouts."""

from barrier_gui.gui.widgets import format_number
from barrier_gui.model import Boundary, Model, PartRef, Unit


def amount(stored: float, unit: Unit, digits: int = 3) -> str:
    shown = stored / unit.factor
    # 1500 reads better than 1.5e3.
    number = format_number(float(f"{shown:.{digits}g}"), max(digits, 5))
    return f"{number} {unit.symbol}".rstrip()


def condition_text(model: Model, entry: Boundary) -> str:
    quantities = model.quantities
    if model.manufactured is not None and entry.pressure is not None:
        return "exact pressure"
    if entry.pressure is not None:
        letter = "h" if model.units.system == "head" else "p"
        return f"{letter} = {amount(entry.pressure, quantities.pressure, 6)}"
    if not entry.inflow:
        return "no flow"
    direction = "inflow" if entry.inflow > 0 else "outflow"
    return f"{direction} {amount(abs(entry.inflow), quantities.velocity)}"


def part_summary(model: Model, ref: PartRef) -> str:
    """The value that matters most."""
    part, quantities = model.part(ref), model.quantities
    match ref.collection:
        case "barriers":
            return f"R = {amount(part.resistance(model.viscosity), quantities.resistance)}"
        case "fractures":
            return amount(part.conductance(model.viscosity), quantities.conductance)
        case "boundaries":
            return condition_text(model, part)
        case "zones" if isinstance(part.permeability, tuple):
            return "anisotropic"
        case "zones":
            return amount(part.permeability, quantities.permeability)
        case "wells":
            return amount(part.rate, quantities.flow)
        case "sources":
            return amount(part.rate, quantities.source)
    return ""
