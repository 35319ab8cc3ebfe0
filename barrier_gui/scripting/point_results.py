"""What a script reads of one well or one observation."""

from dataclasses import dataclass

from barrier_gui.files.shown_values import ShownValues
from barrier_gui.model import SolveError
from barrier_gui.scripting.keywords import keyword


@dataclass(frozen=True)
class ObservationValues:
    """p_h and p̂_h, NaN outside the domain and in dry ground; and p̂_h less the measured value."""

    continuous: float
    recovered: float
    observed: float | None
    residual: float | None


class WellValues:
    """`rate` is what the well really gives, negative for pumping. Its `head`, or in other units its
    `pressure`, is that inside it; a well without a radius has None."""

    def __init__(self, shown: ShownValues, position: int) -> None:
        self._shown, self._position = shown, position
        found, level = shown.solution.wells[position], keyword("pressure", shown.model.units)
        self.rate = found.rate / shown.units.flow.factor
        setattr(self, level, found.pressure and found.pressure / shown.units.pressure.factor)
        self.is_dry = found.is_dry

    @property
    def drawdown(self) -> float | None:
        """Inside the well. Like `Result.drawdown`, it costs a solve and may raise `SolveError`."""
        if isinstance(self._shown.drawdown, SolveError):
            raise self._shown.drawdown
        drop = self._shown.solution.drawdown.wells[self._position].pressure
        return drop and drop / self._shown.units.pressure.factor

    def __repr__(self) -> str:
        values = (f"{key}={value!r}" for key, value in vars(self).items() if key[0] != "_")
        return f"WellValues({', '.join(values)})"
