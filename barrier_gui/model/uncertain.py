"""One entry of a model's list of uncertain values."""

from dataclasses import dataclass

from barrier_gui.model.errors import ModelError
from barrier_gui.model.values import (
    as_choice,
    as_list,
    as_number,
    as_porosity,
    as_positive,
    as_text,
    assign,
)

# The lists whose parts can have each value.
HOLDERS = {
    "permeability": ("layers", "zones", "barriers", "fractures"),
    "storage": ("layers", "zones"),
    "specific_yield": ("zones",),
    "resistance": ("barriers", "rivers", "leakage", "boundaries"),
    "rate": ("wells", "sources"),
    "offset": ("barriers",),
}
OF_ROCK = ("permeability", "storage", "specific_yield")
_CHECKS = {"rate": as_number, "offset": as_number, "specific_yield": as_porosity}


@dataclass(frozen=True)
class Uncertain:
    """`what` of all the parts that have the name `of`, or of the rock. `range` is in stored units.

    The name is looked up only by a fit or an ensemble; see `UncertainValues`.
    """

    what: str
    range: tuple[float, float]
    of: str | None = None

    def __post_init__(self) -> None:
        as_choice(self.what, "what", tuple(HOLDERS))
        ends = as_list(self.range, "range", "the lowest and the highest value")
        if len(ends) != 2:
            raise ModelError("range", f"must have two numbers, not {len(ends)}")
        low, high = (_CHECKS.get(self.what, as_positive)(end, "range") for end in ends)
        if low >= high:
            raise ModelError("range", "is empty: its first number must lie below its second")
        assign(self, range=(low, high), of=None if self.of is None else as_text(self.of, "of"))
        if self.of == "":
            raise ModelError("of", "is empty; give a part's name, or leave it out for the rock")
        if self.of is None and self.what not in OF_ROCK:
            raise ModelError("of", f"is missing; name the part whose {self.what} is uncertain")

    @property
    def is_logarithmic(self) -> bool:
        return self.what not in ("rate", "offset")
