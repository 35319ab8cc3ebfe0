"""Values as a script gives them: in the shown units, and under the names that go with those."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from barrier_gui.files.reading import suggestion
from barrier_gui.model import ModelError, Units

_IN_HEAD = {"pressure": "head", "permeability": "conductivity"}


def keyword(key: str, units: Units) -> str:
    """What a key of the model file is called in these units."""
    return _IN_HEAD.get(key, key) if units.system == "head" else key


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
    """A number or a tensor times a unit's factor. Anything else is left for the model to refuse."""
    if isinstance(value, list | tuple | np.ndarray):
        return tuple(scaled(entry, factor) for entry in value)
    return (
        float(value) * factor if isinstance(value, Real) and not isinstance(value, bool) else value
    )
