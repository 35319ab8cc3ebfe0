"""A few words on a part, for lists, labels and readouts."""

from pathlib import Path
from typing import Any

from barrier_gui.model import Boundary, Kind, Model, Raster, Unit
from barrier_gui.model.along_lines import AlongLine
from barrier_gui.model.parts import Scheduled, declared_values
from barrier_gui.model.times import format_time
from barrier_gui.model.wording import format_number


def amount(stored: float, unit: Unit, digits: int = 3) -> str:
    shown = stored / unit.factor
    # 1500 reads better than 1.5e3.
    number = format_number(float(f"{shown:.{digits}g}"), max(digits, 5))
    return f"{number} {unit.symbol}".rstrip()


def level_text(level: AlongLine, unit: Unit) -> str:
    """``47 m``, or from the first point to the last, ``47 → 45 m``."""
    if not isinstance(level, tuple):
        return amount(level, unit, 6)
    return f"{amount(level[0], unit._replace(symbol=''), 4)} → {amount(level[-1], unit, 4)}"


def held_text(model: Model, level: AlongLine) -> str:
    letter = "h" if model.units.system == "head" else "p"
    return f"{letter} = {level_text(level, model.quantities.pressure)}"


def condition_text(model: Model, entry: Boundary) -> str:
    quantities = model.quantities
    if model.manufactured is not None and entry.pressure is not None:
        return "exact pressure"
    if entry.pressure is not None:
        bed = f" via {amount(entry.resistance, quantities.resistance)}" if entry.resistance else ""
        return held_text(model, entry.pressure) + bed
    if not entry.inflow:
        return "no flow"
    direction = "inflow" if entry.inflow > 0 else "outflow"
    return f"{direction} {amount(abs(entry.inflow), quantities.velocity)}"


def barrier_summary(model: Model, kind: Kind, barrier: Any) -> str:
    return f"R = {main_value_text(model, kind, barrier)}"


def well_summary(model: Model, kind: Kind, well: Any) -> str:
    is_held = well.pressure is not None
    return held_text(model, well.pressure) if is_held else main_value_text(model, kind, well)


def drain_summary(model: Model, kind: Kind, drain: Any) -> str:
    return f"drain, {main_value_text(model, kind, drain)}"


def observation_summary(model: Model, kind: Kind, observation: Any) -> str:
    return main_value_text(model, kind, observation) or "not measured"


def particle_summary(model: Model, kind: Kind, particle: Any) -> str:
    return "backward" if particle.direction == "backward" else ""


def schedule_unit(model: Model, part: Scheduled) -> Unit:
    part_class: type = type(part)
    return declared_values(part_class)[part.scheduled_key].unit(model.quantities)


def schedule_text(model: Model, part: Any, most: int = 3) -> str:
    """Each value with the time from which it holds."""
    unit = schedule_unit(model, part)
    steps = [f"{amount(x, unit)} from {format_time(model, t)}" for t, x in part.schedule[:most]]
    return ", ".join(steps) + ", …" * (len(part.schedule) > most)


def main_value_text(model: Model, kind: Kind, part: Any) -> str:
    """The kind's first derived value if it has one, and else the part's first stored value."""
    if model.time and isinstance(part, Scheduled) and part.schedule:
        return schedule_text(model, part, 1)
    if series := getattr(part, "series", ()):
        return f"{len(series):,} readings"
    for value, get, _ in kind.derived:
        return amount(get(part, model.viscosity), value.unit(model.quantities))
    for value in kind.values:
        stored = getattr(part, value.key)
        if isinstance(stored, Raster):
            return Path(stored.raster).name
        if stored is not None and value.quantity == "pressure":
            return level_text(stored, value.unit(model.quantities))
        if isinstance(stored, tuple):
            return "anisotropic"
        if stored is not None:
            return amount(stored, value.unit(model.quantities))
    return ""
