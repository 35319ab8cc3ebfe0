"""What a column holds, and in which unit, going by its heading."""

import re
from functools import lru_cache
from typing import NamedTuple

from barrier_gui.model.units import PERMEABILITY_UNITS

LENGTH_UNITS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "ft": 0.3048, "in": 0.0254}
AREA_UNITS = {
    "m2": 1.0,
    "cm2": 1e-4,
    "um2": 1e-12,
    "md": PERMEABILITY_UNITS["mD"],
    "d": 1e3 * PERMEABILITY_UNITS["mD"],
}
SPEED_UNITS = {"m/s": 1.0, "cm/s": 1e-2, "m/d": 1 / 86400, "ft/d": 0.3048 / 86400}
PROPERTIES = ("name", "kind", "aperture", "permeability")

_SHAPES = "trace|fault|(poly)?line|feature"
_ROLES = {
    "id": f"id|fid|no|nr|number|objectid|({_SHAPES}|fracture|barrier|poly(gon)?)(id|no)",
    "order": "order|seq|sequence|vertex(index|id|no)?|(point|pt|node)(id|no)",
    "name": f"({_SHAPES}|fracture|barrier|zone)?name|label|{_SHAPES}",
    "kind": "kind|type|as|role|class",
    "aperture": "apertures?|apert|thickness",
    "permeability": "perm(eabili(ty)?)?|k[bf]?|(hydraulic)?conductivi(ty)?",
}
_ATTRIBUTE = re.compile(
    "dip(dir(ection)?)?|strike|azimuth|trend|plunge|rake|throw|heave|offset|displacement|length"
    "|width|depth|area|age|year|yield|rate|head|porosity|transmissivity"
)
_AXES = (
    "x?utme|x|east(?:ing)?|rechts(?:wert)?|ostwert|lon(?:g(?:itude)?)?|lng",
    "y?utmn|y|north(?:ing)?|hoch(?:wert)?|nordwert|lat(?:itude)?",
    "z|elev(?:ation)?",
)
_CORNER = r"start|begin|from|end|to|\d{1,6}"
_CORNER_NUMBERS = {
    "": 0,
    **dict.fromkeys(("start", "begin", "from", "s", "a"), -1),
    **dict.fromkeys(("end", "to", "e", "b"), 10**6),
}
_FILLER = "(?:pt|point|p|vertex|node|coord(?:inate)?s?|utm|pos)?"
_COORDINATE = re.compile(
    f"{_FILLER}(?P<before>{_CORNER})?{_FILLER}"
    f"(?:(?P<x>{_AXES[0]})|(?P<y>{_AXES[1]})|(?P<z>{_AXES[2]}))"
    f"{_FILLER}(?P<after>{_CORNER}|[seab])?"
)
_UNIT_SPELLINGS = (
    ("[µμ]", "u"),
    (r"²|\^2|\*\*2", "2"),
    (r"\s", ""),
    ("^(metre|meter)s?$", "m"),
    ("^f(ee|oo)t$", "ft"),
    ("^microns?$", "um"),
    ("^millidarc(y|ies)$", "md"),
    ("^darc(y|ies)$", "d"),
    ("/day$", "/d"),
    ("^(-|°|deg(rees?)?)$", ""),
)


class Heading(NamedTuple):
    """`role` is x, y, z, id, order, one of PROPERTIES, or empty. `corner` orders a row's points."""

    role: str
    unit: str = ""
    corner: int = 0
    is_degrees: bool = False


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    name, unit = _split_unit(text[:100].lower())
    word = re.sub(r"[\W_]", "", name)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, word):
            return Heading(role, unit)
    if match := _COORDINATE.fullmatch(word):
        axis = next(axis for axis in "xyz" if match[axis])
        corner = match["before"] or match["after"] or ""
        number = int(corner) if corner.isdigit() else _CORNER_NUMBERS[corner]
        return Heading(axis, unit, number, match[axis].startswith("l"))
    return Heading("", unit)


def is_attribute(text: str) -> bool:
    """True for a heading that is known to be a measure of a feature, and no coordinate."""
    word = re.sub(r"[\W_]", "", _split_unit(text[:100].lower())[0])
    return bool(_ATTRIBUTE.fullmatch(word)) or read_heading(text).role in PROPERTIES[2:]


def feature_kind(word: object) -> str | None:
    """The model's list that a word in a kind column stands for."""
    word = str(word).strip().lower()
    if re.fullmatch("barriers?|block(ing)?|seal(ing|ed)?", word):
        return "barriers"
    return "fractures" if re.fullmatch("fractures?|conductive|conduit", word) else None


def unit_symbol(text: str) -> str:
    """A unit as the tables above spell it."""
    text = text.lower()
    for spelling, symbol in _UNIT_SPELLINGS:
        text = re.sub(spelling, symbol, text)
    return text


def _split_unit(text: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(.+?)[(\[](.*)[)\]]\s*", text):
        return match[1], unit_symbol(match[2])
    if match := re.fullmatch(r"(.+?)(?: in |[_ ,/]+)([^_ ]+)", text):
        unit = unit_symbol(match[2])
        if unit in LENGTH_UNITS | AREA_UNITS | SPEED_UNITS:
            return match[1], unit
    return text, ""
