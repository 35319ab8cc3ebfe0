"""How a model is shown and printed. None of it changes an answer."""

from dataclasses import dataclass, field
from typing import Any

from barrier_gui.model.errors import ModelError
from barrier_gui.model.kinds import KINDS
from barrier_gui.model.values import (
    as_choice,
    as_list,
    as_number,
    as_positive,
    as_text,
    as_whole,
    assign,
)

LAYOUTS = ("compare", "map")
SCALED_FIELDS = ("pressure", "drawdown", "thickness", "speed")
FAULT_COLOURS = ("plain", "resistance", "flow", "influence")
# matplotlib's names.
COLOUR_MAPS = (
    "viridis",
    "cividis",
    "magma",
    "Blues",
    "YlGnBu",
    "GnBu",
    "RdYlBu_r",
    "Spectral_r",
    "Greys",
)
# The short and the long side, in mm.
PAPERS = {
    "A5": (148.0, 210.0),
    "A4": (210.0, 297.0),
    "A3": (297.0, 420.0),
    "Letter": (215.9, 279.4),
    "Tabloid": (279.4, 431.8),
}
ORIENTATIONS = ("landscape", "portrait")
RESOLUTIONS = (72, 600)  # dots per inch
# All that a map's figure can leave out, with its caption.
MAP_ELEMENTS = {
    "title": "Title",
    "colours": "Coloured field",
    "contours": "Contours",
    "contour_labels": "Contour labels",
    "legend": "Legend",
    "scale_bar": "Scale bar",
    "north": "North arrow",
    "coordinates": "Coordinates",
    "notes": "Notes and accuracy",
    "background": "Background map",
    "faults": "Faults and fractures",
    "wells": "Wells",
    "rivers": "Rivers and drains",
    "observations": "Observations",
    "zones": "Zones and areas",
    "boundaries": "Boundary conditions",
    "paths": "Flow paths",
    "capture": "Capture zones",
    "probes": "Probes",
    "names": "Names",
}


@dataclass(frozen=True)
class FieldScale:
    """A field's contour `interval` and its colours, in stored units. None is automatic."""

    interval: float | None = None
    low: float | None = None
    high: float | None = None
    colours: str | None = None

    def __post_init__(self) -> None:
        for key, check in (("interval", as_positive), ("low", as_number), ("high", as_number)):
            if getattr(self, key) is not None:
                assign(self, **{key: check(getattr(self, key), key)})
        if self.colours is not None:
            as_choice(self.colours, "colours", COLOUR_MAPS)
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ModelError("low", "must lie below the highest value of the colour range")


@dataclass(frozen=True)
class Page:
    """The map as a figure. Without an `orientation`, the domain's shape decides.

    The `note` is the user's own, as on the datum, the sources and the author.
    """

    title: str = ""
    paper: str = "A4"
    orientation: str | None = None
    dpi: int = 300
    omitted: tuple[str, ...] = ()
    note: str = ""

    def __post_init__(self) -> None:
        as_choice(self.paper, "paper", tuple(PAPERS))
        if self.orientation is not None:
            as_choice(self.orientation, "orientation", ORIENTATIONS)
        assign(
            self,
            title=as_text(self.title, "title"),
            note=as_text(self.note, "note"),
            dpi=as_whole(self.dpi, "dpi", RESOLUTIONS[1], least=RESOLUTIONS[0]),
            omitted=_as_some_of(self.omitted, "omitted", tuple(MAP_ELEMENTS)),
        )


@dataclass(frozen=True)
class Display:
    """`opacity` is the field's, on the map. `hidden` and `locked` name lists of parts.

    `influence_on` is the part whose head or flow colours the faults, such as ``well 2``.
    """

    layout: str | None = None
    opacity: float = 0.6
    faults: str = "plain"
    hidden: tuple[str, ...] = ()
    locked: tuple[str, ...] = ()
    pressure: FieldScale = field(default_factory=FieldScale)
    drawdown: FieldScale = field(default_factory=FieldScale)
    thickness: FieldScale = field(default_factory=FieldScale)
    speed: FieldScale = field(default_factory=FieldScale)
    figure: Page = field(default_factory=Page)
    influence_on: str = ""

    def __post_init__(self) -> None:
        if self.layout is not None:
            as_choice(self.layout, "layout", LAYOUTS)
        as_choice(self.faults, "faults", FAULT_COLOURS)
        if not 0 <= (opacity := as_number(self.opacity, "opacity")) <= 1:
            raise ModelError("opacity", f"must be a share from 0 to 1, not {opacity:g}")
        assign(
            self,
            opacity=opacity,
            influence_on=as_text(self.influence_on, "influence_on"),
            hidden=_as_some_of(self.hidden, "hidden", tuple(KINDS)),
            locked=_as_some_of(self.locked, "locked", tuple(KINDS)),
        )

    @property
    def colouring(self) -> tuple[object, ...]:
        """All that decides a picture's colours and contours."""
        return tuple(getattr(self, name) for name in SCALED_FIELDS)


def _as_some_of(value: Any, place: str, choices: tuple[str, ...]) -> tuple[str, ...]:
    chosen = {as_choice(each, place, choices) for each in as_list(value, place, "names")}
    return tuple(each for each in choices if each in chosen)
