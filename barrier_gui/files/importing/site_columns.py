"""Which column of a file gives each value of a well, a river or the like, and in which unit."""

import re
from collections.abc import Mapping

from barrier_gui.files.importing.drawing import Drawing
from barrier_gui.files.importing.headings import read_heading
from barrier_gui.files.importing.numbers import cell_text
from barrier_gui.files.importing.site_targets import (
    HELD_HEAD,
    SITE_ROLES,
    SITE_TARGETS,
    Role,
    SiteTarget,
)
from barrier_gui.files.importing.site_units import find_unit, read_value_heading
from barrier_gui.model import Quantities, Unit

VERTEX_Z = "z"  # stands among the columns for the elevations of the points themselves
DEPTH = re.compile(r"depth|dtw|b\.?g\.?[ls]|btoc|below|u\.? ?gok", re.IGNORECASE)
_VAGUE = re.compile(".|level|elev(ation)?")
_NAME = re.compile(
    r"(well|bore(hole)?|bh|piezometer|obs(ervation)?|station|site|location|brunnen|messstelle"
    r"|river|stream|reach|drain|ditch|lake|area|gnis)[\W_]*(name|id|no|nr|number|code)?\.?",
    re.IGNORECASE,
)


def fits(heading: str, role: Role) -> bool:
    if role.quantity == "pressure" and DEPTH.search(heading):
        return False
    return bool(re.fullmatch(role.pattern, read_value_heading(heading, role.quantity).word))


def is_value_heading(heading: str) -> bool:
    """A letter or two say too little until the kind of part is known: RW may be an easting."""
    return len(heading) > 2 and any(fits(heading, role) for role in SITE_ROLES)


def is_name_heading(heading: str) -> bool:
    return bool(_NAME.fullmatch(heading))


def site_columns(drawing: Drawing) -> list[str]:
    """The columns to choose from."""
    return list(dict.fromkeys(drawing.fields + [VERTEX_Z] * drawing.has_z))


def fitting_columns(drawing: Drawing, role: Role) -> list[str]:
    """Vague headings come last."""
    names = [name for name in drawing.fields if fits(name, role) and _is_filled(drawing, name)]
    return sorted(
        names, key=lambda x: bool(_VAGUE.fullmatch(read_value_heading(x, role.quantity).word))
    )


def guess_site_fields(drawing: Drawing, target: SiteTarget) -> dict[str, str]:
    """For the name and for each of the target's roles, the column that seems to hold it, or ""."""
    fields = {role.key: next(iter(fitting_columns(drawing, role)), "") for role in target.roles}
    # Beside a rate, a plain head is the level at rest, which the well must not hold.
    if fields.get("rate"):
        held = target.role("head")._replace(pattern=HELD_HEAD)
        fields["head"] = next(iter(fitting_columns(drawing, held)), "")
    if fields.get("radius"):
        fields["diameter"] = ""
    if fields.get("stage") == "" and VERTEX_Z in site_columns(drawing):
        fields["stage"] = VERTEX_Z
    columns = [name for name in drawing.fields if _is_filled(drawing, name)]
    names = [name for name in columns if read_heading(name).role == "name"]
    names += filter(is_name_heading, columns)
    if target.geometry == "point":
        names += [name for name in columns if read_heading(name).role in ("id", "order")]
    return {"name": next(iter(names), "")} | fields


def likely_site_target(drawing: Drawing) -> str | None:
    """Going by the kind of shape and by the headings; None for faults, zones and outlines."""

    def has(target: str, key: str) -> bool:
        columns = fitting_columns(drawing, SITE_TARGETS[target].role(key))
        return any(len(name) > 1 and read_heading(name).role != "z" for name in columns)

    if drawing.takes_points:
        fields = guess_site_fields(drawing, SITE_TARGETS["wells"])
        is_pumped = any(fields[key] for key in ("rate", "radius", "diameter"))
        is_called_wells = not fields["head"] and "well" in drawing.path.stem.lower()
        return "wells" if is_pumped or is_called_wells else "observations"
    if drawing.dimension == 3:
        return None
    if all(shape.is_closed for shape in drawing.shapes):
        if has("recharge", "recharge"):
            return "recharge"
        return "leakage" if has("leakage", "head") or has("leakage", "resistance") else None
    if drawing.has_joined_points and has("wells", "rate"):
        return "wells"
    if drawing.has_joined_points and has("observations", "head") and not has("rivers", "width"):
        return "observations"
    if re.search("drain|ditch", drawing.path.stem, re.IGNORECASE):
        return "drains"
    is_called_rivers = re.search("river|stream", drawing.path.stem, re.IGNORECASE)
    return "rivers" if is_called_rivers or has("rivers", "stage") else None


def named_unit(drawing: Drawing, column: str, role: Role) -> str:
    """The unit in a column's heading, or else those in a column such as ``rate_unit``."""
    word, unit = read_value_heading(column, role.quantity)
    for name in drawing.fields if column and not unit else ():
        if re.fullmatch(rf"({re.escape(word)})?[\W_]*units?", name, re.IGNORECASE):
            cells = {cell_text(shape.attributes.get(name)) for shape in drawing.shapes} - {""}
            if any(find_unit(cell, role.quantity) for cell in cells):
                return " and ".join(sorted(cells))
    return unit


def assumed_unit(role: Role, headings: Mapping[str, str], quantities: Quantities) -> Unit:
    """For a number without a unit: the model's, unless the `headings` speak of another quantity.

    A level is in metres, and a table of pressures has resistances in terms of pressure.
    """
    shown: Unit = getattr(quantities, role.quantity)
    if not shown.symbol or role.quantity not in ("pressure", "resistance"):
        return shown
    own = headings.values() if role.quantity == "resistance" else [headings.get(role.key, "")]
    says_pressure = any("pressure" in heading.lower() for heading in own)
    if says_pressure == (quantities.pressure.name == "Pressure"):
        return shown
    if role.quantity == "pressure":
        return find_unit("Pa" if says_pressure else "m", role.quantity) or shown
    return find_unit("Pa·s/m" if says_pressure else quantities.time.symbol, role.quantity) or shown


def split_stated_unit(field: str, columns: list[str]) -> tuple[str, str]:
    """``Width [mm]`` as a column and a unit, unless a column has that very name."""
    stated = re.fullmatch(r"(.+?) *\[([^][]+)\]", field)
    is_column = field.lower() in map(str.lower, columns)
    return (stated[1], stated[2]) if stated and not is_column else (field, "")


def _is_filled(drawing: Drawing, column: str) -> bool:
    return any(cell_text(shape.attributes.get(column)) for shape in drawing.shapes)
