"""The parts of a site that can be imported, and the headings under which their values come."""

from typing import NamedTuple

from barrier_gui.files.reading import suggestion
from barrier_gui.model import KINDS, ModelError


class Role(NamedTuple):
    """A value that a column can give. `quantity` is a field of `Quantities`.

    `pattern` matches a heading in lower case, without its unit, spaces and punctuation.
    """

    key: str
    label: str
    quantity: str
    pattern: str
    is_required: bool = False

    @property
    def is_positive(self) -> bool:
        return self.quantity in ("length", "resistance")

    @property
    def stored_key(self) -> str:
        """Its key in the model file, if it has one."""
        return {"head": "pressure", "stage": "pressure", "recharge": "rate"}.get(self.key, self.key)


class SiteTarget(NamedTuple):
    """`collection` is the model's list that takes the parts."""

    collection: str
    noun: str
    roles: tuple[Role, ...]

    @property
    def geometry(self) -> str:
        return KINDS[self.collection].geometry

    def role(self, word: str) -> Role:
        """The role of this name, which may also be the model file's key for it."""
        roles = {role.key: role for role in self.roles}
        for key in (word, *_SYNONYMS.get(word, ())):
            if key in roles:
                return roles[key]
        raise ModelError("", f'{self.noun}s have no "{word}"; {suggestion(word, roles)}')


_SYNONYMS = {
    "pressure": ("head", "stage"),
    "head": ("stage",),
    "stage": ("head",),
    "upstream_stage": ("stage",),
    "upstream_floor": ("floor",),
    "rate": ("recharge",),
}
ABSTRACTION = "abstract(ion|ed)?|extract(ion|ed)?|pump(ing|age|ed)?|withdrawal|discharge|yield"
ABSTRACTION += "|production|entnahme|f(ö|oe)rder"
_RATE = f"(well)?(({ABSTRACTION}|inject(ion|ed)?|flow)(rate|menge|q)?|rate|q(well|pump)?)"
_LEVEL = "pressure|heads?|h|(ground)?water(level|table|elev(ation)?)|level|g?wl|wse|wasserstand"
_HEAD = f"(measured|meas|observed|obs|hydraulic|piezometric|gw)?({_LEVEL})(measured|meas|obs)?"
HELD_HEAD = f"pressure|(held|fixed|target|constant|pumping|dewatering)({_LEVEL})"
_STAGE = f"(river|stream|drain|lake)?(stage|{_LEVEL}|elev(ation)?)"
_FLOOR = "(river|stream)?(floor|bed|bottom|bot|invert)(level|elev(ation)?|z)?|rbot|zb(ed|ot)|sohle"
_RESISTANCE = "(river|stream|lake|drain)?(bed|entry|hydraulic|vertical)?res(ist(ance)?)?|c"
_UPSTREAM, _DOWNSTREAM = "up(stream)?|us|start|from|1", "down(stream)?|dn|ds|end|to|2"


def _at_end(level: str, end: str) -> str:
    return f"({level})({end})|({end})({level})"


def _along_line(key: str, label: str, level: str, is_required: bool) -> tuple[Role, Role]:
    """A level, which is the upstream one if the downstream one is given too."""
    first, last = f"{level}|{_at_end(level, _UPSTREAM)}", _at_end(level, _DOWNSTREAM)
    if is_required:
        first, last = f"{first}|upstream", f"{last}|downstream"
    return (
        Role(key, label, "pressure", first, is_required),
        Role(f"downstream_{key}", f"downstream {label}", "pressure", last),
    )


_BED = (
    Role("width", "width", "length", "(river|stream|drain|channel|bed)?width|w|breite", True),
    Role("resistance", "bed resistance", "resistance", _RESISTANCE, True),
)
_RECHARGE = "(net|groundwater|gw)?(recharge|rech|rch|infiltration)(rate)?|rate|r|gwn|neubildung"
SITE_TARGETS = {
    "wells": SiteTarget(
        "wells",
        "well",
        (
            Role("rate", "rate", "flow", _RATE),
            Role("head", "held head", "pressure", f"{HELD_HEAD}|{_HEAD}"),
            Role("radius", "radius", "length", "(well|screen|bore)?rad(ius)?|rw?"),
            Role("diameter", "diameter", "length", "(well|screen|bore|casing)?dia(m(eter)?)?"),
        ),
    ),
    "observations": SiteTarget(
        "observations",
        "observation",
        (Role("head", "measured head", "pressure", f"{_HEAD}|measured|observed"),),
    ),
    "rivers": SiteTarget(
        "rivers",
        "river",
        (
            *_along_line("stage", "stage", _STAGE, True),
            *_along_line("floor", "floor", _FLOOR, False),
            *_BED,
        ),
    ),
    "drains": SiteTarget(
        "rivers", "drain", (*_along_line("stage", "level", f"{_STAGE}|{_FLOOR}", True), *_BED)
    ),
    "recharge": SiteTarget(
        "sources", "recharge area", (Role("recharge", "recharge", "source", _RECHARGE, True),)
    ),
    "leakage": SiteTarget(
        "leakage",
        "leakage area",
        (
            Role("head", "head above", "pressure", _STAGE, True),
            Role("resistance", "resistance", "resistance", _RESISTANCE, True),
        ),
    ),
}
SITE_ROLES = tuple(role for target in SITE_TARGETS.values() for role in target.roles)
SITE_PROPERTIES = tuple(dict.fromkeys([*(role.key for role in SITE_ROLES), *_SYNONYMS]))
