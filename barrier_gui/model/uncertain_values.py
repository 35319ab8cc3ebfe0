"""A model's uncertain values as one vector: reading them, and making the model that has others."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from barrier_gui.model.editing.moving import moved
from barrier_gui.model.errors import ModelError, PartRef
from barrier_gui.model.kinds import KINDS, Feature, Source
from barrier_gui.model.problem import Model
from barrier_gui.model.raster import Raster
from barrier_gui.model.uncertain import HOLDERS, Uncertain
from barrier_gui.model.units import Unit
from barrier_gui.model.wording import one_line

# A rate's or an offset's range counts for as much as a factor of e to this power.
_LINEAR_SPAN = 4.0


class UncertainValues:
    """Arrays follow the model's `uncertain`, and `start` holds the values that it has now.

    A fit works on `coordinates`: the logarithms, and for the rest a multiple of the value.
    Raises ModelError if an entry names nothing that has such a value.
    """

    def __init__(self, model: Model) -> None:
        if not model.uncertain:
            cause = 'is empty: mark a value as "not sure", and give it a range'
            raise ModelError("uncertain", cause)
        self.model, self.entries = model, model.uncertain
        self.parts: list[list[PartRef]] = []
        self._sideways: dict[int, np.ndarray] = {}
        named, start = parts_by_name(model), []
        for number, entry in enumerate(self.entries):
            try:
                self.parts.append(parts_of(model, entry, named))
                start.append(self._present_value(number))
            except ModelError as error:
                raise error.within(f"uncertain[{number}]") from None
        self._refuse_repeats()
        self.start = np.array(start)
        self.low, self.high = np.transpose([entry.range for entry in self.entries])
        self.is_logarithmic = np.array([entry.is_logarithmic for entry in self.entries])
        self.is_offset = np.array([entry.what == "offset" for entry in self.entries])
        self._per_coordinate = (self.high - self.low) / _LINEAR_SPAN
        self.bounds = self.coordinates(self.low), self.coordinates(self.high)

    def __len__(self) -> int:
        return len(self.entries)

    def coordinates(self, values: ArrayLike) -> np.ndarray:
        logs = np.log(np.where(self.is_logarithmic, values, 1.0))
        return np.where(self.is_logarithmic, logs, np.divide(values, self._per_coordinate))

    def values(self, coordinates: np.ndarray) -> np.ndarray:
        powers = np.exp(coordinates * self.is_logarithmic)
        return np.where(self.is_logarithmic, powers, coordinates * self._per_coordinate)

    def model_with(self, values: np.ndarray) -> Model:
        """NaN leaves a value as it is. An offset counts from its barrier's place in `model`."""
        model, parts = self.model, dict[PartRef, Any]()
        for number, (entry, value) in enumerate(zip(self.entries, values.tolist(), strict=True)):
            if np.isnan(value):
                continue
            if entry.of is None:
                model = _with_rock_value(model, entry.what, value)
            for piece, ref in enumerate(self.parts[number]):
                part = parts.get(ref) or model.part(ref)
                if entry.what != "offset":
                    parts[ref] = _with_value(model, part, entry.what, value)
                elif value:
                    parts[ref] = moved(part, value * self._sideways[number][piece])
        return model.with_parts(parts) if parts else model

    def settled_model(self, values: np.ndarray) -> Model:
        """`model_with`, in which each offset's range still covers the same ground."""
        entries = [
            replace(entry, range=np.subtract(entry.range, value)) if has_moved else entry
            for entry, value, has_moved in zip(
                self.entries, values, self.is_offset & ~np.isnan(values), strict=True
            )
        ]
        return replace(self.model_with(values), uncertain=tuple(entries))

    def unit(self, number: int) -> Unit:
        holder = self.model.part(self.parts[number][0]) if self.parts[number] else None
        return unit_of(self.model, self.entries[number].what, holder)

    def title(self, number: int) -> str:
        """Such as ``Resistance of Main fault``."""
        return f"{self.unit(number).name} of {one_line(self.entries[number].of or 'the rock')}"

    def phrase(self, number: int) -> str:
        """The title within a sentence."""
        title = self.title(number)
        return f"the {title[0].lower()}{title[1:]}"

    def _present_value(self, number: int) -> float:
        entry, refs, model = self.entries[number], self.parts[number], self.model
        if entry.what == "offset":
            from barrier_gui.model.editing.offsets import sideways  # SciPy is slow to load

            self._sideways[number] = sideways(model, refs)
            return 0.0
        values = [present_value(model, entry.what, x) for x in map(model.part, refs)]
        return float(np.median(values or [present_value(model, entry.what, None)]))

    def _refuse_repeats(self) -> None:
        first: dict[tuple[str, PartRef | None], int] = {}
        for number, (entry, refs) in enumerate(zip(self.entries, self.parts, strict=True)):
            for ref in [*refs] if refs else (None,):
                is_barrier = ref is not None and ref.collection == "barriers"
                # A barrier's resistance is stored as its permeability.
                what = "permeability" if is_barrier and entry.what == "resistance" else entry.what
                if (earlier := first.setdefault((what, ref), number)) != number:
                    cause = f"sets the same value as uncertain[{earlier}]; keep one"
                    raise ModelError(f"uncertain[{number}]", cause)


def parts_by_name(model: Model) -> dict[str, list[PartRef]]:
    """Of all the lists that can hold an uncertain value, the layers among them."""
    named: dict[str, list[PartRef]] = {}
    for collection in dict.fromkeys(name for names in HOLDERS.values() for name in names):
        for position, part in enumerate(getattr(model, collection) or ()):
            if part.name:
                named.setdefault(part.name, []).append(PartRef(collection, position))
    return named


def parts_of(model: Model, entry: Uncertain, named: dict[str, list[PartRef]]) -> list[PartRef]:
    """None for the rock. `named` are the `parts_by_name`."""
    if entry.of is None:
        return []
    refs = [ref for ref in named.get(entry.of, ()) if can_hold(model, ref, entry.what)]
    if refs:
        return refs
    nouns = [KINDS[name].noun if name in KINDS else "layer" for name in HOLDERS[entry.what]]
    kinds = " or ".join(filter(None, [", ".join(nouns[:-1]), nouns[-1]]))
    if any(ref.collection in HOLDERS[entry.what] for ref in named.get(entry.of, ())):
        raise ModelError("of", f'"{entry.of}" has no {entry.what}')
    fitting = [x for x, own in named.items() if any(can_hold(model, r, entry.what) for r in own)]
    advice = "".join(f'; did you mean "{x}"?' for x in get_close_matches(entry.of, fitting, n=1))
    raise ModelError("of", f'no {kinds} is called "{entry.of}"{advice}')


def can_hold(model: Model, ref: PartRef, what: str) -> bool:
    """A well that holds a pressure has no rate, and a fixed pressure no resistance."""
    return ref.collection in HOLDERS[what] and (
        what not in ("rate", "resistance") or getattr(model.part(ref), what) is not None
    )


def unit_of(model: Model, what: str, part: Any) -> Unit:
    units = model.quantities
    if what == "rate":
        return units.source if isinstance(part, Source) else units.flow._replace(name="Rate")
    named = {"offset": units.length._replace(name="Offset")}
    named["specific_yield"] = units.porosity._replace(name="Specific yield")
    return named.get(what) or getattr(units, what)


def present_value(model: Model, what: str, part: Any) -> float:
    """Of the rock if `part` is None. A tensor gives its largest value, and a schedule its peak."""
    if what == "offset":
        return 0.0
    if what == "resistance" and isinstance(part, Feature):
        return part.resistance(model.viscosity)
    if what == "permeability" and part is None and (model.layers or model.manufactured):
        cause = "is missing; name a layer or a zone, since the rock's own permeability is not used"
        raise ModelError("of", cause)
    rock = getattr(model.aquifer if what == "specific_yield" else model, what, None)
    own = getattr(part, what, None)
    value = rock if own is None else own
    if value is None:
        raise ModelError("what", f"the model has no {what.replace('_', ' ')} yet; give it one")
    if isinstance(value, Raster):
        raise ModelError("what", f"this {what} is a raster, which has no single value to vary")
    if isinstance(value, tuple):
        return float(np.linalg.eigvalsh(value)[-1])
    return float(
        max([value, *(x for _, x in getattr(part, "schedule", ()) if what == "rate")], key=abs)
    )


def _with_rock_value(model: Model, what: str, value: float) -> Model:
    if what == "specific_yield" and model.aquifer is not None:
        return replace(model, aquifer=replace(model.aquifer, specific_yield=value))
    if what == "storage":
        return replace(model, storage=value)
    return replace(model, permeability=_scaled_to(model.permeability, value))


def _with_value(model: Model, part: Any, what: str, value: float) -> Any:
    if what == "resistance" and isinstance(part, Feature):
        return part.with_resistance(model.viscosity, value)
    if what == "permeability":
        return replace(part, permeability=_scaled_to(part.permeability, value))
    if what == "rate" and part.schedule and (peak := present_value(model, what, part)):
        schedule = [(time, rate / peak * value) for time, rate in part.schedule]
        return replace(part, rate=part.rate / peak * value + 0.0, schedule=schedule)
    return replace(part, **{what: value})


def _scaled_to(permeability: Any, value: float) -> Any:
    """A tensor keeps its axes and its ratios."""
    if isinstance(permeability, tuple):
        return np.multiply(permeability, value / np.linalg.eigvalsh(permeability)[-1])
    return value
