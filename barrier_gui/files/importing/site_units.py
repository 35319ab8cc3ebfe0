"""The units in which rates, heads, resistances and recharge come, however they are spelled."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from barrier_gui.files.importing.headings import LENGTH_UNITS
from barrier_gui.model import Unit
from barrier_gui.model.units import WATER_WEIGHT, YEAR

USUAL_UNITS = {
    "flow": ("m³/d", "m³/h", "m³/s", "m³/yr", "L/s", "L/min", "Ml/d", "US gpm", "ft³/d", "ft³/s"),
    "length": ("m", "cm", "mm", "ft", "in"),
    "pressure": ("m", "ft", "cm", "Pa", "kPa", "bar", "psi"),
    "resistance": ("d", "h", "s", "yr", "Pa·s/m", "bar·d/m"),
    "source": ("mm/yr", "mm/d", "m/d", "m/s", "m/yr", "in/yr", "ft/d"),
}
_DAY = 86400.0
_TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": _DAY, "month": YEAR / 12, "yr": YEAR}
_VOLUMES = {"m³": 1.0, "L": 1e-3, "ft³": 0.3048**3, "US gal": 3.785411784e-3}
_PRESSURES = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": 6894.757293168}
_FACTORS = {
    "length": LENGTH_UNITS,
    "pressure": {name: size * WATER_WEIGHT for name, size in LENGTH_UNITS.items()} | _PRESSURES,
    "flow": {f"{v}/{t}": _VOLUMES[v] / _TIMES[t] for v in _VOLUMES for t in _TIMES}
    | {"US gpm": _VOLUMES["US gal"] / 60, "US Mgal/d": 1e6 * _VOLUMES["US gal"] / _DAY}
    | {"Ml/d": 1e3 / _DAY},
    "source": {f"{x}/{t}": LENGTH_UNITS[x] / _TIMES[t] for x in LENGTH_UNITS for t in _TIMES},
    "resistance": {name: seconds * WATER_WEIGHT for name, seconds in _TIMES.items()}
    | {f"{p}·{t}/m": _PRESSURES[p] * _TIMES[t] for p in ("Pa", "bar") for t in "sd"},
}
_DATUM = "a?m?sl|a?od|ahd|nap|ngf|(ü|u|ue)?nh?n|n[ag]vd(88|29)?"
_SPELLINGS = {
    "": "per|us",
    "m": "met(er|re)s?",
    "mm": "millimet(er|re)s?",
    "ft": "f(ee|oo)t",
    "in": "inch(es)?",
    "l": "lit(er|re)s?",
    "gal": "gallons?",
    "m3": "cbm",
    "s": "sec(ond)?s?",
    "min": "minutes?",
    "h": "hrs?|hours?",
    "d": "days?|tage?",
    "yr": "a|y|yrs|years?|annum|jahr",
}
_ABBREVIATIONS = {
    "lps": "ls",
    "lpm": "lmin",
    "gpd": "gald",
    "mgd": "mgald",
    "cfs": "ft3s",
    "cfd": "ft3d",
    "cumecs": "m3s",
    "mma": "mmyr",
    "mmy": "mmyr",
    "mmday": "mmd",
    "mday": "md",
}
_MOST_UNIT_WORDS = 4


class ValueHeading(NamedTuple):
    """`word` is the heading without its unit and punctuation. The `unit` may be an unknown one."""

    word: str
    unit: str


def find_unit(text: str, quantity: str) -> Unit | None:
    """None if the text is no unit of this field of `Quantities`."""
    return _UNITS[quantity].get(_spelling(text))


def is_unit(text: str) -> bool:
    return any(find_unit(text, quantity) for quantity in _UNITS)


@lru_cache(maxsize=4096)
def read_value_heading(heading: str, quantity: str) -> ValueHeading:
    """Reads ``Q (m³/d)``, ``Q_m3_d`` and ``Q in m3/day`` alike."""
    heading = heading[:100].strip()
    if match := re.fullmatch(r"(.+?)[(\[](.*)[)\]]", heading):
        return ValueHeading(_bare(match[1]), match[2].strip(" -"))
    gaps = list(re.finditer(r"(?<=\w)(?: in |[_ ,]+|/(?=.*/)| / )(?=\S)", heading))
    endings = [(heading[: gap.start()], heading[gap.end() :]) for gap in gaps[-_MOST_UNIT_WORDS:]]
    for name, ending in endings:
        if find_unit(ending, quantity):
            return ValueHeading(_bare(name), ending)
    for name, ending in reversed(endings):
        if "/" in ending or _spelling(ending) in ("m", "mm", "cm", "ft", "m3", "l", "gal"):
            return ValueHeading(_bare(name), ending)
    return ValueHeading(_bare(heading), "")


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _spelling(unit: str) -> str:
    """One spelling for ``m³/day``, ``m3 d-1`` and ``m^3 per d``."""
    text = unicodedata.normalize("NFKC", unit).lower()
    text = re.sub(r"\^?[-−]1\b", "", text)
    words = re.findall(r"[^\W\d_]+|\d+", text)
    if datum := re.fullmatch(f"(m|ft|feet)({_DATUM})", "".join(words)):
        words = [datum[1]]
    for short, longer in _SPELLINGS.items():
        words = [short if re.fullmatch(longer, word) else word for word in words]
    return _ABBREVIATIONS.get("".join(words), "".join(words))


_UNITS = {
    quantity: {_spelling(symbol): Unit("", symbol, factor) for symbol, factor in factors.items()}
    for quantity, factors in _FACTORS.items()
}
