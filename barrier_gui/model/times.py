"""Times in words."""

from barrier_gui.model.problem import Model
from barrier_gui.model.units import TIME_UNITS, YEAR

_DAY = TIME_UNITS["d"]
_WITHIN_A_DAY = (3600, "h"), (60, "min"), (1, "s")


def format_time(model: Model, seconds: float) -> str:
    """In the model's unit, or in another where that would be hard to read."""
    if model.time is not None and model.units.system != "none" and seconds < _DAY:
        size, symbol = next(each for each in _WITHIN_A_DAY if seconds >= each[0] or each[0] == 1)
        return f"{seconds / size:.3g} {symbol}"
    if model.units.system == "none" or seconds < _DAY:
        return model.quantities.time.format(seconds, 3)
    if seconds < 0.998 * YEAR:
        return f"{seconds / _DAY:.3g} d"
    years = seconds / YEAR
    if abs(years / round(years) - 1) < 1e-3:  # of 365 days, too
        years = round(years)
    return f"{float(f'{years:.3g}'):g} yr"
