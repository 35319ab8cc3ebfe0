"""Travel times in words."""

from barrier_gui.model import Model
from barrier_gui.model.units import TIME_UNITS, YEAR

_DAY = TIME_UNITS["d"]


def format_time(model: Model, seconds: float) -> str:
    """In the model's unit, or in days or years where that would be hard to read."""
    if model.units.system == "none" or seconds < _DAY:
        return model.quantities.time.format(seconds, 3)
    if seconds < 0.998 * YEAR:
        return f"{seconds / _DAY:.3g} d"
    years = seconds / YEAR
    if abs(years / round(years) - 1) < 1e-3:  # of 365 days, too
        years = round(years)
    return f"{float(f'{years:.3g}'):g} yr"
