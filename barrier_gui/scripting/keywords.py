"""Values as a script gives them: in the shown units, and under the names that go with those."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from barrier_gui.files.reading import suggestion
from barrier_gui.model import Model, ModelError, PartRef, Units

_IN_HEAD = {"pressure": "head", "permeability": "conductivity"}


def keyword(key: str, units: Units) -> str:
    """What a key of the model file is called in these units."""
    return _IN_HEAD.get(key, key) if units.system == "head" else key


@contextmanager
def errors_in_keywords(units: Units) -> Iterator[None]:
    """Rewords the model's own errors, which name the file's keys."""

    def reworded(text: str) -> str:
        return re.sub("|".join(_IN_HEAD), lambda match: keyword(match[0], units), text)

    try:
        yield
    except ModelError as error:
        raise ModelError(reworded(error.place), reworded(error.cause)) from None


def keywords_in_any_units(keys: Iterable[str]) -> list[str]:
    return [name for key in keys for name in dict.fromkeys([_IN_HEAD.get(key, key), key])]


def by_key(values: Mapping[str, Any], keys: Iterable[str], units: Units) -> dict[str, Any]:
    """The values under their keys. A keyword of other units is refused."""
    keys = list(keys)
    known = {keyword(key, units): key for key in keys}
    require_known(values, keywords_in_any_units(keys))
    for name in values:
        if name not in known:
            twin = _IN_HEAD.get(name) or next(k for k, word in _IN_HEAD.items() if word == name)
            raise ModelError(name, f'does not go with units="{units.system}"; give {twin} instead')
    return {known[name]: value for name, value in values.items()}


def require_known(names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise ModelError(name, f"is unknown; {suggestion(name, known)}")


def scaled(value: Any, factor: float) -> Any:
    """A checked number, list or tensor times a unit's factor."""
    if isinstance(value, tuple):
        return tuple(scaled(entry, factor) for entry in value)
    return value * factor


def distinct_names(model: Model, refs: Sequence[PartRef]) -> list[str]:
    """One for each part. Those that share a name go by their labels: ``well 2 "PW"``."""
    counts = Counter(map(model.name_of, refs))
    return [model.name_of(x) if counts[model.name_of(x)] == 1 else model.label(x) for x in refs]
