"""What an import has to tell the user."""

from dataclasses import dataclass, field

from barrier_gui.model import Notice, PartRef

_PLACES_SHOWN = 20


@dataclass
class _Entry:
    places: list[str] = field(default_factory=list)
    parts: list[PartRef] = field(default_factory=list)


class Report:
    """Gathers similar events into one sentence each, so that a long file gives a short report."""

    def __init__(self, *earlier: "Report") -> None:
        self._entries: dict[tuple[str, str], _Entry] = {
            key: _Entry([*entry.places], [*entry.parts])
            for report in earlier
            for key, entry in report._entries.items()
        }

    def add(self, kind: str, cause: str, place: str = "", part: PartRef | None = None) -> None:
        """`kind` is skipped, clipped, outside, snapped, duplicated, warning or note."""
        entry = self._entries.setdefault((kind, cause), _Entry())
        entry.places += [place] if place else []
        entry.parts += [part] if part else []

    def note(self, cause: str, place: str = "") -> None:
        self.add("note", cause, place)

    def skip(self, cause: str, place: str) -> None:
        self.add("skipped", cause, place)

    def problems(self) -> str:
        """All but the notes, to explain why nothing is left."""
        return " ".join(notice.text for notice in self.notices() if not notice.is_note)

    def notices(self) -> list[Notice]:
        """The report's sentences, with the warnings before the notes."""
        notices = [
            Notice(
                kind, _sentence(kind, cause, entry.places), None, (*entry.parts,), kind == "note"
            )
            for (kind, cause), entry in self._entries.items()
        ]
        return sorted(notices, key=lambda notice: notice.is_note)


def listed_places(places: list[str]) -> str:
    """As in ``lines 2, 5, 9``."""
    more = f" and {len(places) - _PLACES_SHOWN:,} more" if len(places) > _PLACES_SHOWN else ""
    shown = places[:_PLACES_SHOWN]
    nouns = {place.partition(" ")[0] for place in shown}
    if len(shown) > 1 and nouns in ({"line"}, {"row"}, {"feature"}):
        numbers = [place.partition(" ")[2] for place in shown]
        shown = [f"{nouns.pop()}s {numbers[0]}", *numbers[1:]]
    return ", ".join(shown) + more


def _sentence(kind: str, cause: str, places: list[str]) -> str:
    count = f" {len(places):,}" if places and kind not in ("note", "warning") else ""
    where = f" ({listed_places(places)})" if places else ""
    return f"{kind.capitalize()}{count}: {cause}{where}."
