"""What the program tells the user: errors that stop it, and notices that do not."""

from dataclasses import dataclass
from typing import NamedTuple


class ModelError(ValueError):
    """Bad input. `place` is a path such as ``barriers[2].aperture``, or a line of a file."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause

    def within(self, parent: str) -> "ModelError":
        """The same error, with `parent` put before its place."""
        return ModelError(".".join(filter(None, [parent, self.place])), self.cause)


class SolveError(RuntimeError):
    """A valid model for which no trustworthy answer was found."""


class PartRef(NamedTuple):
    """One entry of one of a model's lists, such as ``PartRef("barriers", 0)``."""

    collection: str
    position: int


@dataclass(frozen=True)
class Notice:
    """Something that was dropped, clipped, snapped or left unresolved.

    `text` is a full sentence that names the place; `place` repeats it in world coordinates.
    `is_note` marks what is merely worth knowing. `is_weak_case` marks a known weakness of the
    method, which solving to a tolerance overcomes. `places` is more than 1 where the notice also
    stands for others of its kind that are not listed.
    """

    kind: str
    text: str
    place: tuple[float, ...] | None = None
    parts: tuple[PartRef, ...] = ()
    is_note: bool = False
    is_weak_case: bool = False
    places: int = 1


def format_point(point: tuple[float, ...]) -> str:
    """A point for a message, with enough digits to find it on a UTM map."""
    digits = 9 if max(map(abs, point)) >= 1e4 else 5
    tiny = 1e-8 * max(map(abs, point))
    return "(" + ", ".join(f"{x if abs(x) > tiny else 0:.{digits}g}" for x in point) + ")"


def format_share(share: float) -> str:
    """As a percentage, to two digits."""
    return "0%" if abs(share) < 1e-9 else f"{float(f'{100 * share:.2g}'):g}%"
