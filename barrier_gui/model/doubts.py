"""Marking a value as uncertain, and keeping the list of those true as the model is edited."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from barrier_gui.model.editing.pumping_test import round_the_test
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import KINDS
from barrier_gui.model.problem import Model
from barrier_gui.model.uncertain import Uncertain
from barrier_gui.model.uncertain_values import (
    can_hold,
    parts_by_name,
    parts_of,
    present_value,
    unit_of,
)
from barrier_gui.model.wording import sentence

# A new range reaches this far on either side: by a factor, or for the last two by a share.
_FACTORS = {"resistance": 100, "permeability": 10, "storage": 10, "specific_yield": 2}
_OF_RATE, _OF_SPAN = 0.5, 0.05


def can_doubt(model: Model, what: str, ref: PartRef | None) -> bool:
    """Whether this part, or for None the rock, has one such value to vary."""
    try:
        if ref is not None and not can_hold(model, ref, what):
            return False
        present_value(model, what, ref and model.part(ref))
    except ModelError:
        return False
    return True


def entries_of(model: Model, what: str, refs: Sequence[PartRef]) -> list[Uncertain | None]:
    """For each part; with none, for the rock."""
    by_name = {entry.of: entry for entry in model.uncertain if entry.what == what}
    return [by_name.get(model.part(ref).name) for ref in refs] or [by_name.get(None)]


def with_doubt(model: Model, what: str, refs: Sequence[PartRef]) -> Model:
    """Each part varies on its own, unless it shares its name. One without a name gets one."""
    model = _with_names(model, refs)
    holders: dict[str | None, PartRef | None] = {model.part(ref).name: ref for ref in refs}
    known = {entry.of for entry in model.uncertain if entry.what == what}
    added = (
        Uncertain(what, _first_range(model, what, ref), name)
        for name, ref in (holders or {None: None}).items()
        if name not in known
    )
    return replace(model, uncertain=(*model.uncertain, *added))


def without_doubt(model: Model, what: str, refs: Sequence[PartRef]) -> Model:
    gone = set(entries_of(model, what, refs))
    return replace(model, uncertain=tuple(each for each in model.uncertain if each not in gone))


def with_range_end(
    model: Model, what: str, refs: Sequence[PartRef], end: int, value: float
) -> Model:
    """`end` is 0 for the lowest value, and 1 for the highest."""
    chosen = set(entries_of(model, what, refs))

    def changed(entry: Uncertain) -> Uncertain:
        return replace(entry, range=(entry.range[0], value) if end else (value, entry.range[1]))

    return replace(
        model, uncertain=tuple(changed(x) if x in chosen else x for x in model.uncertain)
    )


def with_doubts_following(old: Model, new: Model) -> tuple[Model, list[str]]:
    """An entry follows its part to a new name, and goes with it. A sentence tells of each loss.

    One that named nothing before the edit stays, for a fit or an ensemble to report.
    """
    if not (shared := set(old.uncertain) & set(new.uncertain)):
        return new, []
    before, after = parts_by_name(old), parts_by_name(new)
    kept, notes = dict[object, Uncertain](), []
    for number, entry in enumerate(new.uncertain):
        if entry not in shared or _holds(new, entry, after) or not _holds(old, entry, before):
            kept[number] = entry
        elif (renamed := _renamed(old, new, entry, before)) and _holds(new, renamed, after):
            if not any((x.what, x.of) == (renamed.what, renamed.of) for x in new.uncertain):
                kept[renamed.what, renamed.of] = renamed
        else:
            what = unit_of(old, entry.what, None).name.lower()
            notes.append(f'The {what} of {entry.of or "the rock"} is no longer "not sure".')
    entries = tuple(kept.values())
    return (new if entries == new.uncertain else replace(new, uncertain=entries)), notes


def _holds(model: Model, entry: Uncertain, named: dict[str, list[PartRef]]) -> bool:
    try:
        refs = parts_of(model, entry, named)
    except ModelError:
        return False
    return can_doubt(model, entry.what, refs[0] if refs else None)


def _renamed(
    old: Model, new: Model, entry: Uncertain, before: dict[str, list[PartRef]]
) -> Uncertain | None:
    for ref in parts_of(old, entry, before)[:1]:
        part = next(iter((getattr(new, ref.collection) or ())[ref.position :]), None)
        if part and part.name and replace(part, name=entry.of) == old.part(ref):
            return replace(entry, of=part.name)
    return None


def _with_names(model: Model, refs: Sequence[PartRef]) -> Model:
    taken, named = set(parts_by_name(model)), {}
    for ref in (ref for ref in refs if not model.part(ref).name):
        noun = KINDS[ref.collection].noun if ref.collection in KINDS else "layer"
        names = (sentence(f"{noun} {number}") for number in count(ref.position + 1))
        taken.add(name := next(each for each in names if each not in taken))
        named[ref] = replace(model.part(ref), name=name)
    return model.with_parts(named) if named else model


def _first_range(model: Model, what: str, ref: PartRef | None) -> tuple[float, float]:
    """Round numbers in the shown unit."""
    part = ref and model.part(ref)
    factor = unit_of(model, what, part).factor
    value = present_value(model, what, part) / factor
    if what == "offset":
        reach = _OF_SPAN * max((round_the_test(model) or model.domain.bounds).extent)
    else:
        reach = _OF_RATE * abs(value) or 1.0
    low, high = value - reach, value + reach
    if what in _FACTORS:
        low, high = value / _FACTORS[what], value * _FACTORS[what]
    low, high = (float(f"{end:.2g}") * factor for end in (low, high))
    return low, min(high, 1.0) if what == "specific_yield" else high
